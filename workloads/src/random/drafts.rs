//! Series of random queries. The caller takes the first that suits it, such as the first with rows.

use fastrand::Rng;
use optbench_algebra::{Algebra, Pattern, VarSet};

use super::PREFIX;
use super::language::{Fragment, Language};
use super::query::{Generator, Level};

/// A series ends after this many texts, of which a narrow language admits few.
const MOST_TEXTS: usize = 600;
/// Each rare fragment gets its turn among the numbers of `Level::Full`. Otherwise a preference for
/// queries with rows would make it rarer still.
const IN_TURN: [Fragment; 7] = [
    Fragment::Graphs,
    Fragment::SubSelects,
    Fragment::Minus,
    Fragment::Exists,
    Fragment::Paths,
    Fragment::Aggregates,
    Fragment::Modifiers,
];

impl Language {
    /// The drafts of the query with this number.
    pub fn queries(&self, number: u64) -> impl Iterator<Item = String> + use<> {
        let level = match Level::for_seed(number) {
            Level::Typed if !self.has(Fragment::Literals) => Level::Full,
            level => level,
        };
        let wanted = Some(IN_TURN[(number / 10 % 7) as usize])
            .filter(|&fragment| level == Level::Full && self.has(fragment));
        let (language, mut random) = (self.clone(), Rng::with_seed(number));
        (0..MOST_TEXTS).filter_map(move |attempt| {
            let has_extensions = language.has(Fragment::Extensions);
            let text = Generator::of_query(random.fork(), level, has_extensions).query();
            let text = format!("{PREFIX}\n{text}\n");
            let used = Language::of(&Algebra::parse(&text, None).ok()?);
            let has_wanted = wanted.is_none_or(|fragment| used.has(fragment));
            (language.includes(&used) && (has_wanted || attempt > MOST_TEXTS / 2)).then_some(text)
        })
    }

    /// The drafts of the batch with this number.
    pub fn batches(&self, number: u64) -> impl Iterator<Item = Vec<String>> + use<> {
        let (language, mut random) = (self.clone(), Rng::with_seed(number));
        (0..MOST_TEXTS).filter_map(move |_| {
            let mut batch = language.batch(random.u64(..));
            batch.retain(|text| {
                Algebra::parse(text, None).is_ok_and(|query| language.includes(&Self::of(&query)))
            });
            (batch.len() > 1).then_some(batch)
        })
    }

    /// A condition on these variables, which has no EXISTS.
    pub fn condition(&self, seed: u64, variables: &[String]) -> String {
        let mut generator = Generator::new(Rng::with_seed(seed), Level::Filtered, 0);
        generator.has_extensions = self.has(Fragment::Extensions);
        generator.condition_on(variables, self.has(Fragment::Literals))
    }
}

/// Whether joining in the written order pairs two operands that share no variable. On a large graph
/// no engine need survive that.
pub fn has_product(query: &Algebra) -> bool {
    let mut found = false;
    query.pattern.walk(&mut |pattern| match pattern {
        Pattern::Bgp(bgp) => {
            let mut bound = VarSet::default();
            for triple in bgp.triples() {
                let vars: VarSet = triple.vars().collect();
                found |= !bound.is_empty() && !vars.is_empty() && !vars.intersects(&bound);
                bound = bound.union(&vars);
            }
        }
        Pattern::Join { left, right } | Pattern::LeftJoin { left, right, .. } => {
            let is_small = |side: &Pattern| {
                matches!(side, Pattern::Values { .. }) || side.possible().is_empty()
            };
            found |=
                !is_small(left) && !is_small(right) && !left.certain().intersects(&right.certain());
        }
        _ => {}
    });
    found
}
