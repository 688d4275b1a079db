//! A pattern as a list of elements that can be evaluated in any order, once each has what it needs.

use std::collections::HashMap;

use optbench_algebra::{Expression, Operator, Pattern, TriplePattern, Var, VarSet};
use oxrdf::{NamedNode, Term};

#[derive(Default)]
pub(crate) struct Group<'q> {
    /// In the order written.
    pub elements: Vec<Element<'q>>,
    certain: VarSet,
    possible: VarSet,
    /// What an OPTIONAL or a BIND introduces. Nothing outside may mention these.
    private: VarSet,
}

pub(crate) struct Element<'q> {
    pub kind: Kind<'q>,
    /// All that it reads or may bind.
    pub vars: VarSet,
    /// What must be bound before it.
    pub needs: VarSet,
}

pub(crate) enum Kind<'q> {
    Triple { pattern: &'q TriplePattern, starts_bgp: bool },
    Union { branches: Vec<Group<'q>>, certain: VarSet },
    Optional(Group<'q>),
    Filter(&'q Expression),
    Constant(Var, &'q Term),
}

impl<'q> Element<'q> {
    pub fn triple(&self) -> Option<&'q TriplePattern> {
        if let Kind::Triple { pattern, .. } = self.kind { Some(pattern) } else { None }
    }

    pub fn branches(&self) -> Option<&[Group<'q>]> {
        if let Kind::Union { branches, .. } = &self.kind { Some(branches) } else { None }
    }

    /// For a filter that equates a variable with an IRI, which only that very term passes.
    pub fn pinned(&self) -> Option<(Var, &'q NamedNode)> {
        use Expression::{Call, Constant};
        let Kind::Filter(Call(Operator::Equal | Operator::SameTerm, sides)) = self.kind else {
            return None;
        };
        let ([Expression::Var(var), Constant(Term::NamedNode(iri))]
        | [Constant(Term::NamedNode(iri)), Expression::Var(var)]) = &sides[..]
        else {
            return None;
        };
        self.needs.contains(*var).then_some((*var, iri))
    }

    /// Names the element in a task, which outlives the thread that has borrowed it.
    pub fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }
}

impl<'q> Group<'q> {
    /// `None` if the order of the pattern's operators matters, or it has others than these.
    ///
    /// This is well-designedness, but for UNION: its branches need not bind the same variables,
    /// because each is planned with the rest of the group on its own.
    pub fn of(pattern: &'q Pattern) -> Option<Self> {
        let element = |kind, vars| Element { kind, vars, needs: VarSet::default() };
        match pattern {
            Pattern::Bgp(bgp) => {
                let triple = |(index, pattern): (usize, &'q TriplePattern)| {
                    element(
                        Kind::Triple { pattern, starts_bgp: index == 0 },
                        pattern.vars().collect(),
                    )
                };
                Some(Self {
                    elements: bgp.triples().iter().enumerate().map(triple).collect(),
                    certain: bgp.vars(),
                    possible: bgp.vars(),
                    private: VarSet::default(),
                })
            }
            Pattern::Union(branches) => {
                let branches: Vec<Self> = branches.iter().map(Self::of).collect::<Option<_>>()?;
                let certain = branches
                    .iter()
                    .map(|branch| branch.certain.clone())
                    .reduce(|all, next| all.intersection(&next))?;
                let possible: VarSet = branches.iter().map(|branch| &branch.possible).collect();
                let private = branches.iter().map(|branch| &branch.private).collect();
                Some(Self {
                    elements: vec![element(
                        Kind::Union { branches, certain: certain.clone() },
                        possible.clone(),
                    )],
                    certain,
                    possible,
                    private,
                })
            }
            Pattern::Join { left, right } => {
                let (mut group, right) = Self::of_both(left, right)?;
                group.elements.extend(right.elements);
                Some(Self {
                    certain: group.certain.union(&right.certain),
                    possible: group.possible.union(&right.possible),
                    private: group.private.union(&right.private),
                    ..group
                })
            }
            Pattern::LeftJoin { left, right, condition } => {
                let (mut group, mut right) = Self::of_both(left, right)?;
                let mut vars = right.possible.clone();
                if let Some(condition) = condition {
                    vars = vars.union(&right.add_filters(condition, &group)?);
                }
                let needs = vars.intersection(&group.possible);
                group.private = group.private.union(&vars.difference(&needs));
                group.possible = group.possible.union(&vars);
                let is_sound = needs.is_subset(&group.certain);
                group.elements.push(Element { kind: Kind::Optional(right), vars, needs });
                is_sound.then_some(group)
            }
            Pattern::Filter { input, condition } => {
                let mut group = Self::of(input)?;
                group.add_filters(condition, &Self::default()).map(|_| group)
            }
            Pattern::Extend { input, var, value: Expression::Constant(term) } => {
                let mut group = Self::of(input)?;
                group.possible.insert(*var);
                group.private.insert(*var);
                group.elements.push(element(Kind::Constant(*var, term), [*var][..].into()));
                Some(group)
            }
            _ => None,
        }
    }

    fn of_both(left: &'q Pattern, right: &'q Pattern) -> Option<(Self, Self)> {
        let (left, right) = (Self::of(left)?, Self::of(right)?);
        (!left.private.intersects(&right.possible) && !right.private.intersects(&left.possible))
            .then_some((left, right))
    }

    /// Adds a condition that also sees the rows of `left`. Returns the variables that it reads.
    fn add_filters(&mut self, condition: &'q Expression, left: &Self) -> Option<VarSet> {
        let (possible, certain) =
            (self.possible.union(&left.possible), self.certain.union(&left.certain));
        let read = condition.vars().intersection(&possible);
        self.elements.extend(condition.conjuncts().into_iter().map(|conjunct| {
            let vars = conjunct.vars().intersection(&possible);
            Element { kind: Kind::Filter(conjunct), needs: vars.clone(), vars }
        }));
        (read.is_subset(&certain) && condition.is_deterministic()).then_some(read)
    }

    /// The elements with these addresses, which may be in the branches of a UNION.
    pub fn at(&self, addresses: &[usize]) -> Vec<&Element<'q>> {
        let (mut all, mut groups) = (HashMap::new(), vec![self]);
        while let Some(group) = groups.pop() {
            all.extend(group.elements.iter().map(|element| (element.address(), element)));
            groups.extend(group.elements.iter().filter_map(Element::branches).flatten());
        }
        addresses.iter().map(|address| all[address]).collect()
    }

    /// Whether all its rows hold only terms of the store, which every thread numbers alike.
    pub fn binds_only_stored_terms(&self) -> bool {
        self.elements.iter().all(|element| match &element.kind {
            Kind::Union { branches, .. } => branches.iter().all(Self::binds_only_stored_terms),
            Kind::Optional(inner) => inner.binds_only_stored_terms(),
            Kind::Constant(..) => false,
            Kind::Triple { .. } | Kind::Filter(_) => true,
        })
    }
}

/// The elements that are still to be evaluated.
pub(crate) type Elements<'a> = Vec<&'a Element<'a>>;

pub(crate) fn vars_of(elements: &[&Element]) -> VarSet {
    elements.iter().map(|element| &element.vars).collect()
}

/// The parts that share no variable but `bound` ones, and so are independent given those.
pub(crate) fn components<'a>(elements: &[&'a Element<'a>], bound: &VarSet) -> Vec<Elements<'a>> {
    // A disjoint-set forest of the elements, in which the first of a part is its root.
    let (mut parents, mut first_with): (Vec<usize>, Vec<usize>) = Default::default();
    let root = |parents: &mut [usize], mut index: usize| {
        while parents[index] != index {
            parents[index] = parents[parents[index]];
            index = parents[index];
        }
        index
    };
    for (index, element) in elements.iter().enumerate() {
        parents.push(index);
        for var in element.vars.iter().filter(|&var| !bound.contains(var)).map(Var::index) {
            first_with.resize(first_with.len().max(var + 1), usize::MAX);
            first_with[var] = first_with[var].min(index);
            let [a, b] = [first_with[var], index].map(|member| root(&mut parents, member));
            parents[a.max(b)] = a.min(b);
        }
    }
    let mut parts = vec![Vec::new(); elements.len()];
    (0..elements.len()).for_each(|index| parts[root(&mut parents, index)].push(elements[index]));
    parts.retain(|part| !part.is_empty());
    parts
}

pub(crate) fn without<'a>(elements: &[&'a Element<'a>], taken: &[&'a Element<'a>]) -> Elements<'a> {
    elements
        .iter()
        .copied()
        .filter(|element| !taken.iter().any(|other| std::ptr::eq(*other, *element)))
        .collect()
}

/// The elements with a UNION replaced by one of its branches: a merge, as the BE-tree has it.
pub(crate) fn merged<'a>(
    elements: &[&'a Element<'a>],
    union: &'a Element<'a>,
    branch: &'a Group<'a>,
) -> Elements<'a> {
    branch.elements.iter().chain(without(elements, &[union])).collect()
}
