//! What a stage asks an engine's planner, and what the planner can answer.

use optbench_algebra::{Var, VarSet};
use optbench_api::Chunk;

use super::decision::Decision;
use super::group::{Element, Elements};
use super::group_env::GroupEnv;
use super::start::Start;
use crate::Extension;

/// A plan that was made from fewer rows than this is made again when many more arrive.
const TRUSTED_ROWS: usize = 32;

/// Makes an engine's choices within a group. Only [`Self::next_step`] is required.
pub trait Planner {
    /// Which of the elements to evaluate next.
    fn next_step<'a>(&self, input: PlanInput<'a, '_>) -> Decision<Step<'a>>;

    /// Whether a nested join evaluates its inner side once for each distinct key of a chunk,
    /// instead of once for each row. `keys` is a sample of the columns that the inner side reads.
    fn memoises(&self, _keys: &Chunk) -> bool {
        false
    }

    /// Asked before each chunk of lookups: whether a hash join should take over from them.
    fn hash_join<'a>(
        &self,
        _input: PlanInput<'a, '_>,
        _lookups: &mut LookupCost,
    ) -> Option<Decision<BuildSide<'a>>> {
        None
    }
}

/// Some rows, and what is left to evaluate for them.
#[derive(Clone, Copy)]
pub struct PlanInput<'a, 'r> {
    pub env: &'a GroupEnv<'a>,
    /// At least one.
    pub elements: &'r [&'a Element<'a>],
    /// The rows' columns.
    pub vars: &'r [Var],
    pub sample: &'r Chunk<'r>,
}

impl<'a> PlanInput<'a, '_> {
    /// The query's variables that the rows bind.
    pub fn bound(&self) -> VarSet {
        self.vars.iter().copied().filter(|&var| var != self.env.origin).collect()
    }

    /// Tries the triple patterns among `elements` on the sample. `None` if they have no match.
    pub fn extension(&self, elements: &[&Element]) -> Option<Extension<'a>> {
        self.env.extension(elements, self.vars, self.sample)
    }
}

/// What one stage evaluates.
pub enum Step<'a> {
    /// Triple patterns, with the plan for their lookups unless they have no match.
    Lookup(Elements<'a>, Option<Extension<'a>>),
    /// One element that is no triple pattern.
    Apply(&'a Element<'a>),
    /// Elements that share no variable with the rows.
    Product(Elements<'a>),
}

impl<'a> Step<'a> {
    pub fn lookup(input: PlanInput<'a, '_>, triples: Elements<'a>) -> Self {
        let extension = input.extension(&triples);
        Self::Lookup(triples, extension)
    }
}

/// What a stage's lookups have cost so far, in the units of an estimate.
#[non_exhaustive]
pub struct LookupCost {
    /// The first variable that they bind.
    pub first_var: Var,
    pub total: f64,
    /// For the planner to note the total at which it will think again. Zero at first.
    pub next_review: f64,
    per_row: f64,
}

impl LookupCost {
    /// `None` for lookups that only test what is bound.
    pub(super) fn of(extension: &Extension) -> Option<Self> {
        let (first_var, per_row) = (extension.order().next()?, extension.estimate().cost);
        Some(Self { first_var, total: 0.0, next_review: 0.0, per_row })
    }

    pub(super) fn add(&mut self, rows: usize) {
        self.total += rows as f64 * self.per_row;
    }
}

/// The elements that a hash join matches on their own. The stage's rows are its probe side.
pub struct BuildSide<'a> {
    pub elements: Elements<'a>,
    pub starts: Vec<Start<'a>>,
    /// With more rows than this the table is given up, and the lookups go on.
    pub max_rows: usize,
}

/// Whether a chunk of `rows` calls for a plan, if the last one was made from `planned_rows`, which
/// is zero if there is none.
pub fn needs_new_plan(planned_rows: usize, rows: usize) -> bool {
    planned_rows == 0 || planned_rows < TRUSTED_ROWS && rows >= 8 * planned_rows.max(4)
}
