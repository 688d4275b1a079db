//! An operator of one's own: OPTIONAL by nested loops. The rest of the engine is `hybrid`.

use optbench_eval::algebra::Pattern;
use optbench_eval::api::{Entry, Id, Result, UNBOUND};
use optbench_eval::{Candidates, Executor, Job, Node, Operator, Optimiser, Pass, Request, Table};

pub const ENTRY: Entry = optbench_eval::engine!(
    "example",
    "OPTIONAL by nested loops, as a start for your own",
    optimiser
);

fn optimiser() -> Optimiser {
    optbench_hybrid::optimiser().with_pass(Pass::on_plan("nested-loops", choose_nested_loops))
}

/// Puts the operator into each OPTIONAL that has no condition.
fn choose_nested_loops(plan: &mut Node, _: &Executor) -> Result {
    plan.for_each_mut(&mut |node| {
        if let Pattern::LeftJoin { condition: None, .. } = node.pattern {
            node.operator = Some(Box::new(NestedLoops));
        }
    });
    Ok(())
}

struct NestedLoops;

impl Operator for NestedLoops {
    fn name(&self) -> &str {
        "nested loops"
    }

    fn run(&self, job: Job) -> Result {
        let Job { executor, node, request, .. } = job;
        let (left, right) = (&node.inputs[0], &node.inputs[1]);
        // Both sides get the same columns: those asked for, and then those to join on.
        let shared = left.pattern.possible().intersection(&right.pattern.possible());
        let wide = request.widened(&shared).with_candidates(Candidates::NONE);
        let (left, right) = (rows(executor, left, &wide)?, rows(executor, right, &wide)?);
        let unmatched = vec![UNBOUND; wide.vars.len()];

        // Each thread gets some of the left rows.
        job.in_morsels(left.len(), |executor, morsels, output| {
            let mut joined = Table::new(&request.vars);
            for row in morsels.flat_map(|morsel| &left[morsel]) {
                executor.context().check()?;
                let mut partners =
                    right.iter().filter(|other| are_compatible(row, other)).peekable();
                let alone = partners.peek().is_none().then_some(&unmatched);
                for partner in partners.chain(alone) {
                    // UNBOUND is the greatest id, so the lesser of two cells is the bound one.
                    joined.push(
                        row.iter().zip(partner).map(|(a, b)| *a.min(b)).take(request.vars.len()),
                    );
                    joined.flush_if_full(output)?;
                }
            }
            joined.flush(output)
        })
    }
}

fn are_compatible(a: &[Id], b: &[Id]) -> bool {
    a.iter().zip(b).all(|(a, b)| a == b || *a.max(b) == UNBOUND)
}

fn rows(executor: &Executor, node: &Node, request: &Request) -> Result<Vec<Vec<Id>>> {
    let table =
        executor.table(request, |request, output| executor.evaluate(node, request, output))?;
    Ok((0..table.rows())
        .map(|row| table.columns().iter().map(|column| column[row]).collect())
        .collect())
}
