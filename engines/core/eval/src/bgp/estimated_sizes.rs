//! Estimates a plan's sizes by asking an estimator, in place of running its steps on a sample.

use optbench_algebra::{Bgp, TriplePattern, Var, VarSet};

use super::step::{Check, Source};
use crate::estimation::Estimation;
use crate::{Candidates, Estimate};

#[derive(Clone)]
pub(super) struct EstimatedSizes<'a> {
    estimation: &'a Estimation,
    patterns: Vec<TriplePattern>,
    candidates: Candidates,
    /// Whether the candidates are the values of an extension's input, so that sizes are per input
    /// row.
    is_for_each_row: bool,
}

impl<'a> EstimatedSizes<'a> {
    pub fn new(
        estimation: &'a Estimation,
        bgp: &Bgp,
        candidates: Candidates,
        is_for_each_row: bool,
    ) -> Self {
        let patterns = bgp.triples().iter().filter(|triple| triple.vars().next().is_some());
        Self { estimation, patterns: patterns.cloned().collect(), candidates, is_for_each_row }
    }

    /// Leaves out the patterns that join these variables to each other.
    pub fn drop_joins_within(&mut self, bound: &VarSet) {
        let is_join = |triple: &TriplePattern| {
            triple.predicate.var().is_some() || triple.vars().collect::<VarSet>().iter().count() > 1
        };
        self.patterns
            .retain(|triple| !(is_join(triple) && triple.vars().all(|var| bound.contains(var))));
    }

    fn closed_by(&self, bound: &VarSet) -> Vec<&TriplePattern> {
        self.patterns.iter().filter(|triple| triple.vars().all(|var| bound.contains(var))).collect()
    }

    fn rows(&self, patterns: &[&TriplePattern]) -> f64 {
        let patterns: Bgp = patterns.iter().copied().cloned().collect();
        let vars = patterns.vars();
        let inputs =
            self.candidates.iter().filter(|(var, _)| self.is_for_each_row && vars.contains(*var));
        self.estimation.rows(&patterns, &self.candidates)
            / inputs.map(|(_, set)| set.size().max(1) as f64).product::<f64>()
    }

    /// Estimates the result of a step that binds `new`. Its input has the estimate `before` and
    /// binds `bound`.
    pub fn after(
        &self,
        before: Estimate,
        bound: &VarSet,
        new: &[Var],
        source: &Source,
        checks: &[Check],
    ) -> Estimate {
        let (earlier, all) = (self.closed_by(bound), self.closed_by(&bound.union(&new.into())));
        let read_by_statistics = before.rows * source.average_size();
        // A scan for the keys of an edge completes no pattern, and the index knows its size.
        let rows = if all.len() == earlier.len() { read_by_statistics } else { self.rows(&all) };
        let read = match source {
            Source::Extend { .. } => {
                let links = all.iter().filter(|triple| {
                    !earlier.contains(triple) && triple.vars().any(|var| bound.contains(var))
                });
                links
                    .map(|link| self.rows(&[&earlier[..], &[link]].concat()))
                    .reduce(f64::min)
                    .unwrap_or(rows)
            }
            Source::Match { .. } => rows,
            Source::Input | Source::Scan { .. } => read_by_statistics,
        };
        let [per_row, per_read] = source.unit_costs(checks);
        Estimate { rows, cost: before.cost + before.rows * per_row + read.max(rows) * per_read }
    }
}
