//! What a stage asks an engine's planner, and what the planner can answer.

use optbench_algebra::{TriplePattern, Var, VarSet};
use optbench_api::Chunk;
use optbench_store::Adjacency;

use super::decision::Decision;
use super::domain::Domain;
use super::elements::Elements;
use super::group::Element;
use super::group_env::GroupEnv;
use super::start::{Source, Start};
use crate::Extension;

/// A plan that was made from fewer rows than this is made again when many more arrive.
const TRUSTED_ROWS: usize = 32;

/// Makes an engine's choices within a group. Only the first two methods are required.
pub trait Planner: Sync {
    /// What the elements start from.
    fn source<'a>(
        &self,
        env: &'a GroupEnv<'a>,
        elements: &[&'a Element<'a>],
        goal: Goal,
    ) -> Decision<Source<'a>>;

    /// Which of the elements to evaluate next.
    fn next_step<'a>(&self, input: PlanInput<'a, '_>) -> Decision<Step<'a>>;

    /// Whether a nested join evaluates its inner side once for each distinct key of a chunk,
    /// instead of once for each row. `keys` is a sample of the columns that the inner side reads.
    fn memoises(&self, _env: &GroupEnv, _keys: &Chunk) -> bool {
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

    /// What plans a count that makes no rows, if the engine has that.
    fn counting(&self, _env: &GroupEnv) -> Option<&dyn CountPlanner> {
        None
    }
}

/// Whether a group's rows are wanted, or only their number.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    Rows,
    Count,
}

/// Makes an engine's choices within a factorised count.
pub trait CountPlanner: Sync {
    /// For an operator that reads only `key` and takes weights: the values of that variable, if counting
    /// the rows of each costs less than making them.
    fn weighted_start<'a>(
        &self,
        env: &'a GroupEnv<'a>,
        elements: &[&'a Element<'a>],
        key: Var,
    ) -> Option<Decision<Domain<'a>>>;

    /// The elements hold no BIND, which changes no count.
    fn count_step<'a>(&self, input: PlanInput<'a, '_>) -> Decision<CountStep<'a>>;

    /// What a memo saves for each key that it knows, if the step is to have one.
    fn memo_saving(&self, step: &CountStep, input: PlanInput) -> Option<f64>;

    /// Whether to keep a memo that has met so many distinct keys in so many rows.
    fn memo_pays(&self, saving: f64, distinct_keys: usize, rows: usize) -> bool;
}

/// How the extensions of one row are counted.
pub enum CountStep<'a> {
    NoMatch,
    /// The number of the key's edges in an index.
    Degree(Adjacency<'a>),
    /// The number of a triple pattern's matches, from the sizes of the store's lists.
    Matches(&'a TriplePattern),
    /// One if the row passes, and else none.
    Filter(&'a Element<'a>),
    /// The product of the parts' counts.
    Multiply(Vec<Elements<'a>>),
    /// The sum of the counts of a UNION's branches, each with the other elements.
    Add(Vec<Elements<'a>>),
    /// An OPTIONAL's count, or one for a row without a match.
    AtLeastOne(Elements<'a>),
    /// The sum of the other elements' counts over the matches of these triple patterns.
    Lookup(Elements<'a>, Extension<'a>),
    /// The same over the rows of a path or of VALUES.
    Table(&'a Element<'a>),
    /// The number of the rows that a pipeline makes.
    Enumerate,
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
    pub fn extension(&self, elements: &[&'a Element<'a>]) -> Option<Extension<'a>> {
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
pub(super) fn needs_new_plan(planned_rows: usize, rows: usize) -> bool {
    planned_rows == 0 || planned_rows < TRUSTED_ROWS && rows >= 8 * planned_rows.max(4)
}
