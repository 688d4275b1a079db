//! Makes the reference's choices, in another way for each evaluation, until all were made.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::rc::Rc;

use foldhash::HashMap;
use optbench_api::algebra::{Algebra, Pattern, Var, VarSet};
use optbench_api::term;
use optbench_reference::oracle::{
    Bias, Choices, Convention, FirstChoices, Keyed, Possible, Shared, Site, Solution,
};
use oxrdf::{Literal, NamedNode, Term};

use super::exposed::Exposure;
use super::rounding::{Biased, has_near_keys};
use crate::answer::Answer;
use crate::fit::{Cut, Duplicates, Open, Selections, Window, number_alike};
use crate::freedom;

const MAX_SELECTIONS: usize = 2_000;
const STEPS_PER_SLICE: usize = 1_000_000;
/// Starts the IRIs that stand for open values. No RDF file can hold an IRI with a space.
const PLACEHOLDER: &str = "open value ";

/// The choices of one evaluation, in the order in which they come up.
pub(super) struct Script<'a> {
    query: &'a Algebra,
    /// The version of the query that the reference is given.
    evaluated: &'a Algebra,
    answer: &'a Answer,
    answer_texts: OnceCell<BTreeSet<String>>,
    passed_through: VarSet,
    extremes: VarSet,
    /// Language tags as the query or the answer spells them, by their lower case.
    tag_spellings: OnceCell<HashMap<String, String>>,
    decisions: RefCell<Vec<Decision>>,
    has_left_options_out: Cell<bool>,
    has_met_tied_extremes: Cell<bool>,
}

struct Decision {
    chosen: usize,
    options: usize,
    /// The rows that each option keeps, if the decision is about a slice.
    selections: Rc<[Vec<usize>]>,
}

impl<'a> Script<'a> {
    pub fn new(query: &'a Algebra, evaluated: &'a Algebra, answer: &'a Answer) -> Self {
        Self {
            query,
            evaluated,
            answer,
            answer_texts: OnceCell::new(),
            passed_through: freedom::passed_through(query),
            extremes: freedom::extremes(query),
            tag_spellings: OnceCell::new(),
            decisions: RefCell::default(),
            has_left_options_out: false.into(),
            has_met_tied_extremes: false.into(),
        }
    }

    /// Turns to the next way to choose, like an odometer. Returns whether there is one.
    pub fn advance(&self) -> bool {
        let mut decisions = self.decisions.borrow_mut();
        while decisions.pop_if(|last| last.chosen + 1 >= last.options).is_some() {}
        let Some(last) = decisions.last_mut() else { return false };
        last.chosen += 1;
        true
    }

    pub fn is_exhaustive(&self) -> bool {
        !self.has_left_options_out.get()
    }

    pub fn has_met_tied_extremes(&self) -> bool {
        self.has_met_tied_extremes.get()
    }

    /// The choices for one evaluation. A `biased` one repeats those of the last unbiased one.
    pub fn choices(
        &self,
        exposure: Option<Exposure>,
        biased: Option<Biased>,
    ) -> ScriptedChoices<'_> {
        ScriptedChoices { script: self, exposure, biased, notes: RefCell::default() }
    }

    /// The distinct cells of the answer. A choice that gives one of them is likely the engine's.
    fn answer_texts(&self) -> &BTreeSet<String> {
        let cells = self.answer.kept.iter().flatten().flatten();
        self.answer_texts.get_or_init(|| cells.cloned().collect())
    }

    /// The store has lost the data's spelling, so any that occurs will do. Failing that, it is
    /// the one that BCP 47 recommends (section 2.1.1).
    fn in_original_case(&self, tag: &str) -> String {
        let spellings = self.tag_spellings.get_or_init(|| {
            let query = self.query.to_string();
            let texts = self.answer_texts().iter().chain([&query]);
            let quoted = texts.flat_map(|text| text.split('"'));
            let tags = quoted.filter(|text| text.len() <= 35 && text.contains(char::is_uppercase));
            tags.map(|tag| (tag.to_ascii_lowercase(), tag.to_owned())).collect()
        });
        let recommended = |(position, subtag): (usize, &str)| match subtag.len() {
            2 if position > 0 => subtag.to_ascii_uppercase(),
            4 if position > 0 => subtag[..1].to_ascii_uppercase() + &subtag[1..],
            _ => subtag.to_owned(),
        };
        spellings.get(tag).cloned().unwrap_or_else(|| {
            tag.split('-').enumerate().map(recommended).collect::<Vec<_>>().join("-")
        })
    }
}

pub(super) struct ScriptedChoices<'a> {
    script: &'a Script<'a>,
    exposure: Option<Exposure>,
    biased: Option<Biased>,
    notes: RefCell<Notes>,
}

/// The choice points that one evaluation met.
#[derive(Default)]
pub(super) struct Notes {
    decisions_made: usize,
    conventions: Vec<(Convention, bool)>,
    keeps_tag_case: Option<bool>,
    /// The operations that could not be exact, and how often.
    pub sites: Vec<(Site, usize)>,
    /// Whether an inner slice sorts by sums of floats that another order of adding could swap.
    pub sorts_near_sums: bool,
    /// What each placeholder stands for.
    pub open: Vec<Possible>,
    /// The rows that the exposed slice chooses among, and how.
    pub exposed: Option<(Vec<Keyed>, Cut)>,
}

impl Notes {
    pub fn adds_floats(&self) -> bool {
        self.sites.iter().any(|(site, _)| matches!(site, Site::Sum(_)))
    }
}

/// The number of the open value that a term stands for.
pub(super) fn placeholder(term: &Term) -> Option<usize> {
    let Term::NamedNode(iri) = term else { return None };
    iri.as_str().strip_prefix(PLACEHOLDER)?.parse().ok()
}

impl ScriptedChoices<'_> {
    pub fn finish(self) -> Notes {
        self.notes.into_inner()
    }

    /// The next decision of the script, which `new` makes if the script ends here.
    fn decide(&self, new: impl FnOnce() -> Decision) -> (usize, Rc<[Vec<usize>]>) {
        let number = self.notes.borrow().decisions_made;
        self.notes.borrow_mut().decisions_made += 1;
        if let Some(decision) = self.script.decisions.borrow().get(number) {
            return (decision.chosen, decision.selections.clone());
        }
        let decision = new();
        let first = (0, decision.selections.clone());
        if self.biased.is_none() {
            self.script.decisions.borrow_mut().push(decision);
        }
        first
    }

    fn choose(&self, options: usize) -> usize {
        if options < 2 {
            return 0;
        }
        let (chosen, _) = self.decide(|| Decision { chosen: 0, options, selections: Rc::new([]) });
        // After a bias or a RAND, the recorded decision may have had more options than there are
        // now.
        chosen.min(options - 1)
    }

    /// The orders that the answer shows are tried first, and then all.
    fn concatenate(&self, mut parts: Vec<String>, separator: String) -> Option<Shared> {
        let length = term::text(&Literal::from(parts.join(&separator))).len();
        let open = Open::Concatenation { parts: parts.clone(), separator: separator.clone() };
        let texts = self.script.answer_texts().iter().filter(|text| text.len() == length);
        let shown: Vec<_> =
            texts.filter(|text| parts.len() > 2 && open.allows(text, &mut 1000)).collect();
        if let Some(text) = shown.get(self.choose(shown.len() + 1)) {
            return term::parse(text.as_bytes()).map(Shared::new);
        }
        parts.sort_unstable();
        let mut alike: Vec<&[String]> = parts.chunk_by(|a, b| a == b).collect();
        let mut ordered = Vec::new();
        while !alike.is_empty() {
            let chosen = self.choose(alike.len());
            ordered.extend(alike[chosen].split_off_first().map(String::as_str));
            if alike[chosen].is_empty() {
                alike.swap_remove(chosen);
            }
        }
        Some(Shared::new(Literal::from(ordered.join(&separator)).into()))
    }

    fn selections(&self, slice: &Pattern, rows: &[Keyed], cut: &Cut) -> Decision {
        struct Collect(Vec<Vec<usize>>);
        impl Selections for Collect {
            fn visit(&mut self, members: &[usize]) -> ControlFlow<()> {
                self.0.push(members.to_vec());
                match self.0.len() {
                    MAX_SELECTIONS => ControlFlow::Break(()),
                    _ => ControlFlow::Continue(()),
                }
            }
        }
        // Rows that differ only in what nothing else looks at can stand in for each other.
        let seen = freedom::outside(self.script.evaluated, slice);
        let counts = |var: &Var| cut.duplicates != Duplicates::Kept || seen.contains(*var);
        let identities =
            number_alike(rows.iter().map(|row| -> Vec<_> {
                row.solution.iter().filter(|(var, _)| counts(var)).collect()
            }));
        let keyed: Vec<_> =
            identities.into_iter().zip(rows.iter().map(|row| &row.keys[..])).collect();
        let (mut all, mut steps) = (Collect(Vec::new()), STEPS_PER_SLICE + 4 * rows.len());
        if Window::new(&keyed, cut).for_each_selection(&mut all, &mut steps).is_break() {
            self.script.has_left_options_out.set(true);
        }
        Decision { chosen: 0, options: all.0.len(), selections: all.0.into() }
    }
}

impl Choices for ScriptedChoices<'_> {
    fn sequence(&self, pattern: &Pattern, rows: Vec<Keyed>) -> Vec<Solution> {
        let modifiers = pattern.modifiers();
        if !modifiers.is_sliced() && !modifiers.reduced {
            // Only the outermost order shows in the answer.
            let unsorted = rows.into_iter().map(|row| Keyed { keys: Vec::new(), ..row });
            return FirstChoices.sequence(pattern, unsorted.collect());
        }
        let cut = Cut::of(&modifiers);
        let adds_floats = self.notes.borrow().adds_floats();
        self.notes.borrow_mut().sorts_near_sums |= adds_floats && has_near_keys(&rows);
        if let Some(exposure) = self.exposure.filter(|exposure| exposure.is_of(pattern)) {
            let tagged = exposure.tag(&rows);
            self.notes.borrow_mut().exposed = Some((rows, cut));
            return tagged;
        }
        let (chosen, selections) = self.decide(|| self.selections(pattern, &rows, &cut));
        match selections.get(chosen) {
            Some(members) => members
                .iter()
                .filter_map(|&member| Some(rows.get(member)?.solution.clone()))
                .collect(),
            None => FirstChoices.sequence(pattern, rows),
        }
    }

    fn aggregate(&self, var: Var, possible: Possible) -> Option<Shared> {
        if self.script.extremes.contains(var)
            && matches!(&possible, Possible::OneOf(values) if values.len() > 1)
        {
            self.script.has_met_tied_extremes.set(true);
        }
        let can_stay_open = self.script.passed_through.contains(var)
            && match &possible {
                Possible::OneOf(values) => {
                    let blank_nodes = values.iter().flatten().filter(|term| term.is_blank_node());
                    values.len() > 1 && blank_nodes.count() < 2
                }
                Possible::Concatenation { parts, .. } => parts.len() > 1,
            };
        if can_stay_open {
            let open = &mut self.notes.borrow_mut().open;
            open.push(possible);
            let iri = NamedNode::new_unchecked(format!("{PLACEHOLDER}{}", open.len() - 1));
            return Some(Shared::new(iri.into()));
        }
        match possible {
            Possible::OneOf(mut values) => {
                let texts = self.script.answer_texts();
                let text =
                    |term: &Shared| String::from_utf8_lossy(&term::text(&**term)).into_owned();
                values.sort_by_cached_key(|value| {
                    !value.as_ref().is_some_and(|term| texts.contains(&*text(term)))
                });
                values.swap_remove(self.choose(values.len()))
            }
            Possible::Concatenation { parts, separator } => self.concatenate(parts, separator),
        }
    }

    fn bias(&self, site: Site) -> Bias {
        let sites = &mut self.notes.borrow_mut().sites;
        let known = sites.iter().position(|(seen, _)| *seen == site).unwrap_or_else(|| {
            sites.push((site, 0));
            sites.len() - 1
        });
        sites[known].1 += 1;
        self.biased.map_or(Bias::None, |biased| biased.at(site, sites[known].1))
    }

    fn language_tag(&self, tag: &str) -> String {
        let original = self.script.in_original_case(tag);
        if original == tag {
            return original;
        }
        let known = self.notes.borrow().keeps_tag_case;
        let keeps_case = known.unwrap_or_else(|| self.choose(2) == 1);
        self.notes.borrow_mut().keeps_tag_case = Some(keeps_case);
        if keeps_case { original } else { tag.to_owned() }
    }

    fn follows(&self, convention: Convention) -> bool {
        if let Some(&(_, follows)) =
            self.notes.borrow().conventions.iter().find(|(known, _)| *known == convention)
        {
            return follows;
        }
        let follows = self.choose(2) == 1;
        self.notes.borrow_mut().conventions.push((convention, follows));
        follows
    }
}
