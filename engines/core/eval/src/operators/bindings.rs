//! The BINDs just below an operator, which that operator can compute itself.
//!
//! A value that goes straight into a filter, an aggregate or a sort key then needs no id, and each
//! thread computes its own.

use optbench_algebra::{Expression, Pattern, Var, VarSet};

use crate::{Method, Node};

pub(super) struct Bindings<'q> {
    /// The node below the inlined BINDs.
    pub base: &'q Node<'q>,
    /// Each BIND's value, rewritten to read only the base's variables.
    values: Vec<(Var, Expression)>,
}

impl<'q> Bindings<'q> {
    /// Collects the inlined BINDs at `node`, and rewrites `readers` to read only the base's
    /// variables. If a reader cannot be rewritten, no BIND is collected.
    pub fn below(node: &'q Node<'q>, readers: Vec<Expression>) -> (Self, Vec<Expression>) {
        let inlined = Self::of(node).and_then(|bindings| {
            let readers = readers
                .iter()
                .map(|reader| reader.inlining(&bindings.values))
                .collect::<Option<_>>()?;
            Some((bindings, readers))
        });
        inlined.unwrap_or((Self { base: node, values: Vec::new() }, readers))
    }

    fn of(mut base: &'q Node<'q>) -> Option<Self> {
        let mut chain = Vec::new();
        while let (Pattern::Extend { var, value, .. }, Method::Inlined, None) =
            (base.pattern, &base.method, &base.operator)
        {
            chain.push((*var, value));
            base = &base.inputs[0];
        }
        let mut values = Vec::new();
        for (var, value) in chain.into_iter().rev() {
            values.push((var, value.inlining(&values)?));
        }
        (!values.is_empty()).then_some(Self { base, values })
    }

    pub fn binds(&self, var: Var) -> bool {
        self.values.iter().any(|(bound, _)| *bound == var)
    }

    /// The base's variables that the expressions read.
    pub fn columns(&self, readers: &[Expression]) -> Vec<Var> {
        let read =
            readers.iter().fold(VarSet::default(), |read, reader| read.union(&reader.vars()));
        read.intersection(&self.base.pattern.possible()).to_vec()
    }
}

/// Returns an expression for each variable that just reads it.
pub(super) fn plain(vars: &[Var]) -> impl Iterator<Item = Expression> {
    vars.iter().copied().map(Expression::Var)
}
