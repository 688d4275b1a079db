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
    /// Chooses the source that the evaluation of the elements starts from.
    fn source<'a>(
        &self,
        env: &'a GroupEnv<'a>,
        elements: &[&'a Element<'a>],
        goal: Goal,
    ) -> Decision<Source<'a>>;

    /// Chooses which of the elements to evaluate next.
    fn next_step<'a>(&self, input: PlanInput<'a, '_>) -> Decision<Step<'a>>;

    /// Whether a nested join evaluates its inner side once for each distinct key of a chunk,
    /// instead of once for each row. `keys` is a sample of the columns that the inner side reads.
    fn memoises(&self, _env: &GroupEnv, _keys: &Chunk) -> bool {
        false
    }

    /// Decides, before each chunk of lookups, whether a hash join should replace them.
    fn hash_join<'a>(
        &self,
        _input: PlanInput<'a, '_>,
        _lookups: &mut LookupCost,
    ) -> Option<Decision<BuildSide<'a>>> {
        None
    }

    /// Returns the planner for counting without producing rows, if the engine has one.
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
    /// Chooses the domain of `key` as the start, for a consumer that reads only `key` and takes
    /// weights. Declines unless counting the rows of each value costs less than producing them.
    fn weighted_start<'a>(
        &self,
        env: &'a GroupEnv<'a>,
        elements: &[&'a Element<'a>],
        key: Var,
    ) -> Option<Decision<Domain<'a>>>;

    /// Chooses the next step of a count. The elements include no BIND, since that changes no count.
    fn count_step<'a>(&self, input: PlanInput<'a, '_>) -> Decision<CountStep<'a>>;

    /// Returns the cost that one hit in a memo saves, or `None` if the step should have no memo.
    fn memo_saving(&self, step: &CountStep, input: PlanInput) -> Option<f64>;

    /// Whether to keep a memo that has seen `distinct_keys` keys in `rows` rows.
    fn memo_pays(&self, saving: f64, distinct_keys: usize, rows: usize) -> bool;
}

/// How the extensions of one row are counted.
pub enum CountStep<'a> {
    NoMatch,
    /// The number of the key's edges in an index.
    Degree(Adjacency<'a>),
    /// The number of a triple pattern's matches, from the sizes of the store's lists.
    Matches(&'a TriplePattern),
    /// The count is one if the row passes the filter, and zero otherwise.
    Filter(&'a Element<'a>),
    /// The product of the parts' counts.
    Multiply(Vec<Elements<'a>>),
    /// The sum of the counts of a UNION's branches, each with the other elements.
    Add(Vec<Elements<'a>>),
    /// The count of `all`, less those of the rows that some filters [exclude](super::Exclusion) from them.
    Subtract {
        all: Elements<'a>,
        excluded: Vec<Elements<'a>>,
    },
    /// An OPTIONAL's count, or one for a row without a match.
    AtLeastOne(Elements<'a>),
    /// The sum of the other elements' counts over the matches of these triple patterns.
    Lookup(Elements<'a>, Extension<'a>),
    /// The sum of the other elements' counts over the rows of a path or of VALUES.
    Table(&'a Element<'a>),
    /// A pipeline produces the rows, and they are counted.
    Enumerate,
}

/// Some rows, and what is left to evaluate for them.
#[derive(Clone, Copy)]
pub struct PlanInput<'a, 'r> {
    pub env: &'a GroupEnv<'a>,
    /// There is always at least one element.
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
    /// The planner notes here at which total cost it will reconsider. It starts at zero.
    pub next_review: f64,
    per_row: f64,
}

impl LookupCost {
    /// Returns `None` for lookups that bind no new variable.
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
    /// If the build side has more rows than this, it is abandoned and the lookups continue.
    pub max_rows: usize,
}

/// Whether a chunk of `rows` calls for a plan, if the last one was made from `planned_rows`, which
/// is zero if there is none.
pub(super) fn needs_new_plan(planned_rows: usize, rows: usize) -> bool {
    planned_rows == 0 || planned_rows < TRUSTED_ROWS && rows >= 8 * planned_rows.max(4)
}
