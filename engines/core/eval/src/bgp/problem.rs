//! A connected BGP in terms of the store's indexes.

use optbench_algebra::{Bgp, Slot, Var, VarSet};
use optbench_api::Id;
use optbench_store::{Adjacency, Graph, Predicate};

use super::consultation::Consultation;
use crate::table::position;
use crate::{Candidates, IdSet, Terms};

/// A position of a triple pattern. A variable is its index in [`Problem::vars`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Node {
    Var(usize),
    Constant(Id),
}

impl Node {
    pub fn var(self) -> Option<usize> {
        match self {
            Self::Var(slot) => Some(slot),
            Self::Constant(_) => None,
        }
    }
}

/// A condition on one variable alone.
#[derive(Clone, Copy)]
pub(crate) enum Restriction<'a> {
    /// From a pattern with one variable: its `matches`, each of which leads to `constant`.
    Pattern {
        matches: &'a [Id],
        towards: Adjacency<'a>,
        constant: Id,
    },
    /// From `?x :p ?x`.
    Loop(Adjacency<'a>),
    Candidates(&'a IdSet),
}

impl<'a> Restriction<'a> {
    /// Up to this many matches are searched directly: they stay in the cache, whereas the
    /// way from each value to the constant does not.
    pub const SEARCHED_MATCHES: usize = 16;

    /// An upper bound on the values that pass.
    pub fn size(&self) -> usize {
        match self {
            Self::Pattern { matches, .. } => matches.len(),
            Self::Loop(adjacency) => adjacency.keys().len(),
            Self::Candidates(set) => set.size(),
        }
    }

    /// A sorted list that holds all values that pass, and whether it holds only those.
    pub fn list(&self) -> (&'a [Id], bool) {
        match self {
            Self::Pattern { matches, .. } => (matches, true),
            Self::Loop(adjacency) => (adjacency.keys(), false),
            Self::Candidates(set) => (set.sorted(), true),
        }
    }

    #[inline]
    pub fn allows(&self, id: Id) -> bool {
        match self {
            Self::Pattern { matches, .. } if matches.len() <= Self::SEARCHED_MATCHES => {
                matches.contains(&id)
            }
            Self::Pattern { towards, constant, .. } => towards.contains(id, *constant),
            Self::Loop(adjacency) => adjacency.contains(id, id),
            Self::Candidates(set) => set.contains(id),
        }
    }
}

/// A pattern with a constant predicate between two different variables.
#[derive(Clone, Copy)]
pub(super) struct Edge<'a> {
    pub subject: usize,
    pub object: usize,
    pub predicate: Predicate<'a>,
}

impl<'a> Edge<'a> {
    /// If the edge touches `slot`: its other end, and the adjacency that leads from there.
    pub fn towards(&self, slot: usize) -> Option<(usize, Adjacency<'a>)> {
        if slot == self.object {
            Some((self.subject, self.predicate.forward))
        } else {
            (slot == self.subject).then_some((self.object, self.predicate.backward))
        }
    }
}

#[derive(Clone)]
pub(super) struct Problem<'a> {
    pub graph: Graph<'a>,
    pub vars: Vec<Var>,
    /// For each variable, the narrowest first.
    pub restrictions: Vec<Vec<Restriction<'a>>>,
    pub edges: Vec<Edge<'a>>,
    /// The patterns whose predicate is a variable.
    pub open_patterns: Vec<[Node; 3]>,
    /// Without one, sizes come from a sample.
    pub consultation: Option<Consultation<'a>>,
}

impl<'a> Problem<'a> {
    /// `carried` are further variables, which only pass through. Returns `None` if some pattern has no match at all.
    pub fn new(
        bgp: &Bgp,
        carried: &[Var],
        graph: Graph<'a>,
        candidates: &'a Candidates,
        terms: &Terms,
    ) -> Option<Self> {
        let (own, vars) = (bgp.vars(), bgp.vars().union(&carried.into()).to_vec());
        let restrictions = vars.iter().map(|&var| {
            candidates
                .get(var)
                .filter(|_| own.contains(var))
                .map(Restriction::Candidates)
                .into_iter()
                .collect()
        });
        let mut problem = Self {
            graph,
            restrictions: restrictions.collect(),
            vars,
            edges: Vec::new(),
            open_patterns: Vec::new(),
            consultation: None,
        };
        for triple in bgp.triples() {
            let nodes = triple.slots().map(|slot| match slot {
                Slot::Var(var) => {
                    Node::Var(position(&problem.vars, *var).expect("the BGP has its own variables"))
                }
                Slot::Term(term) => Node::Constant(terms.intern(term)),
            });
            problem.add(nodes)?;
        }
        problem
            .restrictions
            .iter_mut()
            .for_each(|restrictions| restrictions.sort_by_key(Restriction::size));
        problem
            .restrictions
            .iter()
            .flatten()
            .all(|restriction| restriction.size() > 0)
            .then_some(problem)
    }

    fn add(&mut self, nodes: [Node; 3]) -> Option<()> {
        let [subject, Node::Constant(predicate), object] = nodes else {
            self.open_patterns.push(nodes);
            return Some(());
        };
        let predicate = self.graph.predicate(predicate)?;
        let Predicate { forward, backward, .. } = predicate;
        let mut restrict = |slot: usize, from: Adjacency<'a>, towards, constant| {
            self.restrictions[slot].push(Restriction::Pattern {
                matches: from.neighbours(constant),
                towards,
                constant,
            });
        };
        match (subject, object) {
            (Node::Constant(s), Node::Constant(o)) => return forward.contains(s, o).then_some(()),
            (Node::Constant(s), Node::Var(o)) => restrict(o, forward, backward, s),
            (Node::Var(s), Node::Constant(o)) => restrict(s, backward, forward, o),
            (Node::Var(s), Node::Var(o)) if s == o => {
                self.restrictions[s].push(Restriction::Loop(forward))
            }
            (Node::Var(subject), Node::Var(object)) => {
                self.edges.push(Edge { subject, object, predicate })
            }
        }
        Some(())
    }

    pub fn vars_where(&self, is_taken: &[bool]) -> VarSet {
        self.vars
            .iter()
            .zip(is_taken)
            .filter(|(_, is_taken)| **is_taken)
            .map(|(&var, _)| var)
            .collect()
    }

    /// The variables of each pattern that has two or more.
    pub fn links(&self) -> impl Iterator<Item = Vec<usize>> {
        let open = self
            .open_patterns
            .iter()
            .map(|nodes| nodes.iter().filter_map(|node| node.var()).collect());
        self.edges.iter().map(|edge| vec![edge.subject, edge.object]).chain(open)
    }
}
