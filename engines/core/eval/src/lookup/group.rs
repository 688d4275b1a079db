//! A pattern as a list of elements that can be evaluated in any order, once each has what it needs.

use optbench_algebra::{Expression, Pattern, Slot, TriplePattern, Var, VarSet};
use oxrdf::Term;

use crate::joins_by_value;

/// Nested joins, OPTIONALs and filters, flattened into one list.
#[derive(Default)]
pub struct Group<'q> {
    /// In the order written.
    pub elements: Vec<Element<'q>>,
    certain: VarSet,
    possible: VarSet,
    /// What an OPTIONAL or a BIND introduces. Nothing outside may mention these.
    private: VarSet,
}

/// One member of a [`Group`].
#[non_exhaustive]
pub struct Element<'q> {
    pub kind: Kind<'q>,
    /// All that it reads or may bind.
    pub vars: VarSet,
    /// What must be bound before it.
    pub needs: VarSet,
}

#[non_exhaustive]
pub enum Kind<'q> {
    Triple {
        pattern: &'q TriplePattern,
        /// Whether it is the first of its BGP as written.
        starts_bgp: bool,
    },
    Union {
        branches: Vec<Group<'q>>,
        /// What every branch binds.
        certain: VarSet,
    },
    Optional(Group<'q>),
    /// A path, or VALUES without UNDEF. The shared operator gives its rows.
    Table(&'q Pattern),
    /// One conjunct of a FILTER.
    Filter(&'q Expression),
    /// A BIND of a constant.
    Bind(Var, &'q Term),
}

impl<'q> Element<'q> {
    pub fn triple(&self) -> Option<&'q TriplePattern> {
        if let Kind::Triple { pattern, .. } = self.kind { Some(pattern) } else { None }
    }

    pub fn branches(&self) -> Option<&[Group<'q>]> {
        if let Kind::Union { branches, .. } = &self.kind { Some(branches) } else { None }
    }

    pub fn is_triple(&self) -> bool {
        matches!(self.kind, Kind::Triple { .. })
    }

    pub fn table(&self) -> Option<&'q Pattern> {
        if let Kind::Table(pattern) = self.kind { Some(pattern) } else { None }
    }

    pub fn is_table(&self) -> bool {
        self.table().is_some()
    }

    /// Whether it is VALUES, or a path with a constant end, whose rows follow from the query alone.
    pub fn is_anchored(&self) -> bool {
        self.table().is_some_and(|own| {
            !matches!(own, Pattern::Path { subject: Slot::Var(_), object: Slot::Var(_), .. })
        })
    }

    pub fn is_union(&self) -> bool {
        matches!(self.kind, Kind::Union { .. })
    }

    pub fn is_optional(&self) -> bool {
        matches!(self.kind, Kind::Optional(_))
    }

    pub fn is_filter(&self) -> bool {
        matches!(self.kind, Kind::Filter(_))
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
            _ if joins_by_value(pattern) => None,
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
            Pattern::Path { .. } | Pattern::Values { .. } => {
                let vars = pattern.possible();
                (pattern.certain() == vars).then(|| Self {
                    elements: vec![element(Kind::Table(pattern), vars.clone())],
                    certain: vars.clone(),
                    possible: vars,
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
                group.elements.push(element(Kind::Bind(*var, term), [*var][..].into()));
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

    /// All its elements, none of which is evaluated yet.
    pub fn to_elements(&self) -> Elements<'_> {
        self.elements.iter().collect()
    }
}

/// The elements that are still to be evaluated.
pub type Elements<'a> = Vec<&'a Element<'a>>;

/// The elements that pass a test such as [`Element::is_triple`].
pub fn select<'a>(
    elements: &[&'a Element<'a>],
    test: impl Fn(&Element<'a>) -> bool,
) -> Elements<'a> {
    elements.iter().copied().filter(|element| test(element)).collect()
}

pub fn vars_of(elements: &[&Element]) -> VarSet {
    elements.iter().map(|element| &element.vars).collect()
}

/// The parts that share no variable but `bound` ones, and so are independent given those.
pub fn components<'a>(elements: &[&'a Element<'a>], bound: &VarSet) -> Vec<Elements<'a>> {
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

pub fn without<'a>(elements: &[&'a Element<'a>], taken: &[&'a Element<'a>]) -> Elements<'a> {
    elements
        .iter()
        .copied()
        .filter(|element| !taken.iter().any(|other| std::ptr::eq(*other, *element)))
        .collect()
}

/// The elements with a UNION replaced by one of its branches: a merge, as the BE-tree has it.
pub fn merged<'a>(
    elements: &[&'a Element<'a>],
    union: &'a Element<'a>,
    branch: &'a Group<'a>,
) -> Elements<'a> {
    branch.elements.iter().chain(without(elements, &[union])).collect()
}
