//! The cost model (Section V-A). A Δ-cost is the cost after minus the cost before.
//! Equations 5 and 10 print the opposite sign, with which only harmful rewrites would fire.

use std::collections::HashMap;

use optbench_algebra::{Bgp, Pattern};
use optbench_api::Result;
use optbench_eval::{ActiveGraph, Estimate, Executor, PlannedJoin};

use crate::path::{Path, ancestors};
use crate::rewrite::{Coalesced, Insertion};

/// The cost of one join of a BGP's plan.
#[derive(Clone, Copy)]
pub(crate) enum JoinCost {
    /// Section V-A2, for gStore: each row reads the shortest of its lists of neighbours.
    WorstCaseOptimal,
    /// The cost for Jena, which hashes the smaller side. It is from the paper's long version (arXiv
    /// 2303.13844).
    Binary,
}

impl JoinCost {
    fn of(self, join: &PlannedJoin) -> f64 {
        let (left, right) = (join.left_rows.max(1.0), join.right_rows);
        match self {
            Self::WorstCaseOptimal => left * join.average_size,
            Self::Binary => 2.0 * left.min(right) + left.max(right),
        }
    }
}

pub(crate) struct CostModel<'a> {
    pub executor: &'a Executor<'a>,
    /// If this is `None`, a BGP costs what the back end's planner estimates.
    join_cost: Option<JoinCost>,
    /// The graph around the BGP that is being considered.
    graph: ActiveGraph,
    estimates: HashMap<Bgp, Estimate>,
}

impl<'a> CostModel<'a> {
    pub fn new(executor: &'a Executor<'a>, join_cost: Option<JoinCost>) -> Self {
        let graph = executor.default_graph().clone();
        Self { executor, join_cost, graph, estimates: HashMap::new() }
    }

    /// Estimates from now on in the graph that is active at `path`. The first graph stands
    /// for all that a variable ranges over.
    pub fn enter(&mut self, plan: &Pattern, path: &[usize]) {
        let within = |outer, above| self.executor.graph_within(above, &outer);
        self.graph =
            ancestors(plan, path).into_iter().fold(self.executor.default_graph().clone(), within);
    }

    pub fn into_estimates(self) -> HashMap<Bgp, Estimate> {
        self.estimates
    }

    /// Section V-A2: at least one row, estimated by sampling, and the sum of the joins' costs.
    fn bgp(&mut self, bgp: &Bgp) -> Result<Estimate> {
        if let Some(known) = self.estimates.get(bgp) {
            return Ok(*known);
        }

        let (Estimate { rows, cost }, joins) = self.executor.estimate(bgp, &self.graph)?;
        let cost =
            self.join_cost.map_or(cost, |formula| joins.iter().map(|join| formula.of(join)).sum());
        Ok(*self.estimates.entry(bgp.clone()).or_insert(Estimate { rows: rows.max(1.0), cost }))
    }

    /// Joins multiply their operands' sizes and unions add them. Each costs its result's size.
    fn rows(&mut self, plan: &Pattern) -> Result<f64> {
        let mut operands = |count| {
            plan.children()
                .into_iter()
                .take(count)
                .map(|child| self.rows(child))
                .collect::<Result<Vec<f64>>>()
        };
        Ok(match plan {
            Pattern::Bgp(bgp) => self.bgp(bgp)?.rows,
            Pattern::Union(branches) => operands(branches.len())?.iter().sum(),
            Pattern::Join { .. } | Pattern::LeftJoin { .. } => {
                operands(2)?.iter().product::<f64>().min(1e150)
            }
            // The remaining operators are outside the paper's dialect.
            Pattern::Values { rows, .. } => rows.len() as f64,
            Pattern::Path { .. } => self.executor.backend().store().quads() as f64,
            _ => operands(1)?.iter().sum(),
        })
    }

    /// What coalescing changes in the cost of BGPs.
    fn coalescing(&mut self, Coalesced { before, after }: &Coalesced) -> Result<f64> {
        let mut total = |bgps: &[(Path, Bgp)]| {
            bgps.iter().map(|(_, bgp)| Ok(self.bgp(bgp)?.cost)).sum::<Result<f64>>()
        };
        Ok(total(after)? - total(before)?)
    }

    /// Computes how a merge changes the cost (Equations 1 to 5).
    pub fn merge(&mut self, bgp: &Bgp, union: &Pattern, branches: &[Insertion]) -> Result<f64> {
        let outer = self.bgp(bgp)?;
        let mut delta = -outer.cost;
        for (before, after) in union.children().into_iter().zip(branches) {
            let rows_before = self.rows(before)?;
            delta += self.rows(&after.group)? - rows_before;
            delta += match &after.coalesced {
                Some(coalesced) => self.coalescing(coalesced)?,
                None => outer.rows * rows_before,
            };
        }
        Ok(delta)
    }

    /// Equations 6 to 10, for the OPTIONAL with the operands `left` and `right`.
    pub fn inject(
        &mut self,
        left: &Pattern,
        right: &Pattern,
        new_right: &Pattern,
        coalesced: &Coalesced,
    ) -> Result<f64> {
        let left_rows = self.rows(left)?;
        let mut algebra = |right: &Pattern, bgps: &[(Path, Bgp)]| -> Result<f64> {
            let path = bgps.first().map_or(&[][..], |(path, _)| path);
            let above = ancestors(right, path).into_iter();
            let joins = above
                .filter(|node| matches!(node, Pattern::Join { .. } | Pattern::LeftJoin { .. }));
            Ok(left_rows * self.rows(right)?
                + joins.map(|join| self.rows(join)).sum::<Result<f64>>()?)
        };
        let algebra_delta =
            algebra(new_right, &coalesced.after)? - algebra(right, &coalesced.before)?;
        Ok(algebra_delta + self.coalescing(coalesced)?)
    }
}

#[cfg(test)]
mod tests {
    use optbench_algebra::Algebra;
    use optbench_api::Context;
    use optbench_eval::NativeBackend;
    use optbench_testing::Fixture;

    use super::*;

    #[test]
    fn a_bgp_costs_the_sum_of_its_joins() {
        // One head is scanned, and is extended by a predicate with 6 triples for 2 subjects.
        let data = ":ann :heads :art ; :teaches :a . :bob :teaches :b, :c, :d, :e, :f .";
        let text = "PREFIX : <http://example.org/> SELECT * { ?x :heads :art ; :teaches ?y }";
        let (query, context) = (Algebra::parse(text, None).unwrap(), Context::default());
        let backend = NativeBackend::new(Fixture::new(&[], data).store());
        let executor = Executor::new(&query, &backend, &context);
        let Pattern::Bgp(bgp) = query.pattern.where_clause() else { panic!("not a BGP") };
        let cost = |kind| CostModel::new(&executor, Some(kind)).bgp(bgp).unwrap().cost;
        assert_eq!(cost(JoinCost::WorstCaseOptimal), 1.0 + 1.0 * 3.0);
        assert_eq!(cost(JoinCost::Binary), (2.0 + 1.0) + (2.0 + 6.0));
    }
}
