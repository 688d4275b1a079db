//! How a stage measures and draws itself, in a query that is being explained.

use std::time::Duration;

use optbench_api::Diagram;

use super::{Operator, Stage};
use crate::lookup::explain::StepLabel;
use crate::lookup::nested::Inner;
use crate::shorten_iris;

#[derive(Default)]
pub(super) struct Measures {
    /// With the stages after it.
    time: Duration,
    /// Of its present operator, for each row that comes in.
    pub fan_out: Option<f64>,
    estimated_rows: f64,
    rows_out: usize,
    /// Without the stages after it.
    own_time: Duration,
}

impl Stage<'_> {
    /// Adds this stage and those after it below `parent`, as far as rows have reached them.
    pub(in crate::lookup) fn draw(&self, parent: usize, diagram: &mut Diagram) {
        if self.planned_rows == 0 {
            return;
        }
        let node = self.draw_own_step(parent, diagram);
        match &self.operator {
            Operator::NoMatch | Operator::Emit => {}
            Operator::Lookup { next, .. }
            | Operator::HashJoin { next, .. }
            | Operator::Table { next, .. }
            | Operator::Filter { next, .. }
            | Operator::Bind { next, .. } => next.draw(parent, diagram),
            Operator::Union(branches) => {
                for branch in branches {
                    let heading = diagram.node("Branch");
                    diagram.edge(node, heading, "");
                    branch.draw(heading, diagram);
                }
            }
            Operator::Nested { inner, next, .. } => {
                inner.draw(node, diagram);
                next.draw(parent, diagram);
            }
        }
    }

    fn draw_own_step(&self, parent: usize, diagram: &mut Diagram) -> usize {
        let (mut remarks, mut details) = (Vec::new(), Vec::new());
        let title = match &self.operator {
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
            Operator::Union(_) => "Union",
            Operator::Nested { join, .. } => {
                if join.is_memoised {
                    remarks.push("with a memo".to_owned());
                }
                match join.inner {
                    Inner::Optional => "Optional",
                    Inner::Union => "Join",
                    Inner::Product => "Product",
                }
            }
        };
        let label =
            StepLabel { title, rows_in: self.rows_in, remarks, rule: self.rule, details: &details };
        let node = label.draw(parent, diagram);
        // The branches of a UNION go on to the end of the pipeline, each with measures of its own.
        if let Some(own) =
            self.measures.as_ref().filter(|_| !matches!(self.operator, Operator::Union(_)))
        {
            let estimated_rows = own.fan_out.map(|_| own.estimated_rows);
            diagram.measure(node, estimated_rows, Some(own.rows_out as u64), Some(own.own_time));
        }
        node
    }

    /// The rows that the next stage has had, and the time that it has taken.
    pub(super) fn passed_on(&self) -> (usize, Duration) {
        match &self.operator {
            Operator::NoMatch | Operator::Emit | Operator::Union(_) => Default::default(),
            Operator::Lookup { next, .. }
            | Operator::HashJoin { next, .. }
            | Operator::Table { next, .. }
            | Operator::Filter { next, .. }
            | Operator::Bind { next, .. }
            | Operator::Nested { next, .. } => {
                (next.rows_in, next.measures.as_ref().map_or(Duration::ZERO, |own| own.time))
            }
        }
    }

    /// For one chunk. `before` is what had been [passed on](Self::passed_on) until then.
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
