//! What each operator did, in a query that is being explained.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use foldhash::HashMap;
use optbench_algebra::{Pattern, Variables};
use optbench_api::{Diagram, Operator, Result};

use crate::Output;
use crate::explain::{draw, label};

/// An operator that runs again and again keeps the steps of only its first runs.
const MOST_PIPELINE_STEPS: usize = 100;

#[derive(Default)]
pub(crate) struct Trace {
    /// By the operator's address in the pattern.
    operators: RefCell<HashMap<*const Pattern, Observed>>,
    /// The operator that has started last, of those that are running.
    current: Cell<Option<*const Pattern>>,
    /// The time that describing has taken, which is no operator's.
    overhead: Cell<Duration>,
}

#[derive(Default)]
struct Observed {
    rows: usize,
    runs: usize,
    time: Duration,
    estimated_rows: Option<f64>,
    /// Of a BGP's plan.
    steps: Option<Vec<String>>,
    /// The lookups that have evaluated the operator, with all its operands.
    pipelines: Vec<Operator>,
}

impl Trace {
    fn timed<T>(&self, work: impl FnOnce() -> T) -> (T, Duration) {
        let (start, overhead) = (Instant::now(), self.overhead.get());
        let outcome = work();
        (outcome, start.elapsed().saturating_sub(self.overhead.get() - overhead))
    }

    pub fn count(
        &self,
        pattern: &Pattern,
        output: Output,
        run: impl FnOnce(Output) -> Result,
    ) -> Result {
        let (mut rows, mut consumer_time) = (0, Duration::ZERO);
        let outer = self.current.replace(Some(pattern));
        let (outcome, time) = self.timed(|| {
            run(&mut |chunk| {
                let (outcome, time) = self.timed(|| output(chunk));
                (rows, consumer_time) = (rows + chunk.rows(), consumer_time + time);
                outcome
            })
        });
        self.current.set(outer);
        let mut all = self.operators.borrow_mut();
        let observed = all.entry(pattern).or_default();
        observed.rows += rows;
        observed.runs += 1;
        observed.time += time.saturating_sub(consumer_time);
        outcome
    }

    /// Keeps the steps of a BGP's first evaluation, and adds up the estimates of all.
    pub fn describe(
        &self,
        pattern: &Pattern,
        steps: impl FnOnce() -> Result<Vec<String>>,
        estimated_rows: impl FnOnce() -> Result<f64>,
    ) -> Result {
        let (start, mut all) = (Instant::now(), self.operators.borrow_mut());
        let observed = all.entry(pattern).or_default();
        if observed.steps.is_none() {
            observed.steps = Some(steps()?);
        }
        *observed.estimated_rows.get_or_insert(0.0) += estimated_rows()?;
        self.overhead.set(self.overhead.get() + start.elapsed());
        Ok(())
    }

    /// For the operator that is running.
    pub fn add_pipelines(&self, diagram: &Diagram) {
        let Some(pattern) = self.current.get() else { return };
        let mut all = self.operators.borrow_mut();
        let pipelines = &mut all.entry(pattern).or_default().pipelines;
        if pipelines.len() < MOST_PIPELINE_STEPS {
            pipelines.extend(diagram.operators());
        }
    }

    /// Draws `pattern` with what its operators did.
    pub fn diagram(&self, pattern: &Pattern, names: &Variables) -> Diagram {
        let all = self.operators.borrow();
        let observed = |node: &Pattern| all.get(&std::ptr::from_ref(node));
        let rows = |node: &Pattern| match observed(node) {
            Some(Observed { rows, runs: 1, .. }) => format!(" ({rows} rows)"),
            Some(Observed { rows, runs, .. }) => format!(" ({rows} rows in {runs} runs)"),
            None => String::new(),
        };
        let steps = |node: &Pattern| {
            observed(node).and_then(|observed| observed.steps.clone()).unwrap_or_default()
        };
        draw(pattern, names, &rows, &steps)
    }

    /// The plan as it ran. Pipelines stand in place of the operands that they have evaluated.
    pub fn operators(&self, root: &Pattern, names: &Variables) -> Vec<Operator> {
        let (all, mut operators) = (self.operators.borrow(), Vec::new());
        let mut waiting = vec![(root, 0)];
        while let Some((pattern, depth)) = waiting.pop() {
            let observed = all.get(&std::ptr::from_ref(pattern));
            let operator = operators.push_mut(Operator::new(depth, label(pattern, names)));
            if let Some(observed) = observed.filter(|own| own.runs > 0) {
                (operator.rows, operator.time) = (Some(observed.rows as u64), Some(observed.time));
                operator.estimated_rows = observed.estimated_rows;
            }
            let pipelines = observed.map_or(&[][..], |own| &own.pipelines);
            for step in pipelines {
                operators.push_mut(step.clone()).depth += depth + 1;
            }
            let has_run = |child: &&Pattern| {
                pipelines.is_empty() || all.contains_key(&std::ptr::from_ref(*child))
            };
            waiting.extend(
                pattern
                    .children()
                    .into_iter()
                    .rev()
                    .filter(has_run)
                    .map(|child| (child, depth + 1)),
            );
        }
        operators
    }
}
