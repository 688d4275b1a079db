//! Algorithm 1, with candidate pruning (Section VI).
//!
//! The shared operators carry candidates downwards only where that is sound. They give
//! each UNION branch what the UNION received, and not the rows of earlier branches as the
//! paper has it. They keep inherited candidates out of the right side of OPTIONAL and
//! MINUS, out of EXISTS, and from below a LIMIT.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use optbench_algebra::{Bgp, Pattern, Var};
use optbench_api::{Context, Result};
use optbench_eval::{Candidates, Estimate, Executor, Output, Request, Strategy, Table};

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
    /// The most rows that each BGP gave, by its address in the plan.
    bgp_rows: RefCell<HashMap<*const Pattern, usize>>,
    pruned_bgps: Cell<usize>,
}

impl Strategy for Evaluation {
    fn evaluate(
        &self,
        executor: &Executor,
        pattern: &Pattern,
        request: &Request,
        output: Output,
    ) -> Result {
        match pattern {
            Pattern::Bgp(bgp) => {
                let (threshold, vars) = (self.threshold(bgp), bgp.vars());
                let candidates = request
                    .candidates
                    .filter(|var, set| vars.contains(var) && (set.size() as f64) < threshold);
                self.pruned_bgps.update(|count| count + usize::from(!candidates.is_empty()));
                let mut rows = 0;
                let outcome =
                    executor.apply(pattern, &request.with_candidates(candidates), &mut |chunk| {
                        rows += chunk.rows();
                        output(chunk)
                    });
                let mut bgp_rows = self.bgp_rows.borrow_mut();
                let most = bgp_rows.entry(pattern).or_default();
                *most = rows.max(*most);
                outcome
            }
            Pattern::Join { right, .. }
            | Pattern::LeftJoin { right, .. }
            | Pattern::Minus { right, .. } => {
                let highest = self.highest_threshold(right);
                let useful = |left: &Table, shared: &[Var]| match self.pruning {
                    Pruning::Never => Candidates::default(),
                    _ => {
                        Candidates::of(left, shared).filter(|_, set| (set.size() as f64) < highest)
                    }
                };
                // A left side with fewer rows than the threshold is sure to prune.
                let held_rows = if self.materialises { usize::MAX } else { highest as usize };
                executor.join_whole(pattern, request, held_rows, &useful, output)
            }
            _ => executor.apply(pattern, request, output),
        }
    }

    fn takes_parts_of_bgps(&self) -> bool {
        true
    }
}

impl Evaluation {
    pub fn new(pruning: Pruning, materialises: bool) -> Self {
        Self { pruning, materialises, bgp_rows: RefCell::default(), pruned_bgps: Cell::new(0) }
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

    /// Of the BGPs in `operand`. A property path, which has no estimate, takes candidates too.
    fn highest_threshold(&self, operand: &Pattern) -> f64 {
        let thresholds = bgps(operand).into_iter().map(|(_, bgp)| self.threshold(bgp));
        thresholds.fold(self.threshold(&Bgp::default()), f64::max)
    }

    pub fn report(&self, plan: &Pattern, context: &Context) {
        context.count("pruned_bgps", self.pruned_bgps.get() as f64);
        context.count("join_space", self.join_space(plan));
    }

    /// `JS` of Section VII-A, over the rows that the BGPs actually gave.
    fn join_space(&self, plan: &Pattern) -> f64 {
        let operands = plan.children().into_iter().map(|child| self.join_space(child));
        match plan {
            Pattern::Bgp(_) => self
                .bgp_rows
                .borrow()
                .get(&std::ptr::from_ref(plan))
                .map_or(0.0, |&rows| rows as f64),
            Pattern::Union(_) => operands.sum(),
            _ => operands.fold(1.0, |product, operand| (product * operand).min(1e150)),
        }
    }
}
