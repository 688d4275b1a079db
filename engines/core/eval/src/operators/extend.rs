//! BIND. A whole chain is evaluated at once, so that `BNODE("x")` is one node throughout a row.

use optbench_algebra::{Pattern, Var, VarSet};
use optbench_api::{Chunk, Result};

use crate::evaluator::Evaluator;
use crate::expression::{Compiled, Input};
use crate::table::rearrange;
use crate::{Output, Request};

/// For how long the ids of computed values must be good.
#[derive(Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Lifetime {
    Query,
    /// Until the output has taken their chunk, which it only writes as text.
    Chunk,
}

pub(crate) fn extend(
    evaluator: &dyn Evaluator,
    pattern: &Pattern,
    request: &Request,
    lifetime: Lifetime,
    output: Output,
) -> Result {
    let binds = Binds::compile(evaluator, pattern, request, lifetime);
    evaluator.run(binds.input, &binds.request, &mut |chunk| binds.apply(chunk, output))
}

/// The BINDs at the top of a pattern, for one thread.
pub struct Binds<'a> {
    evaluator: &'a dyn Evaluator,
    input: &'a Pattern,
    request: Request,
    /// Each with whether its ids may be passing ones.
    values: Vec<(Compiled<'a>, bool)>,
    /// The input's columns, and then those of the values.
    vars: Vec<Var>,
    wanted: Vec<Var>,
}

impl<'a> Binds<'a> {
    pub(crate) fn compile(
        evaluator: &'a dyn Evaluator,
        mut input: &'a Pattern,
        outer: &Request,
        lifetime: Lifetime,
    ) -> Self {
        let mut read = VarSet::from(&outer.vars[..]);
        let (mut bindings, mut read_by_binds) = (Vec::new(), VarSet::default());
        while let Pattern::Extend { input: below, var, value } = input {
            if read.contains(*var) {
                read = read.difference(&[*var][..].into()).union(&value.vars());
                let may_pass = lifetime == Lifetime::Chunk && !read_by_binds.contains(*var);
                read_by_binds = read_by_binds.union(&value.vars());
                bindings.push((*var, value, may_pass));
            }
            input = below;
        }
        let request = outer.with_vars(read.intersection(&input.possible()).to_vec());
        let (mut vars, mut values) = (request.vars.clone(), Vec::new());
        for (var, value, may_pass) in bindings.into_iter().rev() {
            values.push((Compiled::new(evaluator, value, &vars, &request.graph), may_pass));
            vars.push(var);
        }
        Self { evaluator, input, request, values, vars, wanted: outer.vars.clone() }
    }

    /// What is wanted of the pattern below the BINDs.
    pub fn request(&self) -> &Request {
        &self.request
    }

    /// Sends rows of that pattern on, with their values.
    pub fn apply(&self, chunk: &Chunk, output: Output) -> Result {
        let first_row = self.evaluator.environment().reserve_blank_nodes(chunk.rows());
        let (terms, mut computed) = (self.evaluator.terms(), Vec::new());
        let is_crowded = self.values.iter().any(|(_, may_pass)| *may_pass) && terms.is_crowded();
        if is_crowded {
            terms.forget_passing();
        }
        for (value, may_pass) in &self.values {
            let columns = chunk.columns().iter().copied().chain(computed.iter().map(Vec::as_slice));
            let input = Input { chunk: &Chunk::new(columns, chunk.rows()), first_row };
            let ids = if is_crowded && *may_pass {
                value.ids_by(&input, |text| terms.passing(text))
            } else {
                value.ids(&input)
            }?;
            computed.push(ids);
        }
        let columns = chunk.columns().iter().copied().chain(computed.iter().map(Vec::as_slice));
        output(&rearrange(&Chunk::new(columns, chunk.rows()), &self.vars, &self.wanted))
    }
}
