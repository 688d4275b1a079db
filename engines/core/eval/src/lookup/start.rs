//! The source of a pipeline: one variable's values, handed out in morsels.

use std::sync::atomic::{AtomicUsize, Ordering};

use optbench_algebra::{Var, Variables};
use optbench_api::{Chunk, Id};

use super::decision::Decision;
use super::domain::Domain;

use super::elements::{Elements, merged, without};
use super::group::Element;
use crate::driver::MORSELS;
use crate::profile::{Heading, StepProfile};

/// UNIONs are split into separate starts only up to this many.
const MAX_STARTS: usize = 64;

/// What a planner can start some elements from.
pub enum Source<'a> {
    Domain(Domain<'a>),
    /// Each branch is merged with the other elements, and gets a start of its own.
    Union(&'a Element<'a>),
    /// The one row that binds nothing, so that the first step has to scan.
    EmptyRow,
}

/// One source of a group's rows, which evaluates `elements` for each value of `vars`. Threads can
/// share it.
pub struct Start<'a> {
    pub elements: Elements<'a>,
    /// This holds one variable, or none if the start is the empty row.
    pub vars: Vec<Var>,
    ids: &'a [Id],
    handed_out: AtomicUsize,
    /// The rule that split a UNION into this start and others, and the rule that chose this one.
    rules: [Option<&'static str>; 2],
}

type ChooseSource<'a, 'f> = &'f dyn Fn(&[&'a Element<'a>]) -> Decision<Source<'a>>;

impl<'a> Start<'a> {
    /// This minimum size of a morsel balances the threads, and gives the first rows early.
    pub const SMALL_MORSEL: usize = 128;
    /// This minimum size of a morsel applies where only the total time counts.
    pub const LARGE_MORSEL: usize = 1024;

    /// The starts that together give all rows of the elements.
    pub fn all(elements: Elements<'a>, choose: ChooseSource<'a, '_>) -> Vec<Self> {
        let mut starts = Vec::new();
        Self::add(elements, choose, None, &mut starts);
        starts
    }

    fn add(
        elements: Elements<'a>,
        choose: ChooseSource<'a, '_>,
        split_by: Option<&'static str>,
        starts: &mut Vec<Self>,
    ) {
        let Decision { choice, rule } = choose(&elements);
        let (elements, vars, ids) = match choice {
            Source::Union(union) if starts.len() < MAX_STARTS => {
                for branch in union.branches().into_iter().flatten() {
                    Self::add(merged(&elements, union, branch), choose, rule, starts);
                }
                return;
            }
            Source::Domain(Domain { var, ids, answers }) => {
                (without(&elements, answers.as_slice()), vec![var], ids)
            }
            // A chunk without columns takes only its number of rows from the ids.
            Source::Union(_) | Source::EmptyRow => (elements, Vec::new(), &[0][..]),
        };
        let (handed_out, rules) = (AtomicUsize::new(0), [split_by, rule]);
        starts.push(Self { elements, vars, ids, handed_out, rules });
    }

    /// The next values that no thread has taken.
    pub(super) fn next_morsel(&self, least_size: usize, most_size: usize) -> Option<Chunk<'a>> {
        let size = (self.ids.len() / MORSELS).max(least_size).min(most_size);
        let first = self.handed_out.fetch_add(size, Ordering::Relaxed);
        let ids = self.ids.get(first..).filter(|rest| !rest.is_empty())?;
        Some(Chunk::new(self.vars.iter().map(|_| ids), ids.len().min(size)))
    }

    pub fn is_exhausted(&self) -> bool {
        self.handed_out.load(Ordering::Relaxed) >= self.ids.len()
    }

    /// Only one of the threads that share the start counts its values.
    pub(super) fn profile(
        &self,
        names: &Variables,
        counts_values: bool,
        steps: Vec<StepProfile>,
    ) -> StepProfile {
        let heading = match self.vars[..] {
            [var] => Heading::Start(names.name(var).to_owned()),
            _ => Heading::Label("Start"),
        };
        let rows_in = if counts_values { self.ids.len() } else { 0 };
        StepProfile {
            rules: self.rules.into_iter().flatten().collect(),
            rows_in,
            ..StepProfile::new(heading, steps)
        }
    }
}
