//! Other forms of a query that must have its answer. Comparing the two needs no reference.

use fastrand::Rng;
use optbench_algebra::{Algebra, Form};
use optbench_workloads::forms;
use optbench_workloads::random::{self, Language};

use super::prefixes::Prefixes;

#[derive(Clone)]
pub(super) enum Relation {
    /// The rows for which this condition is true, false and an error add up to all rows. This is the
    /// ternary logic partitioning of Rigger and Su (OOPSLA 2020).
    Partition(String),
    /// One of the generator's [`forms`], by its name.
    Form { name: &'static str, seed: u64 },
}

impl Relation {
    /// Each relation that gives the query a form within the language.
    pub fn all_of(query: &Algebra, seed: u64, language: &Language) -> Vec<Self> {
        let names = forms(query, &mut Rng::with_seed(seed)).into_iter().skip(1);
        let columns =
            query.columns().into_iter().map(|var| format!("?{}", query.variables.name(var)));
        let partition = Self::Partition(language.condition(seed, &columns.collect::<Vec<_>>()));
        let is_within = |relation: &Self| {
            relation.parsed(query).is_some_and(|form| language.includes(&Language::of(&form)))
        };
        names
            .map(|(name, _)| Self::Form { name, seed })
            .chain([partition])
            .filter(is_within)
            .collect()
    }

    /// Half are partitions. A form with a product could take hours on large data.
    pub fn draw(query: &Algebra, seed: u64, language: &Language) -> Option<Self> {
        let mut relations = Self::all_of(query, seed, language);
        relations.retain(|relation| {
            relation.parsed(query).is_some_and(|form| !random::has_product(&form))
        });
        let mut random = Rng::with_seed(seed);
        match relations.last()? {
            partition @ Self::Partition(_) if random.bool() => Some(partition.clone()),
            _ => random.choice(relations),
        }
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Partition(_) => "partition",
            Self::Form { name, .. } => name,
        }
    }

    /// The form as the engine gets it, which has been through its text.
    fn parsed(&self, query: &Algebra) -> Option<Algebra> {
        Algebra::parse(&self.apply(query)?, None).ok()
    }

    /// Returns `None` if the query has no such form.
    pub fn apply(&self, query: &Algebra) -> Option<String> {
        match self {
            Self::Form { name, seed } => {
                let mut forms = forms(query, &mut Rng::with_seed(*seed)).into_iter();
                forms.find(|(offered, _)| offered == name).map(|(_, form)| Prefixes::print(&form))
            }
            Self::Partition(condition) => partition(query, condition),
        }
    }
}

/// A union has no order, and a sub-select no FROM.
fn partition(query: &Algebra, condition: &str) -> Option<String> {
    if query.form != Form::Select || query.pattern.has_order() || query.dataset.is_some() {
        return None;
    }
    let is_error = format!("COALESCE(IF({condition}, false, false), true)");
    let parts = [condition.to_owned(), format!("!({condition})"), is_error]
        .map(|condition| format!("{{ {{ {query} }} FILTER({condition}) }}"));
    let text = format!("{} SELECT * {{ {} }}", random::PREFIX, parts.join(" UNION "));
    Some(Prefixes::print(&Algebra::parse(&text, None).ok()?))
}
