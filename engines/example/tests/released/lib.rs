//! An engine that replaces only the left join, with nested loops. The parser, the store,
//! the BGPs and all other operators are the shared ones.

use optbench_algebra::Pattern;
use optbench_api::{Context, Engine, Entry, Id, Query, Result, Setup, Sink, UNBOUND};
use optbench_eval::{Executor, NativeBackend, Output, Request, Strategy, Table};

pub const ENTRY: Entry =
    Entry::new("example", "OPTIONAL by nested loops, as a start for your own", open)
        .in_family(optbench_eval::FAMILY);

struct NestedLoops(NativeBackend);

fn open(setup: &Setup) -> Result<Box<dyn Engine>> {
    Ok(Box::new(NestedLoops(NativeBackend::open(setup)?)))
}

impl Engine for NestedLoops {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        let query = query.algebra()?;
        Executor::new(query, &self.0, context).with_strategy(self).answer(&query.pattern, sink)
    }
}

impl Strategy for NestedLoops {
    fn evaluate(
        &self,
        executor: &Executor,
        pattern: &Pattern,
        request: &Request,
        output: Output,
    ) -> Result {
        let Pattern::LeftJoin { left, right, condition: None } = pattern else {
            return executor.apply(pattern, request, output);
        };
        // Both sides get the same columns: those asked for, and then those to join on.
        let wide = request.widened(&left.possible().intersection(&right.possible()));
        let wide = wide.with_candidates(Default::default());
        let (left, right) =
            (rows(&executor.collect(left, &wide)?), rows(&executor.collect(right, &wide)?));
        let compatible =
            |a: &[Id], b: &[Id]| a.iter().zip(b).all(|(a, b)| a == b || *a.max(b) == UNBOUND);
        let (mut joined, unmatched) = (Table::new(&request.vars), vec![UNBOUND; wide.vars.len()]);
        for row in &left {
            executor.context().check()?;
            let mut partners = right.iter().filter(|other| compatible(row, other)).peekable();
            let alone = partners.peek().is_none().then_some(&unmatched);
            for partner in partners.chain(alone) {
                // UNBOUND is the greatest id, so the lesser of two cells is the bound one.
                joined
                    .push(row.iter().zip(partner).map(|(a, b)| *a.min(b)).take(request.vars.len()));
                joined.flush_if_full(output)?;
            }
        }
        joined.flush(output)
    }
}

fn rows(table: &Table) -> Vec<Vec<Id>> {
    (0..table.rows())
        .map(|row| table.columns().iter().map(|column| column[row]).collect())
        .collect()
}
