//! What each node of a plan did, over all its runs and threads, in a query that is being explained.

mod steps;

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::ThreadId;
use std::time::{Duration, Instant};

use optbench_algebra::Variables;
use optbench_api::{Operator, Result, Section};
pub(crate) use steps::{Heading, Measures, StepProfile};

use crate::driver::{Step, Stream, Target};
use crate::explain::{draw, node_label};
use crate::{Executor, Node};

/// The profiles of a plan's nodes, indexed by node id.
pub(crate) struct Profile(Vec<NodeProfile>);

pub(crate) struct NodeProfile {
    observed: Mutex<Observed>,
    /// Only the time of the query's own thread counts towards a node's time.
    leader: ThreadId,
}

#[derive(Default)]
struct Observed {
    rows: u64,
    runs: usize,
    /// This includes `consumer_time`, which is spent downstream on the node's rows.
    time: Duration,
    consumer_time: Duration,
    estimated_rows: Option<f64>,
    /// The steps of a BGP's first run.
    bgp_steps: Vec<String>,
    /// The lookups that have evaluated the node, with all its inputs.
    pipelines: Vec<StepProfile>,
}

impl NodeProfile {
    fn observed(&self) -> MutexGuard<'_, Observed> {
        self.observed.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn measure(
        &self,
        executor: &Executor,
        target: Target,
        run: impl FnOnce(Target) -> Result,
    ) -> Result {
        let start = Instant::now();
        let outcome = target.behind(executor, self, run);
        let mut observed = self.observed();
        observed.runs += 1;
        observed.time += start.elapsed();
        outcome
    }

    /// Keeps the steps of a BGP's first run, and adds up the estimates of all.
    pub fn add_bgp_plan(&self, estimated_rows: f64, steps: impl FnOnce() -> Vec<String>) {
        let mut observed = self.observed();
        if observed.estimated_rows.is_none() {
            observed.bgp_steps = steps();
        }
        *observed.estimated_rows.get_or_insert(0.0) += estimated_rows;
    }

    pub fn add_pipelines(&self, pipelines: Vec<StepProfile>) {
        steps::merge(&mut self.observed().pipelines, pipelines);
    }
}

impl Step for NodeProfile {
    fn open<'a>(&'a self, _: &'a Executor<'a>) -> Stream<'a> {
        let is_leader = std::thread::current().id() == self.leader;
        Box::new(move |chunk, output| {
            let start = Instant::now();
            let outcome = output(chunk);
            let mut observed = self.observed();
            observed.rows += chunk.rows() as u64;
            if is_leader {
                observed.consumer_time += start.elapsed();
            }
            outcome
        })
    }

    fn is_transparent(&self) -> bool {
        true
    }

    fn note_weights(&self, weights: &[u64]) {
        let mut observed = self.observed();
        observed.rows =
            weights.iter().fold(observed.rows, |rows, &weight| rows.saturating_add(weight));
    }
}

impl Profile {
    pub fn of(plan: &Node) -> Self {
        let leader = std::thread::current().id();
        Self(
            (0..=plan.last_id())
                .map(|_| NodeProfile { observed: Mutex::default(), leader })
                .collect(),
        )
    }

    pub fn node(&self, node: &Node) -> &NodeProfile {
        &self.0[node.id]
    }

    /// Adds the steps of each group of lookups to the explanation, and then the whole plan as it ran.
    pub fn report(&self, plan: &Node, executor: &Executor) {
        let (context, names) = (executor.context(), &executor.query().variables);
        for observed in self.0.iter().map(NodeProfile::observed) {
            if !observed.pipelines.is_empty() {
                context.explain(|| Section::diagram("Steps", steps::draw(&observed.pipelines)));
            }
        }
        let rows = |node: &Node| match *self.node(node).observed() {
            Observed { runs: 0, .. } => String::new(),
            Observed { rows, runs: 1, .. } => format!(" ({rows} rows)"),
            Observed { rows, runs, .. } => format!(" ({rows} rows in {runs} runs)"),
        };
        let steps = |node: &Node| self.node(node).observed().bgp_steps.clone();
        context.explain(|| Section::diagram("Execution", draw(plan, names, &rows, &steps)));
        context.observe(|| self.operators(plan, names));
    }

    /// The plan as it ran. Pipelines stand in place of the inputs that they have evaluated.
    fn operators(&self, root: &Node, names: &Variables) -> Vec<Operator> {
        let (mut operators, mut waiting) = (Vec::new(), vec![(root, 0)]);
        while let Some((node, depth)) = waiting.pop() {
            let observed = self.node(node).observed();
            let operator = operators.push_mut(Operator::new(depth, node_label(node, names)));
            if observed.runs > 0 {
                operator.rows = Some(observed.rows);
                operator.time = Some(observed.time.saturating_sub(observed.consumer_time));
                operator.estimated_rows = observed.estimated_rows;
            }
            for step in steps::draw(&observed.pipelines).operators() {
                operators.push_mut(step).depth += depth + 1;
            }
            if observed.pipelines.is_empty() {
                waiting.extend(node.inputs.iter().rev().map(|input| (input, depth + 1)));
            }
        }
        operators
    }
}
