//! Expressions, sort keys and aggregates.

use oxrdf::Term;
pub use spargebra::algebra::{AggregateFunction, Function};

use crate::{Pattern, Var, VarSet};

#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    Var(Var),
    Constant(Term),
    Bound(Var),
    Exists(Box<Pattern>),
    Call(Operator, Vec<Self>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Not,
    Equal,
    SameTerm,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// The first argument is tested against the rest.
    In,
    Add,
    Subtract,
    Multiply,
    Divide,
    UnaryPlus,
    UnaryMinus,
    If,
    Coalesce,
    Function(Function),
}

impl Operator {
    /// Whether equal arguments always give equal results within one query.
    pub fn is_deterministic(&self) -> bool {
        use Function::{BNode, Rand, StrUuid, Uuid};
        !matches!(self, Self::Function(Rand | Uuid | StrUuid | BNode))
    }
}

impl Expression {
    /// Calls `visit` on this expression and its arguments. It does not enter EXISTS.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        visit(self);
        if let Self::Call(_, arguments) = self {
            arguments.iter().for_each(|argument| argument.walk(visit));
        }
    }

    /// Every variable written in the expression, inside EXISTS too.
    pub fn vars(&self) -> VarSet {
        let mut vars = VarSet::default();
        self.walk(&mut |node| match node {
            Self::Var(var) | Self::Bound(var) => vars.insert(*var),
            Self::Exists(pattern) => vars = vars.union(&pattern.mentioned()),
            Self::Constant(_) | Self::Call(..) => {}
        });
        vars
    }

    /// The operands of the top-level `&&`s, left to right. A row passes a filter
    /// exactly if it passes each of them.
    pub fn conjuncts(&self) -> Vec<&Self> {
        let (mut conjuncts, mut waiting) = (Vec::new(), vec![self]);
        while let Some(next) = waiting.pop() {
            match next {
                Self::Call(Operator::And, operands) => waiting.extend(operands.iter().rev()),
                _ => conjuncts.push(next),
            }
        }
        conjuncts
    }

    /// The inverse of [`Self::conjuncts`].
    pub fn all(conjuncts: impl IntoIterator<Item = Self>) -> Option<Self> {
        conjuncts.into_iter().reduce(|a, b| Self::Call(Operator::And, vec![a, b]))
    }

    pub fn has_exists(&self) -> bool {
        let mut found = false;
        self.walk(&mut |node| found |= matches!(node, Self::Exists(_)));
        found
    }

    /// The expression with the values that BINDs give in place of their variables. `None` if EXISTS
    /// mentions one, or if the result would be large, as a chain of BINDs can double it at each step.
    pub fn inlining(&self, bindings: &[(Var, Self)]) -> Option<Self> {
        const MAX_ADDED_NODES: usize = 1000;
        let value_of =
            |var: &Var| bindings.iter().find(|(bound, _)| bound == var).map(|(_, value)| value);
        let mut added = 0;
        self.walk(&mut |node| match node {
            Self::Var(var) | Self::Bound(var) => {
                if let Some(value) = value_of(var) {
                    value.walk(&mut |_| added += 2);
                }
            }
            Self::Exists(pattern)
                if pattern.mentioned().iter().any(|var| value_of(&var).is_some()) =>
            {
                added += MAX_ADDED_NODES
            }
            _ => {}
        });
        (added < MAX_ADDED_NODES).then(|| self.replacing(&value_of))
    }

    fn replacing<'v>(&self, value_of: &dyn Fn(&Var) -> Option<&'v Self>) -> Self {
        match self {
            Self::Var(var) if let Some(value) = value_of(var) => value.clone(),
            Self::Bound(var) if let Some(value) = value_of(var) => {
                let has_value = Self::Call(Operator::SameTerm, vec![value.clone(), value.clone()]);
                let otherwise = Self::Constant(oxrdf::Literal::from(false).into());
                Self::Call(Operator::Coalesce, vec![has_value, otherwise])
            }
            Self::Call(operator, arguments) => Self::Call(
                operator.clone(),
                arguments.iter().map(|argument| argument.replacing(value_of)).collect(),
            ),
            _ => self.clone(),
        }
    }

    pub fn is_deterministic(&self) -> bool {
        let mut deterministic = self.has_deterministic_operators();
        self.walk(&mut |node| {
            // `Pattern::walk` already enters nested EXISTS, so recursing here would take
            // exponential time.
            if let Self::Exists(pattern) = node {
                pattern.walk(&mut |inner| {
                    let mut expressions = inner.expressions().into_iter();
                    deterministic &= expressions.all(Self::has_deterministic_operators);
                });
            }
        });
        deterministic
    }

    fn has_deterministic_operators(&self) -> bool {
        let mut deterministic = true;
        self.walk(&mut |node| {
            deterministic &=
                !matches!(node, Self::Call(operator, _) if !operator.is_deterministic())
        });
        deterministic
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct SortKey {
    pub value: Expression,
    pub descending: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Aggregate {
    /// `COUNT(*)`
    CountRows,
    /// `COUNT(DISTINCT *)`, with the variables that `*` stands for.
    CountDistinctRows(Vec<Var>),
    Call {
        function: AggregateFunction,
        argument: Expression,
        distinct: bool,
    },
}

impl Aggregate {
    pub fn argument(&self) -> Option<&Expression> {
        match self {
            Self::Call { argument, .. } => Some(argument),
            Self::CountRows | Self::CountDistinctRows(_) => None,
        }
    }
}
