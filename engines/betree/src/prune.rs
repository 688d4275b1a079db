//! Algorithm 1, with candidate pruning (Section VI).
//!
//! The shared operators carry candidates downwards only where that is sound. They give
//! each UNION branch what the UNION received, and not the rows of earlier branches as the
//! paper has it. They keep inherited candidates out of the right side of OPTIONAL and
//! MINUS, out of EXISTS, and from below a LIMIT.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::sync::atomic::AtomicUsize;

use optbench_algebra::{Bgp, Pattern};
use optbench_api::{Context, Result};
use optbench_eval::{Estimate, Job, Method, Node, Operator};

use crate::path::bgps;

pub(crate) enum Pruning {
    Never,
    Always,
    /// With sets smaller than the BGP's estimated rows, where transformation has
    /// estimated them, and else smaller than the fixed threshold.
    Below {
        estimates: HashMap<Bgp, Estimate>,
        fixed_threshold: f64,
    },
}

pub(crate) struct Evaluation {
    pruning: Pruning,
    /// Whether each join holds its whole left side, as in Algorithm 1.
    materialises: bool,
    /// The most rows that each BGP gave, by the id of its node.
    bgp_rows: RefCell<HashMap<usize, usize>>,
    pruned_bgps: Cell<usize>,
}

/// A BGP that takes only the candidates below its threshold, and notes its rows.
struct PrunedBgp<'a> {
    evaluation: &'a Evaluation,
    threshold: f64,
}

impl Operator for PrunedBgp<'_> {
    fn name(&self) -> &str {
        ""
    }

    fn run(&self, job: Job) -> Result {
        let (Evaluation { bgp_rows, pruned_bgps, .. }, node, request) =
            (self.evaluation, job.node, job.request);
        let vars = node.pattern.possible();
        let candidates = request
            .candidates
            .filter(|var, set| vars.contains(var) && (set.size() as f64) < self.threshold);
        pruned_bgps.update(|count| count + usize::from(!candidates.is_empty()));
        let rows = AtomicUsize::new(0);
        let outcome = job.delegate_counting(&request.with_candidates(candidates), &rows);
        let mut bgp_rows = bgp_rows.borrow_mut();
        let most = bgp_rows.entry(node.id).or_default();
        *most = rows.into_inner().max(*most);
        outcome
    }
}

impl Evaluation {
    pub fn new(pruning: Pruning, materialises: bool) -> Self {
        Self { pruning, materialises, bgp_rows: RefCell::default(), pruned_bgps: Cell::new(0) }
    }

    /// Gives each join and each BGP of the plan its threshold.
    pub fn prune<'a>(&'a self, plan: &mut Node<'a>) {
        plan.for_each_mut(&mut |node| match (node.pattern, &node.method) {
            (Pattern::Bgp(bgp), _) => {
                node.operator =
                    Some(Box::new(PrunedBgp { evaluation: self, threshold: self.threshold(bgp) }))
            }
            (
                Pattern::Join { right, .. }
                | Pattern::LeftJoin { right, .. }
                | Pattern::Minus { right, .. },
                Method::Plain,
            ) => {
                let values_below = self.highest_threshold(right);
                // A left side with fewer rows than the threshold is sure to prune.
                let held_rows =
                    Some(if self.materialises { usize::MAX } else { values_below as usize });
                node.method = Method::Pruning(optbench_eval::Pruning { values_below, held_rows });
            }
            _ => {}
        });
    }

    fn threshold(&self, bgp: &Bgp) -> f64 {
        match &self.pruning {
            Pruning::Never => 0.0,
            Pruning::Always => f64::INFINITY,
            Pruning::Below { estimates, fixed_threshold } => {
                estimates.get(bgp).map_or(*fixed_threshold, |estimate| estimate.rows)
            }
        }
    }

    /// Returns the highest threshold of the BGPs in `operand`. A property path, which has no
    /// estimate, takes candidates too.
    fn highest_threshold(&self, operand: &Pattern) -> f64 {
        let thresholds = bgps(operand).into_iter().map(|(_, bgp)| self.threshold(bgp));
        thresholds.fold(self.threshold(&Bgp::default()), f64::max)
    }

    pub fn report(&self, plan: &Node, context: &Context) {
        context.count("pruned_bgps", self.pruned_bgps.get() as f64);
        context.count("join_space", self.join_space(plan));
    }

    /// `JS` of Section VII-A, over the rows that the BGPs actually gave.
    fn join_space(&self, plan: &Node) -> f64 {
        let operands = plan.inputs.iter().map(|child| self.join_space(child));
        match plan.pattern {
            Pattern::Bgp(_) => {
                self.bgp_rows.borrow().get(&plan.id).map_or(0.0, |&rows| rows as f64)
            }
            Pattern::Union(_) => operands.sum(),
            _ => operands.fold(1.0, |product, operand| (product * operand).min(1e150)),
        }
    }
}
