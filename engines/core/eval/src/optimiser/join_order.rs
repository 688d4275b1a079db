//! The seam for an order of joins.

use optbench_algebra::{Bgp, Pattern, TriplePattern, Var, VarSet};
use optbench_api::{Error, Result};

use crate::{ActiveGraph, Candidates, Executor, Method, Node};

/// Gives the index of each of a BGP's patterns, in the order in which they are to be joined.
///
/// The shared operators bind the variables in that order, and test every pattern as soon as its variables
/// are bound. A pattern that shares no variable with those before it waits until it does.
pub type JoinOrder = fn(&Joins) -> Result<Vec<usize>>;

/// One BGP, as a [`JoinOrder`] sees it.
pub struct Joins<'a> {
    pub executor: &'a Executor<'a>,
    pub patterns: &'a [TriplePattern],
    /// The BGP's variables that the patterns to its left always bind, as for a BGP in an OPTIONAL.
    pub bound: VarSet,
    graph: &'a ActiveGraph,
    /// The number of values of each bound variable.
    bound_values: Vec<(Var, f64)>,
}

impl Joins<'_> {
    /// The rows that the patterns with these indexes have together, for one binding of the
    /// [bound](Self::bound) variables. The engine's [estimator](crate::estimators) gives the number.
    pub fn rows(&self, indexes: &[usize]) -> Result<f64> {
        self.executor.context().check()?;
        let patterns: Bgp = indexes.iter().map(|&index| self.patterns[index].clone()).collect();
        let rows = match self.executor.backend().estimation_in(self.graph) {
            Some(estimation) => estimation.rows(&patterns, &Candidates::NONE),
            None => self.executor.estimate(&patterns, self.graph)?.0.rows,
        };
        let vars = patterns.vars();
        let bound = self.bound_values.iter().filter(|(var, _)| vars.contains(*var));
        Ok(bound.fold(rows, |rows, (_, values)| rows / values))
    }
}

pub(super) fn order_bgps(plan: &mut Node, order: JoinOrder, executor: &Executor) -> Result {
    order_below(plan, &VarSet::default(), executor.default_graph(), order, executor)
}

fn order_below(
    node: &mut Node,
    bound: &VarSet,
    graph: &ActiveGraph,
    order: JoinOrder,
    executor: &Executor,
) -> Result {
    let pattern = node.pattern;
    if let Pattern::Bgp(bgp) = pattern
        && bgp.triples().len() > 1
        && node.is_plain()
    {
        node.method = Method::Ordered(order_of(bgp, bound, graph, order, executor)?);
    }
    let graph = executor.graph_within(pattern, graph);
    // Bindings from the left reach into joins, filters and UNIONs, but not into a sub-select.
    let takes_rows = pattern.barred(bound).is_some();
    let mut bound = if takes_rows { bound.clone() } else { VarSet::default() };
    for input in &mut node.inputs {
        order_below(input, &bound, &graph, order, executor)?;
        if !matches!(pattern, Pattern::Union(_)) {
            bound = bound.union(&input.pattern.certain());
        }
    }
    Ok(())
}

fn order_of(
    bgp: &Bgp,
    bound: &VarSet,
    graph: &ActiveGraph,
    order: JoinOrder,
    executor: &Executor,
) -> Result<Vec<usize>> {
    let (patterns, bound) = (bgp.triples(), bound.intersection(&bgp.vars()));
    let statistics = executor.backend().statistics();
    let values = |var| {
        patterns.iter().map(|triple| statistics.pattern(triple).values(var)).fold(1.0, f64::max)
    };
    let bound_values = bound.iter().map(|var| (var, values(var))).collect();
    let chosen = order(&Joins { executor, patterns, bound, graph, bound_values })?;
    let mut sorted = chosen.clone();
    sorted.sort_unstable();
    if !sorted.into_iter().eq(0..patterns.len()) {
        return Err(Error::Failed(format!(
            "a join order gave {chosen:?} for {} patterns; give the index of each exactly once",
            patterns.len()
        )));
    }
    Ok(chosen)
}
