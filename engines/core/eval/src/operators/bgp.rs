//! A BGP, by the plan that the BGP planner makes for the request's candidates.

use optbench_algebra::Bgp;
use optbench_api::Result;

use super::join::Operands;
use crate::bgp::{Pipeline, Plan, Setting, plan};
use crate::driver::{self, Target};
use crate::join::{Blocks, JoinSpec};
use crate::{Candidates, Executor, Node, Request, host};

/// Evaluates a BGP. With `keeps_order`, its patterns are joined in the given order. The profile is
/// recorded under `node`.
pub(crate) fn bgp(
    executor: &Executor,
    bgp: &Bgp,
    keeps_order: bool,
    node: Option<&Node>,
    request: &Request,
    target: Target,
) -> Result {
    let profile = executor.profile.zip(node).map(|(profile, node)| profile.node(node));
    if let Some(host) = executor.environment().host {
        if let Some(profile) = profile {
            profile.add_bgp_plan(executor.estimate(bgp, &request.graph)?.0.rows, Vec::new);
        }
        return target
            .alone(|output| host::match_bgp(host, executor.environment(), bgp, request, output));
    }
    let setting =
        Setting { keeps_order, ..executor.backend().setting(&request.graph, executor.terms())? };
    let plan = plan(bgp, &setting, &request.candidates);
    if let Some(profile) = profile {
        profile.add_bgp_plan(plan.estimate().rows, || plan.describe(&executor.query().variables));
    }
    run(executor, &plan, request, target)
}

fn run(executor: &Executor, plan: &Plan, request: &Request, target: Target) -> Result {
    match plan {
        Plan::Nothing => Ok(()),
        Plan::Pipeline { vars, steps } => {
            let (kernels, context) = (executor.backend().kernels, executor.context());
            // A plan that does not start with a scan gets one morsel, and ignores it.
            let values = plan.scanned_values().unwrap_or(1);
            driver::run_morsels(executor, request, target, values, &|_, morsels, output| {
                let mut pipeline = Pipeline::new(steps, vars, &[], &request.vars, kernels);
                for morsel in morsels {
                    pipeline.scan(morsel, context, output)?;
                }
                Ok(())
            })
        }
        Plan::HashJoin { left, right, .. } => {
            let (left_scope, right_scope) = (left.vars(), right.vars());
            let keys = left_scope.intersection(&right_scope);
            let read = keys.union(&request.vars[..].into());
            let [left_request, right_request] = [left_scope, right_scope]
                .map(|scope| request.with_vars(scope.intersection(&read).to_vec()));
            let operands = Operands {
                spec: JoinSpec::inner(&left_request.vars, &right_request.vars, &request.vars),
                blocks: Blocks::of(executor.thresholds().block_rows),
                keys: &|| keys.to_vec(),
                is_right_repeatable: &|| true,
                candidates: &|_| Candidates::NONE,
                left: &|target| run(executor, left, &left_request, target),
                right: &|_, target| run(executor, right, &right_request, target),
            };
            operands.join(executor, request, target)
        }
    }
}
