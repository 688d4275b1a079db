//! The rows that a filter excludes, as elements of their own, so that a count can subtract them.

use optbench_algebra::Slot;
use optbench_algebra::{Expression, Operator, Pattern, TriplePattern, Var, VarSet};

use super::elements::Elements;
use super::group::{Element, Group, Kind};
use super::group_env::GroupEnv;

/// What holds of the rows that fail a filter.
#[derive(Clone, Copy)]
pub enum Exclusion<'a> {
    /// The filter is `?a != ?b`.
    Equal(Var, Var),
    /// The filter is a NOT EXISTS of this pattern, which has no variable of its own.
    Match(&'a TriplePattern),
}

impl<'a> Exclusion<'a> {
    pub fn of(filter: &Element<'a>) -> Option<Self> {
        use Expression::{Call, Exists};
        let Kind::Filter(Call(Operator::Not, operand)) = filter.kind else { return None };
        match &operand[..] {
            [Call(Operator::Equal | Operator::SameTerm, sides)] => {
                let [Expression::Var(a), Expression::Var(b)] = sides[..] else { return None };
                (filter.needs.contains(a) && filter.needs.contains(b)).then_some(Self::Equal(a, b))
            }
            [Exists(pattern)] => {
                let Pattern::Bgp(bgp) = &**pattern else { return None };
                let [triple] = bgp.triples() else { return None };
                (bgp.vars() == filter.needs).then_some(Self::Match(triple))
            }
            _ => None,
        }
    }

    /// Returns elements that have as many rows as the filter excludes from `others`. One of the filter's
    /// variables must not be `bound`.
    pub fn among(
        self,
        others: &[&'a Element<'a>],
        bound: &VarSet,
        env: &'a GroupEnv<'a>,
    ) -> Option<Elements<'a>> {
        match self {
            Self::Match(pattern) => {
                let kind = Kind::Triple { pattern, starts_bgp: true, is_ordered: false };
                let triple = env.new_element(kind, pattern.vars().collect(), VarSet::default());
                Some(others.iter().copied().chain([&*env.elements.alloc(triple)]).collect())
            }
            Self::Equal(a, b) => {
                // Two literals can be equal without being one term.
                [a, b].into_iter().find(|&var| is_never_literal(var, others, env))?;
                let renaming = if bound.contains(a) {
                    Renaming { env, from: b, to: a }
                } else {
                    Renaming { env, from: a, to: b }
                };
                let rename = |&element: &&'a Element<'a>| match element.vars.contains(renaming.from)
                {
                    true => Some(&*env.elements.alloc(renaming.element(element)?)),
                    false => Some(element),
                };
                others.iter().map(rename).collect()
            }
        }
    }
}

fn is_never_literal(var: Var, elements: &[&Element], env: &GroupEnv) -> bool {
    let has_no_literals = |predicate: &Slot| {
        let predicate = env.id(predicate).and_then(|id| env.graph.predicate(id));
        // Literals have the lowest ids.
        predicate.is_some_and(|edges| env.executor.terms().sigil(edges.backward.keys()[0]) != b'"')
    };
    elements.iter().filter(|element| element.vars.contains(var)).any(|element| {
        match &element.kind {
            Kind::Triple { pattern, .. } => {
                pattern.subject.var() == Some(var) || has_no_literals(&pattern.predicate)
            }
            Kind::Union { branches, .. } => {
                branches.iter().all(|branch| is_never_literal(var, &branch.to_elements(), env))
            }
            _ => false,
        }
    })
}

/// Puts one variable in the place of another. It declines paths, VALUES and an EXISTS that reads the variable.
struct Renaming<'a> {
    env: &'a GroupEnv<'a>,
    from: Var,
    to: Var,
}

impl<'a> Renaming<'a> {
    fn var(&self, var: Var) -> Var {
        if var == self.from { self.to } else { var }
    }

    fn vars(&self, vars: &VarSet) -> VarSet {
        vars.iter().map(|var| self.var(var)).collect()
    }

    fn group(&self, group: &Group<'a>) -> Option<Group<'a>> {
        let elements = group.elements.iter().map(|element| self.element(element));
        Some(Group::listing(elements.collect::<Option<_>>()?))
    }

    fn element(&self, element: &Element<'a>) -> Option<Element<'a>> {
        let kind = match element.kind {
            Kind::Triple { pattern, starts_bgp, is_ordered } => {
                let renamed = pattern.map(|slot| {
                    slot.var().map_or_else(|| slot.clone(), |var| Slot::Var(self.var(var)))
                });
                Kind::Triple { pattern: self.env.triples.alloc(renamed), starts_bgp, is_ordered }
            }
            Kind::Union { ref branches, ref certain } => Kind::Union {
                branches: branches
                    .iter()
                    .map(|branch| self.group(branch))
                    .collect::<Option<_>>()?,
                certain: self.vars(certain),
            },
            Kind::Optional(ref group) => Kind::Optional(self.group(group)?),
            // A variable that the filter cannot see must stay unbound for it.
            Kind::Filter(condition)
                if condition.vars().contains(self.to) && !element.needs.contains(self.to) =>
            {
                return None;
            }
            Kind::Filter(condition) if !element.needs.contains(self.from) => {
                Kind::Filter(condition)
            }
            Kind::Filter(condition) => {
                let renamed = condition.inlining(&[(self.from, Expression::Var(self.to))])?;
                Kind::Filter(self.env.expressions.alloc(renamed))
            }
            Kind::Bind(var, term) => Kind::Bind(var, term),
            Kind::Table(_) => return None,
        };
        Some(self.env.new_element(kind, self.vars(&element.vars), self.vars(&element.needs)))
    }
}
