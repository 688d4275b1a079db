//! BIND. A whole chain is evaluated at once, so that `BNODE("x")` is one node throughout a row.

use optbench_algebra::{Expression, Pattern, Var, VarSet};
use optbench_api::{Chunk, Result};

use crate::driver::{Step, Stream, Target};
use crate::expression::{Compiled, Input};
use crate::table::rearrange;
use crate::{Executor, Method, Node, Request};

pub(crate) fn extend(
    executor: &Executor,
    node: &Node,
    request: &Request,
    target: Target,
) -> Result {
    let (mut input, mut binds) = (node, Vec::new());
    let (mut read, mut read_by_binds) = (VarSet::from(&request.vars[..]), VarSet::default());
    while let Pattern::Extend { var, value, .. } = input.pattern {
        if read.contains(*var) {
            read = read.difference(&[*var][..].into()).union(&value.vars());
            let is_only_written = target.is_text() && !read_by_binds.contains(*var);
            read_by_binds = read_by_binds.union(&value.vars());
            binds.push(Bind { var: *var, value, is_only_written });
        }
        input = &input.inputs[0];
        if input.operator.is_some() || matches!(input.method, Method::Lookups(..)) {
            break;
        }
    }
    binds.reverse();
    let inner = request.with_vars(read.intersection(&input.pattern.possible()).to_vec());
    if binds.is_empty() && inner.vars == request.vars {
        return executor.produce(input, &inner, target);
    }
    let step = Binds { binds, input: &inner, wanted: &request.vars };
    target.behind(executor, &step, |target| executor.produce(input, &inner, target))
}

struct Bind<'a> {
    var: Var,
    value: &'a Expression,
    /// Whether its values become text at once, so that their ids need not outlast the chunk.
    is_only_written: bool,
}

struct Binds<'a> {
    binds: Vec<Bind<'a>>,
    input: &'a Request,
    wanted: &'a [Var],
}

impl Step for Binds<'_> {
    fn open<'a>(&'a self, executor: &'a Executor<'a>) -> Stream<'a> {
        let (mut vars, mut values) = (self.input.vars.clone(), Vec::new());
        for bind in &self.binds {
            values.push(Compiled::new(executor, bind.value, &vars, &self.input.graph));
            vars.push(bind.var);
        }
        Box::new(move |chunk, output| {
            let first_row = executor.environment().reserve_blank_nodes(chunk.rows());
            let (terms, mut computed) = (executor.terms(), Vec::new());
            let is_crowded =
                self.binds.iter().any(|bind| bind.is_only_written) && terms.is_crowded();
            if is_crowded {
                terms.forget_passing();
            }
            for (value, bind) in values.iter().zip(&self.binds) {
                let columns =
                    chunk.columns().iter().copied().chain(computed.iter().map(Vec::as_slice));
                let input = Input { chunk: &Chunk::new(columns, chunk.rows()), first_row };
                let ids = if is_crowded && bind.is_only_written {
                    value.ids_by(&input, |text| terms.passing(text))
                } else {
                    value.ids(&input)
                }?;
                computed.push(ids);
            }
            let columns = chunk.columns().iter().copied().chain(computed.iter().map(Vec::as_slice));
            output(&rearrange(&Chunk::new(columns, chunk.rows()), &vars, self.wanted))
        })
    }
}
