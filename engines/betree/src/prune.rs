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
    /// The rows that each BGP gave, by its address in the plan.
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
        match (pattern, &self.pruning) {
            (Pattern::Bgp(bgp), _) => {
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
                *self.bgp_rows.borrow_mut().entry(pattern).or_default() += rows;
                outcome
            }
            (_, Pruning::Never) => executor.apply(pattern, request, output),
            (Pattern::Join { .. } | Pattern::LeftJoin { .. } | Pattern::Minus { .. }, _) => {
                // With no useful candidates, the right side is evaluated once for all left rows.
                let highest = self.highest_threshold();
                let useful = |left: &Table, shared: &[Var]| {
                    Candidates::of(left, shared).filter(|_, set| (set.size() as f64) < highest)
                };
                executor.join(pattern, request, &useful, output)
            }
            _ => executor.apply(pattern, request, output),
        }
    }
}

impl Evaluation {
    pub fn new(pruning: Pruning) -> Self {
        Self { pruning, bgp_rows: RefCell::default(), pruned_bgps: Cell::new(0) }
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

    fn highest_threshold(&self) -> f64 {
        match &self.pruning {
            Pruning::Below { estimates, fixed_threshold } => {
                estimates.values().map(|estimate| estimate.rows).fold(*fixed_threshold, f64::max)
            }
            _ => self.threshold(&Bgp::default()),
        }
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
