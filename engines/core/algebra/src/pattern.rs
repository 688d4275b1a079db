//! Graph patterns: the operators of SPARQL 1.1, section 18.

use std::sync::Arc;

use oxrdf::Term;
use smallvec::{SmallVec, smallvec};
pub use spargebra::algebra::PropertyPathExpression as PropertyPath;

use crate::{Aggregate, Expression, SortKey, Var, VarSet};

/// One position of a triple pattern.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    Var(Var),
    Term(Term),
}

impl Slot {
    pub fn var(&self) -> Option<Var> {
        match self {
            Self::Var(var) => Some(*var),
            Self::Term(_) => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TriplePattern {
    pub subject: Slot,
    pub predicate: Slot,
    pub object: Slot,
}

impl TriplePattern {
    pub fn slots(&self) -> [&Slot; 3] {
        [&self.subject, &self.predicate, &self.object]
    }

    /// The pattern with `replace` applied to each position.
    pub fn map(&self, replace: impl FnMut(&Slot) -> Slot) -> Self {
        let [subject, predicate, object] = self.slots().map(replace);
        Self { subject, predicate, object }
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.slots().into_iter().filter_map(Slot::var)
    }
}

/// A basic graph pattern. Clones share their triples.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bgp(Arc<[TriplePattern]>);

impl Bgp {
    pub fn triples(&self) -> &[TriplePattern] {
        &self.0
    }

    pub fn vars(&self) -> VarSet {
        self.0.iter().flat_map(TriplePattern::vars).collect()
    }

    /// Whether one is a clone of the other, as opposed to an equal BGP written elsewhere.
    pub fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Splits the BGP into parts that share no `links` of their triples. Parts, and the
    /// triples within them, keep their written order.
    pub fn components(&self, links: impl Fn(&TriplePattern) -> VarSet) -> Vec<Self> {
        let triples: Vec<&TriplePattern> = self.0.iter().collect();
        let parts = connected_components(&triples, |triple| {
            links(triple).to_vec().into_iter().map(Var::index)
        });
        if parts.len() == 1 {
            return vec![self.clone()];
        }
        parts.into_iter().map(|part| part.into_iter().cloned().collect()).collect()
    }
}

/// Splits `items` into the parts that are connected by shared `links`, which are small numbers such as
/// the indexes of variables. Parts, and the items within them, keep their order.
pub fn connected_components<'a, T: Clone, Links: Iterator<Item = usize>>(
    items: &'a [T],
    links: impl Fn(&'a T) -> Links,
) -> Vec<Vec<T>> {
    // The items form a disjoint-set forest, in which the first item of a part is its root.
    let mut parents = SmallVec::<[usize; 16]>::new();
    let mut first_with = SmallVec::<[usize; 32]>::new();
    let root = |parents: &mut [usize], mut index: usize| {
        while parents[index] != index {
            parents[index] = parents[parents[index]];
            index = parents[index];
        }
        index
    };
    for (index, item) in items.iter().enumerate() {
        parents.push(index);
        for link in links(item) {
            first_with.resize(first_with.len().max(link + 1), usize::MAX);
            first_with[link] = first_with[link].min(index);
            let [a, b] = [first_with[link], index].map(|member| root(&mut parents, member));
            parents[a.max(b)] = a.min(b);
        }
    }
    if !items.is_empty() && (0..items.len()).all(|index| root(&mut parents, index) == 0) {
        return vec![items.to_vec()];
    }
    let mut parts = vec![Vec::new(); items.len()];
    for (index, item) in items.iter().enumerate() {
        parts[root(&mut parents, index)].push(item.clone());
    }
    parts.retain(|part| !part.is_empty());
    parts
}

impl FromIterator<TriplePattern> for Bgp {
    fn from_iter<I: IntoIterator<Item = TriplePattern>>(triples: I) -> Self {
        Self(triples.into_iter().collect())
    }
}

/// A graph pattern or solution modifier. Blank nodes are hidden variables here.
#[derive(Clone, Debug, PartialEq)]
pub enum Pattern {
    Bgp(Bgp),
    Path { subject: Slot, path: PropertyPath, object: Slot },
    Values { vars: Vec<Var>, rows: Vec<Vec<Option<Term>>> },
    Join { left: Box<Self>, right: Box<Self> },
    LeftJoin { left: Box<Self>, right: Box<Self>, condition: Option<Expression> },
    Minus { left: Box<Self>, right: Box<Self> },
    Union(Vec<Self>),
    Filter { input: Box<Self>, condition: Expression },
    Extend { input: Box<Self>, var: Var, value: Expression },
    Graph { input: Box<Self>, name: Slot },
    Group { input: Box<Self>, keys: Vec<Var>, aggregates: Vec<(Var, Aggregate)> },
    OrderBy { input: Box<Self>, keys: Vec<SortKey> },
    Project { input: Box<Self>, vars: Vec<Var> },
    Distinct { input: Box<Self> },
    Reduced { input: Box<Self> },
    Slice { input: Box<Self>, offset: usize, limit: Option<usize> },
}

/// Every pass walks the whole tree, so a list of up to two operands takes no allocation.
pub type Operands<T> = SmallVec<[T; 2]>;

/// Lists a pattern's operands, for both shared and mutable references.
macro_rules! children {
    ($pattern:expr, $($reference:tt)+) => {
        match $pattern {
            Self::Bgp(_) | Self::Path { .. } | Self::Values { .. } => Operands::new(),
            Self::Join { left, right }
            | Self::LeftJoin { left, right, .. }
            | Self::Minus { left, right } => Operands::from_buf([$($reference)+ **left, $($reference)+ **right]),
            Self::Union(branches) => branches.into_iter().collect(),
            Self::Filter { input, .. }
            | Self::Extend { input, .. }
            | Self::Graph { input, .. }
            | Self::Group { input, .. }
            | Self::OrderBy { input, .. }
            | Self::Project { input, .. }
            | Self::Distinct { input }
            | Self::Reduced { input }
            | Self::Slice { input, .. } => smallvec![$($reference)+ **input],
        }
    };
}

impl Default for Pattern {
    /// The empty group, `{}`: one row that binds nothing.
    fn default() -> Self {
        Self::Bgp(Bgp::default())
    }
}

impl Pattern {
    /// Joins two patterns, leaving out an empty group.
    pub fn join(left: Self, right: Self) -> Self {
        if left.is_empty_group() {
            right
        } else if right.is_empty_group() {
            left
        } else {
            Self::Join { left: left.into(), right: right.into() }
        }
    }

    pub fn is_empty_group(&self) -> bool {
        matches!(self, Self::Bgp(bgp) if bgp.triples().is_empty())
    }

    /// The operands, left to right. Patterns inside EXISTS belong to [`Self::expressions`].
    pub fn children(&self) -> Operands<&Self> {
        children!(self, &)
    }

    pub fn children_mut(&mut self) -> Operands<&mut Self> {
        children!(self, &mut)
    }

    /// A copy of the top operator alone, with empty groups as its operands.
    pub fn without_operands(&self) -> Self {
        let input = Box::default();
        match self {
            Self::Minus { .. } => Self::Minus { left: input, right: Box::default() },
            Self::Extend { var, value, .. } => {
                Self::Extend { input, var: *var, value: value.clone() }
            }
            _ => {
                let mut copy = self.clone();
                copy.children_mut().into_iter().for_each(|operand| *operand = Self::default());
                copy
            }
        }
    }

    /// The expressions of this operator alone.
    pub fn expressions(&self) -> Vec<&Expression> {
        match self {
            Self::LeftJoin { condition, .. } => condition.iter().collect(),
            Self::Filter { condition, .. } => vec![condition],
            Self::Extend { value, .. } => vec![value],
            Self::OrderBy { keys, .. } => keys.iter().map(|key| &key.value).collect(),
            Self::Group { aggregates, .. } => {
                aggregates.iter().filter_map(|(_, aggregate)| aggregate.argument()).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Whether an expression at or below this pattern has an EXISTS.
    pub fn has_exists(&self) -> bool {
        self.expressions().into_iter().any(Expression::has_exists)
            || self.children().into_iter().any(Self::has_exists)
    }

    /// Whether there is an ORDER BY at or below this pattern.
    pub fn has_order(&self) -> bool {
        matches!(self, Self::OrderBy { .. }) || self.children().into_iter().any(Self::has_order)
    }

    /// Calls `rewrite` on every pattern, inside EXISTS too, after those below it.
    pub fn rewrite(&mut self, rewrite: &mut dyn FnMut(&mut Self)) {
        self.children_mut().into_iter().for_each(|child| child.rewrite(rewrite));
        self.exists_patterns_mut().into_iter().for_each(|pattern| pattern.rewrite(rewrite));
        rewrite(self);
    }

    pub fn expressions_mut(&mut self) -> Vec<&mut Expression> {
        match self {
            Self::LeftJoin { condition, .. } => condition.iter_mut().collect(),
            Self::Filter { condition: expression, .. } | Self::Extend { value: expression, .. } => {
                vec![expression]
            }
            Self::OrderBy { keys, .. } => keys.iter_mut().map(|key| &mut key.value).collect(),
            Self::Group { aggregates, .. } => (aggregates.iter_mut())
                .filter_map(|(_, aggregate)| {
                    if let Aggregate::Call { argument, .. } = aggregate {
                        Some(argument)
                    } else {
                        None
                    }
                })
                .collect(),
            _ => Vec::new(),
        }
    }

    /// The patterns of the EXISTS in this operator's own expressions.
    pub fn exists_patterns_mut(&mut self) -> Vec<&mut Self> {
        let (mut waiting, mut patterns) = (self.expressions_mut(), Vec::new());
        while let Some(expression) = waiting.pop() {
            match expression {
                Expression::Exists(pattern) => patterns.push(&mut **pattern),
                Expression::Call(_, arguments) => waiting.extend(arguments),
                _ => {}
            }
        }
        patterns
    }

    /// Calls `visit` on this pattern and every one below it, inside EXISTS too.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        visit(self);
        self.children().into_iter().for_each(|child| child.walk(visit));
        for expression in self.expressions() {
            expression.walk(&mut |node| {
                if let Expression::Exists(pattern) = node {
                    pattern.walk(visit);
                }
            });
        }
    }
}
