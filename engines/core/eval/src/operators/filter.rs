//! FILTER, with the BINDs that it computes itself.

use optbench_algebra::{Expression, VarSet};
use optbench_api::{Chunk, Result};

use super::bindings::{Bindings, plain};
use crate::driver::{Step, Stream, Target};
use crate::expression::{Compiled, Input};
use crate::table::Picker;
use crate::{Condition, Executor, Node, Request};

pub(crate) fn filter(
    executor: &Executor,
    input: &Node,
    condition: &Expression,
    request: &Request,
    target: Target,
) -> Result {
    let readers = plain(&request.vars).chain([condition.clone()]).collect();
    let (bindings, readers) = Bindings::below(input, readers);
    let (wanted, condition) = (&readers[..request.vars.len()], &readers[request.vars.len()]);
    let mut kept = request.with_vars(bindings.columns(wanted));
    kept.candidates = request.candidates.filter(|var, _| !bindings.binds(var));
    let scope = bindings.base.pattern.possible();
    let inner = kept.widened(&condition.vars().intersection(&scope));
    let step = Filter { condition, scope, kept: &kept, wanted };
    target.behind(executor, &step, |target| executor.produce(bindings.base, &inner, target))
}

struct Filter<'a> {
    condition: &'a Expression,
    scope: VarSet,
    /// The first columns of the input, from which the wanted values are computed.
    kept: &'a Request,
    wanted: &'a [Expression],
}

impl Step for Filter<'_> {
    fn open<'a>(&'a self, executor: &'a Executor<'a>) -> Stream<'a> {
        let Request { vars, graph, .. } = self.kept;
        let condition = Condition::new(executor, self.condition, self.kept, &self.scope);
        let values: Vec<_> =
            self.wanted.iter().map(|value| Compiled::new(executor, value, vars, graph)).collect();
        let (columns, mut picker) =
            (values.iter().map(Compiled::column).collect::<Option<Vec<_>>>(), Picker::default());
        Box::new(move |chunk, output| {
            picker.emit(chunk, vars.len(), &condition.select(chunk)?, &mut |rows| {
                if let Some(columns) = &columns {
                    return output(&rows.select(columns));
                }
                let input = Input::new(executor, rows);
                let columns =
                    values.iter().map(|value| value.ids(&input)).collect::<Result<Vec<_>>>()?;
                output(&Chunk::new(columns.iter().map(Vec::as_slice), rows.rows()))
            })
        })
    }
}
