//! Joins and filters between an engine's threads and a breaker.
//!
//! Each thread probes and filters its own rows on their way to its consumer, as in Leis et al.,
//! "Morsel-Driven Parallelism". A join's left side is its build side.

use optbench_algebra::{Expression, Pattern, Var, VarSet};
use optbench_api::{Chunk, Error, Result};

use crate::evaluator::{Breaker, Consumer, Evaluator};
use crate::expression::Condition;
use crate::{Candidates, IndexedTable, Picker, Request, Table, joins_by_value};

/// Each thread indexes the build side for itself, so a larger one is probed by one thread.
const MAX_COPIED_ROWS: usize = 1 << 18;
/// What a table and its index take for each row, beside its cells.
const ROW_BYTES: usize = 48;

/// Returns whether the pattern's top operator could go between. If not, the breaker has got nothing.
pub(crate) fn gather_through(
    evaluator: &dyn Evaluator,
    pattern: &Pattern,
    request: &Request,
    breaker: &dyn Breaker,
) -> Result<bool> {
    match pattern {
        Pattern::Filter { input, condition }
            if !joins_by_value(pattern) && !matches!(**input, Pattern::Extend { .. }) =>
        {
            let scope = input.possible();
            let inner = request.widened(&condition.vars().intersection(&scope));
            evaluator.gather(input, &inner, &Filtering { condition, request, scope, breaker })?;
            Ok(true)
        }
        Pattern::Join { left, right } => join(evaluator, left, right, request, breaker),
        _ => Ok(false),
    }
}

fn join(
    evaluator: &dyn Evaluator,
    left: &Pattern,
    right: &Pattern,
    request: &Request,
    breaker: &dyn Breaker,
) -> Result<bool> {
    let keys = left.possible().intersection(&right.possible());
    if keys != left.certain().intersection(&right.certain()) {
        return Ok(false);
    }
    let read = keys.union(&request.vars[..].into());
    let [building, mut probing] =
        [left, right].map(|side| request.with_vars(read.intersection(&side.possible()).to_vec()));
    let (mut table, mut reservation) =
        (Table::new(&building.vars), evaluator.environment().reservation());
    let mut fits = true;
    let outcome = evaluator.run(left, &building, &mut |chunk| {
        table.append(chunk);
        fits = reservation.hold(table.rows() * (ROW_BYTES + 12 * building.vars.len()));
        if fits { Ok(()) } else { Err(Error::Stopped) }
    });
    // The ordinary join can spill.
    if !fits || outcome.map(|()| table.rows() == 0)? {
        return Ok(fits);
    }
    let keys = keys.to_vec();
    probing.candidates = Candidates::of(&table, &keys).and(&request.candidates);
    let join = Probing { table, keys, input: &probing.vars, wanted: &request.vars, breaker };
    if join.table.rows() <= MAX_COPIED_ROWS {
        evaluator.gather(right, &probing, &join)?;
    } else {
        let mut consumer = join.consumer(evaluator)?;
        evaluator.run(right, &probing, &mut |chunk| consumer.push(chunk, None))?;
        consumer.finish()?;
    }
    Ok(true)
}

struct Probing<'a> {
    table: Table,
    keys: Vec<Var>,
    input: &'a [Var],
    wanted: &'a [Var],
    breaker: &'a dyn Breaker,
}

impl Breaker for Probing<'_> {
    fn consumer<'a>(&'a self, evaluator: &'a dyn Evaluator) -> Result<Box<dyn Consumer + 'a>> {
        let mut table = IndexedTable::new(self.table.clone(), self.keys.clone());
        let pass = move |chunk: &Chunk, next: &mut dyn Consumer| {
            table.join(chunk, self.input, self.wanted, &mut |rows| {
                evaluator.environment().context.check().and_then(|()| next.push(rows, None))
            })
        };
        Ok(Box::new(Before { pass, next: self.breaker.consumer(evaluator)? }))
    }
}

struct Filtering<'a> {
    condition: &'a Expression,
    request: &'a Request,
    scope: VarSet,
    breaker: &'a dyn Breaker,
}

impl Breaker for Filtering<'_> {
    fn consumer<'a>(&'a self, evaluator: &'a dyn Evaluator) -> Result<Box<dyn Consumer + 'a>> {
        let condition = Condition::compile(evaluator, self.condition, self.request, &self.scope);
        let (width, mut picker) = (self.request.vars.len(), Picker::default());
        let pass = move |chunk: &Chunk, next: &mut dyn Consumer| {
            picker.emit(chunk, width, &condition.select(chunk)?, &mut |rows| next.push(rows, None))
        };
        Ok(Box::new(Before { pass, next: self.breaker.consumer(evaluator)? }))
    }
}

/// An operator that streams, ahead of a consumer.
struct Before<'a, F> {
    pass: F,
    next: Box<dyn Consumer + 'a>,
}

impl<F: FnMut(&Chunk, &mut dyn Consumer) -> Result> Consumer for Before<'_, F> {
    fn push(&mut self, chunk: &Chunk, _: Option<&[u64]>) -> Result {
        (self.pass)(chunk, &mut *self.next)
    }

    fn finish(self: Box<Self>) -> Result {
        self.next.finish()
    }
}
