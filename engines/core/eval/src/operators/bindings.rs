//! The BINDs just below an operator, which that operator can compute itself.
//!
//! A value that goes straight into a filter, an aggregate or a sort key then needs no id, and each
//! thread computes its own.

use optbench_algebra::{Expression, Pattern, Var, VarSet};

const MAX_BINDINGS: usize = 32;

pub(super) struct Bindings<'q> {
    /// What lies below them.
    pub base: &'q Pattern,
    /// In terms of the base's variables.
    values: Vec<(Var, Expression)>,
}

impl<'q> Bindings<'q> {
    /// Also gives the `readers` in terms of the base. It takes no BIND if one of them does not allow that.
    pub fn below(pattern: &'q Pattern, readers: Vec<Expression>) -> (Self, Vec<Expression>) {
        let inlined = Self::of(pattern).and_then(|bindings| {
            let readers =
                readers.iter().map(|own| own.inlining(&bindings.values)).collect::<Option<_>>()?;
            Some((bindings, readers))
        });
        inlined.unwrap_or((Self { base: pattern, values: Vec::new() }, readers))
    }

    fn of(mut base: &'q Pattern) -> Option<Self> {
        let mut chain = Vec::new();
        // Engines plan a BIND of a constant with the patterns around it.
        while let Pattern::Extend { input, var, value } = base
            && !matches!(value, Expression::Constant(_))
            && chain.len() < MAX_BINDINGS
        {
            // Each use would draw another random value, or test the pattern again.
            if !value.is_deterministic() || value.has_exists() {
                return None;
            }
            chain.push((*var, value));
            base = input;
        }
        let mut values = Vec::new();
        for (var, value) in chain.into_iter().rev() {
            values.push((var, value.inlining(&values)?));
        }
        (!values.is_empty()).then_some(Self { base, values })
    }

    pub fn binds(&self, var: Var) -> bool {
        self.values.iter().any(|(own, _)| *own == var)
    }

    /// The base's variables that the expressions read.
    pub fn columns(&self, readers: &[Expression]) -> Vec<Var> {
        let read = readers.iter().fold(VarSet::default(), |read, own| read.union(&own.vars()));
        read.intersection(&self.base.possible()).to_vec()
    }
}

/// Readers of the variables themselves.
pub(super) fn plain(vars: &[Var]) -> impl Iterator<Item = Expression> {
    vars.iter().copied().map(Expression::Var)
}
