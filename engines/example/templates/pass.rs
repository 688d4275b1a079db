//! Passes of one's own, on top of `hybrid`: one rewrites the algebra, and one hands sets of ids to scans.

use optbench_eval::algebra::{Bgp, Expression, Pattern};
use optbench_eval::api::{Entry, Result};
use optbench_eval::{Candidates, Executor, Node, Optimiser, Pass, Request};

pub const ENTRY: Entry =
    optbench_eval::engine!("example", "hybrid with passes of my own", optimiser);

fn optimiser() -> Optimiser {
    optbench_hybrid::optimiser()
        .with_pass(Pass::on_algebra("drop-bound", drop_bound))
        .with_pass(Pass::on_plan("restrict-optionals", restrict_optionals))
}

/// Drops `FILTER(BOUND(?x))` where every row binds `?x`.
fn drop_bound(pattern: &mut Pattern, _: &Executor) -> Result {
    pattern.rewrite(&mut |part| {
        if let Pattern::Filter { input, condition: Expression::Bound(var) } = part
            && input.certain().contains(*var)
        {
            *part = std::mem::take(input);
        }
    });
    Ok(())
}

/// In `BGP OPTIONAL { … }`, restricts the right side to the values that the BGP's first pattern has.
fn restrict_optionals(node: &mut Node, executor: &Executor) -> Result {
    // The values are taken from the default graph, so they say nothing about another.
    if let Pattern::Graph { .. } = node.pattern {
        return Ok(());
    }
    if let Pattern::LeftJoin { left, right, .. } = node.pattern
        && let Pattern::Bgp(bgp) = &**left
    {
        let first: Bgp = bgp.triples().iter().take(1).cloned().collect();
        let shared = first.vars().intersection(&right.possible()).to_vec();
        let request = Request { graph: executor.default_graph().clone(), ..Request::new(shared) };
        let matches = executor
            .table(&request, |request, output| executor.match_bgp(&first, request, output))?;
        node.inputs[1].restrict(&Candidates::of(&matches, &request.vars));
    }
    node.inputs.iter_mut().try_for_each(|input| restrict_optionals(input, executor))
}
