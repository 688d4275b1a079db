//! The physical plan: the algebra, with a choice of how to evaluate each operator.

mod operator;

pub use operator::{Job, Operator};
use optbench_algebra::{Expression, Pattern};

use crate::lookup::{Group, Planner};
use crate::operators::{Summary, TopSlices};
use crate::{Candidates, RangeJoin};

/// One operator of a plan, with its operands. [Passes](crate::Pass) change all but its pattern.
pub struct Node<'q> {
    /// Nodes are numbered in pre-order, so the root is 0 and each node comes before its inputs.
    pub id: usize,
    /// The part of the algebra that the node computes.
    pub pattern: &'q Pattern,
    /// There is one input for each of the pattern's [children](Pattern::children), in their order.
    pub inputs: Vec<Self>,
    pub method: Method<'q>,
    /// Sets of ids for the scans at and below it. A row that binds one of these variables to another
    /// term may be dropped, so a pass sets them only if no such row can be part of the answer.
    pub candidates: Candidates,
    /// A custom operator, which runs in place of the method.
    pub operator: Option<Box<dyn Operator + 'q>>,
}

/// How a node is evaluated.
#[derive(Default)]
pub enum Method<'q> {
    /// The pattern's default operator evaluates each input on its own.
    #[default]
    Plain,
    /// A BGP whose triple patterns are joined in this order of their indexes.
    Ordered(Vec<usize>),
    /// A join, OPTIONAL or MINUS whose left rows give candidates to its right side.
    Pruning(Pruning),
    /// A filter on a join, or an OPTIONAL, that hashes these pairs of a left and a right value.
    ValueJoin(Vec<[&'q Expression; 2]>),
    /// A filter on a join that finds each row's partners among sorted values.
    RangeJoin(RangeJoin<'q>),
    /// An ORDER BY of which only this many leading rows are wanted.
    TopK(usize),
    /// An ORDER BY under a LIMIT that evaluates its input for the best values of its first key, and then for more.
    TopSlices(TopSlices<'q>),
    /// A grouping whose one row is read from the indexes.
    Summary(Summary<'q>),
    /// A BIND that the filter, grouping or sort above it computes itself.
    Inlined,
    /// A DISTINCT that is a grouping, so that threads share it and rows can come with weights.
    Grouping,
    /// The whole pattern as one group of index lookups, whose steps the planner chooses as rows arrive.
    Lookups(Box<Group<'q>>, &'q dyn Planner),
}

/// Which candidates a join hands from left to right.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pruning {
    /// Only sets with fewer values than this are handed on.
    pub values_below: f64,
    /// If set, at least this many left rows are held, so that the sets come from the whole left
    /// side. A longer left side gives sets block by block, but only while they leave few right
    /// rows.
    pub held_rows: Option<usize>,
}

impl Pruning {
    pub const ALWAYS: Self = Self { values_below: f64::INFINITY, held_rows: None };
}

impl<'q> Node<'q> {
    /// The plan that evaluates every operator plainly.
    pub fn of(pattern: &'q Pattern) -> Self {
        Self::numbered(pattern, &mut 0)
    }

    fn numbered(pattern: &'q Pattern, next_id: &mut usize) -> Self {
        let id = std::mem::replace(next_id, *next_id + 1);
        let inputs = pattern.children().into_iter().map(|child| Self::numbered(child, next_id));
        Self {
            id,
            pattern,
            inputs: inputs.collect(),
            method: Method::Plain,
            candidates: Candidates::NONE,
            operator: None,
        }
    }

    /// Visits this node and then those below it. It does not descend into a group of lookups.
    pub fn for_each_mut(&mut self, visit: &mut impl FnMut(&mut Self)) {
        visit(self);
        if !matches!(self.method, Method::Lookups(..)) {
            self.inputs.iter_mut().for_each(|input| input.for_each_mut(visit));
        }
    }

    /// Restricts the node's rows further. See [`Self::candidates`].
    pub fn restrict(&mut self, candidates: &Candidates) {
        self.candidates = std::mem::take(&mut self.candidates).and(candidates);
    }

    /// Whether no pass has chosen a method or an operator for it.
    pub fn is_plain(&self) -> bool {
        matches!(self.method, Method::Plain) && self.operator.is_none()
    }

    /// The greatest id in the plan.
    pub(crate) fn last_id(&self) -> usize {
        self.inputs.last().map_or(self.id, Self::last_id)
    }
}
