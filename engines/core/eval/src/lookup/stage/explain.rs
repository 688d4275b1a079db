//! How a stage measures and draws itself, in a query that is being explained.

use std::time::Duration;

use super::{Operator, Stage};
use crate::lookup::nested::Inner;
use crate::profile::{Heading, Measures, StepProfile};
use crate::shorten_iris;

#[derive(Default)]
pub(super) struct StageMeasures {
    /// This time includes the later stages.
    time: Duration,
    /// The estimated number of output rows per input row, for the current operator.
    pub fan_out: Option<f64>,
    estimated_rows: f64,
    rows_out: usize,
    /// This time excludes the later stages.
    own_time: Duration,
}

impl Stage<'_> {
    /// Returns the profiles of this stage and of the later ones that rows have reached.
    pub fn profile(&self) -> Vec<StepProfile> {
        let stages = std::iter::successors(Some(self), |stage| stage.next());
        stages.take_while(|stage| stage.planned_rows > 0).map(Stage::own_profile).collect()
    }

    fn next(&self) -> Option<&Self> {
        match &self.operator {
            Operator::NoMatch | Operator::Emit | Operator::Union(_) => None,
            Operator::Lookup { next, .. }
            | Operator::HashJoin { next, .. }
            | Operator::Table { next, .. }
            | Operator::Filter { next, .. }
            | Operator::Bind { next, .. }
            | Operator::Nested { next, .. } => Some(next),
        }
    }

    fn own_profile(&self) -> StepProfile {
        let (mut remark, mut details, mut children) = (None, Vec::new(), Vec::new());
        let title =
            match &self.operator {
                Operator::NoMatch => "No match",
                Operator::Emit => "Emit",
                Operator::Lookup { description, .. } => {
                    details.clone_from(description);
                    "Look up"
                }
                Operator::HashJoin { .. } => "Hash join, as lookups proved costly",
                Operator::Filter { expression, .. } => {
                    let names = &self.env.executor.query().variables;
                    details.push(shorten_iris(&names.show_expression(expression)));
                    "Filter"
                }
                Operator::Table { join, .. } => {
                    details = join.describe();
                    "Join"
                }
                Operator::Bind { .. } => "Bind",
                Operator::Union(branches) => {
                    children.extend(branches.iter().map(|branch| {
                        StepProfile::new(Heading::Label("Branch"), branch.profile())
                    }));
                    "Union"
                }
                Operator::Nested { join, inner, .. } => {
                    remark = join.is_memoised.then(|| "with a memo".to_owned());
                    children = inner.profile();
                    match join.inner {
                        Inner::Optional => "Optional",
                        Inner::Union => "Join",
                        Inner::Product => "Product",
                    }
                }
            };
        // The branches of a UNION go on to the end of the pipeline, each with measures of its own.
        let measures =
            self.measures.as_ref().filter(|_| !matches!(self.operator, Operator::Union(_)));
        let measures = measures.map(|stage| Measures {
            estimated_rows: stage.fan_out.map(|_| stage.estimated_rows),
            rows: stage.rows_out,
            time: stage.own_time,
        });
        let rules = self.rule.into_iter().collect();
        StepProfile {
            heading: Heading::Step(title),
            rules,
            rows_in: self.rows_in,
            remark,
            details,
            measures,
            children,
        }
    }

    /// The rows that the next stage has had, and the time that it has taken.
    pub(super) fn passed_on(&self) -> (usize, Duration) {
        let time =
            |stage: &Self| stage.measures.as_ref().map_or(Duration::ZERO, |measures| measures.time);
        self.next().map(|next| (next.rows_in, time(next))).unwrap_or_default()
    }

    /// Records the measures of one chunk. `before` is what had been [passed on](Self::passed_on)
    /// until then.
    pub(super) fn add_measures(
        &mut self,
        rows_in: usize,
        time: Duration,
        before: (usize, Duration),
    ) {
        let after = self.passed_on();
        let Some(measures) = &mut self.measures else { return };
        measures.time += time;
        measures.own_time += time.saturating_sub(after.1 - before.1);
        measures.rows_out += after.0 - before.0;
        measures.estimated_rows += rows_in as f64 * measures.fan_out.unwrap_or(0.0);
    }
}
