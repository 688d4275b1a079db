//! A connected BGP in terms of the store's indexes.

use optbench_algebra::{Bgp, Slot, Var, VarSet};
use optbench_api::Thresholds;
use optbench_store::{Adjacency, Graph, Predicate};

use super::estimated_sizes::EstimatedSizes;
use super::intersect::Kernels;
use super::restriction::{Node, Restriction};
use crate::estimation::Estimation;
use crate::table::position;
use crate::{IdSet, Terms};

/// Where and how a BGP is planned.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub graph: Graph<'a>,
    pub terms: &'a Terms<'a>,
    /// Without an estimator, sizes come from a sample.
    pub estimation: Option<&'a Estimation>,
    /// No hash join is considered for a plan that costs less than this.
    pub hash_join_cost: f64,
    /// Whether the patterns are to be joined in their order, which a join order has chosen.
    pub keeps_order: bool,
    pub kernels: Kernels,
}

impl<'a> Setting<'a> {
    pub fn of(graph: Graph<'a>, terms: &'a Terms<'a>) -> Self {
        let hash_join_cost = Thresholds::USUAL.hash_join_cost;
        Self {
            graph,
            terms,
            estimation: None,
            hash_join_cost,
            keeps_order: false,
            kernels: Kernels::default(),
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
    /// Each variable's restrictions, with the most selective first.
    pub restrictions: Vec<Vec<Restriction<'a>>>,
    pub edges: Vec<Edge<'a>>,
    /// The patterns whose predicate is a variable.
    pub open_patterns: Vec<[Node; 3]>,
    /// All patterns, if they are to be joined in this order.
    pub order: Vec<[Node; 3]>,
    /// If this is `None`, sizes come from a sample.
    pub sizes: Option<EstimatedSizes<'a>>,
}

impl<'a> Problem<'a> {
    /// `carried` are further variables, which only pass through. Returns `None` if some pattern has no match at all.
    pub fn new(
        bgp: &Bgp,
        carried: &[Var],
        setting: &Setting<'a>,
        candidates: impl Fn(Var) -> Option<&'a IdSet>,
    ) -> Option<Self> {
        let Setting { graph, terms, .. } = *setting;
        let (bgp_vars, vars) = (bgp.vars(), bgp.vars().union(&carried.into()).to_vec());
        let restrictions = vars.iter().map(|&var| {
            candidates(var)
                .filter(|_| bgp_vars.contains(var))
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
            order: Vec::new(),
            sizes: None,
        };
        for triple in bgp.triples() {
            let nodes = triple.slots().map(|slot| match slot {
                Slot::Var(var) => {
                    Node::Var(position(&problem.vars, *var).expect("the BGP has its own variables"))
                }
                Slot::Term(term) => Node::Constant(terms.intern(term)),
            });
            problem.add(nodes)?;
            problem.order.extend(setting.keeps_order.then_some(nodes));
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
