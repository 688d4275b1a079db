//! A pattern as a list of elements that can be evaluated in any order, once each has what it needs.

use optbench_algebra::{Expression, Pattern, Slot, TriplePattern, Var, VarSet};
use oxrdf::Term;

use crate::{Candidates, Method, Node, joins_by_value};

/// Nested joins, OPTIONALs and filters, flattened into one list.
#[derive(Default)]
pub struct Group<'q> {
    /// The elements are in the order in which they were written.
    pub elements: Vec<Element<'q>>,
    pub(super) certain: VarSet,
    possible: VarSet,
    /// The variables that an OPTIONAL or a BIND introduces. Nothing outside may mention them.
    private: VarSet,
}

/// One member of a [`Group`].
pub struct Element<'q> {
    pub kind: Kind<'q>,
    /// The variables that the element reads or may bind.
    pub vars: VarSet,
    /// The variables that must be bound before the element is evaluated.
    pub needs: VarSet,
    /// The sets of ids that a pass has handed to its scans.
    pub candidates: Candidates,
    /// This number is unique among the elements of the group and of its nested groups.
    pub(super) number: usize,
}

pub enum Kind<'q> {
    Triple {
        pattern: &'q TriplePattern,
        /// Whether it is the first of its BGP.
        starts_bgp: bool,
        /// Whether a join order has chosen the order of its BGP.
        is_ordered: bool,
    },
    Union {
        branches: Vec<Group<'q>>,
        /// The variables that every branch binds.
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
    pub(super) fn new(kind: Kind<'q>, vars: VarSet, needs: VarSet) -> Self {
        Self { kind, vars, needs, candidates: Candidates::NONE, number: 0 }
    }

    /// Whether a join order has put another triple pattern ahead of it.
    pub fn must_follow(&self) -> bool {
        matches!(self.kind, Kind::Triple { starts_bgp: false, is_ordered: true, .. })
    }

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
        self.table().is_some_and(|table| {
            !matches!(table, Pattern::Path { subject: Slot::Var(_), object: Slot::Var(_), .. })
        })
    }

    /// Whether a pass has handed sets of ids to it, or to an element within it.
    pub fn has_candidates(&self) -> bool {
        let nested = match &self.kind {
            Kind::Union { branches, .. } => &branches[..],
            Kind::Optional(group) => std::slice::from_ref(group),
            _ => &[],
        };
        !self.candidates.is_empty()
            || nested.iter().flat_map(|group| &group.elements).any(Self::has_candidates)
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
    /// Flattens a pattern into a group. Returns `None` if the order of its operators matters, or if
    /// it has an operator that a group cannot hold.
    ///
    /// This is well-designedness, but for UNION: its branches need not bind the same variables,
    /// because each is planned with the rest of the group on its own.
    pub fn of(pattern: &'q Pattern) -> Option<Self> {
        Self::flatten(pattern, None)
    }

    /// A nested group, of which only the elements are read.
    pub(super) fn listing(elements: Vec<Element<'q>>) -> Self {
        Self { elements, ..Self::default() }
    }

    /// Flattens a part of a plan, with the join orders and candidates that passes have chosen. Also
    /// returns `None` if a pass has chosen another method for one of its nodes.
    pub(crate) fn of_plan(node: &Node<'q>) -> Option<Self> {
        let mut group = Self::flatten(node.pattern, Some(node))?;
        group.number_elements(&mut 0);
        Some(group)
    }

    fn number_elements(&mut self, next: &mut usize) {
        for element in &mut self.elements {
            element.number = std::mem::replace(next, *next + 1);
            match &mut element.kind {
                Kind::Union { branches, .. } => {
                    branches.iter_mut().for_each(|branch| branch.number_elements(next))
                }
                Kind::Optional(group) => group.number_elements(next),
                _ => {}
            }
        }
    }

    /// The element with this number, which may be in a branch of a UNION.
    pub(super) fn element(&self, number: usize) -> &Element<'q> {
        let element =
            &self.elements[self.elements.partition_point(|element| element.number <= number) - 1];
        let starts_earlier =
            |branch: &&Self| branch.elements.first().is_some_and(|first| first.number <= number);
        let branch = element.branches().into_iter().flatten().rfind(starts_earlier);
        branch.map_or(element, |branch| branch.element(number))
    }

    fn flatten(pattern: &'q Pattern, node: Option<&Node<'q>>) -> Option<Self> {
        let has_other_method = match node {
            Some(node) => {
                node.operator.is_some()
                    || matches!(
                        node.method,
                        Method::ValueJoin(_) | Method::RangeJoin(_) | Method::Lookups(..)
                    )
            }
            None => joins_by_value(pattern),
        };
        if has_other_method {
            return None;
        }
        let mut group = Self::flatten_operator(pattern, node)?;
        if let Some(node) = node.filter(|node| !node.candidates.is_empty()) {
            for element in &mut group.elements {
                element.candidates = node.candidates.on(&element.vars).and(&element.candidates);
            }
        }
        Some(group)
    }

    fn flatten_operator(pattern: &'q Pattern, node: Option<&Node<'q>>) -> Option<Self> {
        let element = |kind, vars| Element::new(kind, vars, VarSet::default());
        let operand =
            |index: usize, pattern| Self::flatten(pattern, node.map(|node| &node.inputs[index]));
        let both = |left, right| {
            let (left, right): (Self, Self) = (operand(0, left)?, operand(1, right)?);
            (!left.private.intersects(&right.possible) && !right.private.intersects(&left.possible))
                .then_some((left, right))
        };
        match pattern {
            Pattern::Bgp(bgp) => {
                let order = node.and_then(|node| {
                    if let Method::Ordered(order) = &node.method { Some(order) } else { None }
                });
                let triple = |place: usize| {
                    let pattern = &bgp.triples()[order.map_or(place, |order| order[place])];
                    element(
                        Kind::Triple {
                            pattern,
                            starts_bgp: place == 0,
                            is_ordered: order.is_some(),
                        },
                        pattern.vars().collect(),
                    )
                };
                Some(Self {
                    elements: (0..bgp.triples().len()).map(triple).collect(),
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
                let branches: Vec<Self> = branches
                    .iter()
                    .enumerate()
                    .map(|(index, branch)| operand(index, branch))
                    .collect::<Option<_>>()?;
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
                let (mut group, right) = both(left, right)?;
                group.elements.extend(right.elements);
                Some(Self {
                    certain: group.certain.union(&right.certain),
                    possible: group.possible.union(&right.possible),
                    private: group.private.union(&right.private),
                    ..group
                })
            }
            Pattern::LeftJoin { left, right, condition } => {
                let (mut group, mut right) = both(left, right)?;
                let mut vars = right.possible.clone();
                if let Some(condition) = condition {
                    vars = vars.union(&right.add_filters(condition, &group)?);
                }
                let needs = vars.intersection(&group.possible);
                group.private = group.private.union(&vars.difference(&needs));
                group.possible = group.possible.union(&vars);
                let is_sound = needs.is_subset(&group.certain);
                group.elements.push(Element::new(Kind::Optional(right), vars, needs));
                is_sound.then_some(group)
            }
            Pattern::Filter { input, condition } => {
                let mut group = operand(0, input)?;
                group.add_filters(condition, &Self::default()).map(|_| group)
            }
            Pattern::Extend { input, var, value: Expression::Constant(term) } => {
                let mut group = operand(0, input)?;
                group.possible.insert(*var);
                group.private.insert(*var);
                group.elements.push(element(Kind::Bind(*var, term), [*var][..].into()));
                Some(group)
            }
            _ => None,
        }
    }

    /// Adds a condition that also sees the rows of `left`. Returns the variables that it reads.
    fn add_filters(&mut self, condition: &'q Expression, left: &Self) -> Option<VarSet> {
        let (possible, certain) =
            (self.possible.union(&left.possible), self.certain.union(&left.certain));
        let read = condition.vars().intersection(&possible);
        self.elements.extend(condition.conjuncts().into_iter().map(|conjunct| {
            let vars = conjunct.vars().intersection(&possible);
            Element::new(Kind::Filter(conjunct), vars.clone(), vars)
        }));
        (read.is_subset(&certain) && condition.is_deterministic()).then_some(read)
    }

    /// Returns all elements of the group, as the list of those still to be evaluated.
    pub fn to_elements(&self) -> Vec<&Element<'_>> {
        self.elements.iter().collect()
    }
}
