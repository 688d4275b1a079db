//! The graph of join variables (Section 3.1), and what follows from its shape.

use optbench_algebra::{TriplePattern, Var, VarSet};

use crate::supernodes::Supernodes;

pub(crate) struct Jvars {
    /// The variables that two or more patterns have.
    pub vars: VarSet,
    /// One for each pattern with two of them, so an edge can repeat.
    pub edges: Vec<[Var; 2]>,
}

/// The orders in which Algorithm 3.2 visits the join variables.
pub(crate) struct Orders {
    pub bottom_up: Vec<Var>,
    pub top_down: Vec<Var>,
}

fn vars_of(pattern: &TriplePattern) -> VarSet {
    pattern.vars().collect()
}

impl Jvars {
    pub fn of(supernodes: &Supernodes) -> Self {
        let (patterns, mut seen, mut vars) =
            (&supernodes.patterns, VarSet::default(), VarSet::default());
        let all_variable = supernodes.peers.iter().flat_map(|peers| &peers.all_variable_patterns);
        for pattern_vars in
            patterns.iter().map(vars_of).chain(all_variable.map(|vars| vars[..].into()))
        {
            vars = vars.union(&seen.intersection(&pattern_vars));
            seen = seen.union(&pattern_vars);
        }
        let edges = patterns
            .iter()
            .filter_map(|pattern| vars_of(pattern).intersection(&vars).to_vec().try_into().ok());
        Self { edges: edges.collect(), vars }
    }

    pub fn distinct_edges(&self) -> Vec<[Var; 2]> {
        let mut edges = self.edges.clone();
        edges.sort_unstable();
        edges.dedup();
        edges
    }

    pub fn is_cyclic(&self) -> bool {
        has_cycle(&self.distinct_edges())
    }

    /// Algorithm 3.1. `triples` has the number that match each pattern.
    pub fn orders(&self, supernodes: &Supernodes, triples: &[usize]) -> Orders {
        let fewest_triples = |var: &Var| {
            let matching = supernodes
                .patterns
                .iter()
                .zip(triples)
                .filter(|(pattern, _)| vars_of(pattern).contains(*var));
            matching.map(|(_, &count)| count).min()
        };
        let mut greedy = self.vars.to_vec();
        greedy.sort_by_cached_key(fewest_triples);
        if self.is_cyclic() {
            return Orders { bottom_up: greedy.clone(), top_down: greedy };
        }
        let edges = self.distinct_edges();
        let mut orders = Orders { bottom_up: Vec::new(), top_down: Vec::new() };
        for peers in &supernodes.peers {
            // The root is shared with the masters or, without any, is the least selective.
            let mut roots: Vec<Var> =
                greedy.iter().rev().copied().filter(|&var| peers.vars.contains(var)).collect();
            roots.sort_by_key(|&var| {
                !peers.master.is_some_and(|master| supernodes.peers[master].vars.contains(var))
            });
            let tree = top_down(roots, &edges);
            orders.bottom_up.extend(tree.iter().rev());
            orders.top_down.extend(tree);
        }
        orders
    }

    /// Whether pruning leaves only triples that take part in an answer.
    ///
    /// Lemma 3.3 asks only that this graph be a tree. But in `?a :p ?b OPTIONAL { ?a :q ?x .
    /// ?b :r ?y }` half of the slave can match. Each supernode must be connected by itself,
    /// and no two patterns may share two variables.
    pub fn prunes_to_minimal(&self, supernodes: &Supernodes) -> bool {
        let is_connected = |patterns: &[TriplePattern]| {
            patterns.iter().cloned().collect::<optbench_algebra::Bgp>().components(vars_of).len()
                <= 1
        };
        !has_cycle(&self.edges)
            && supernodes.peers.iter().all(|peers| {
                peers.all_variable_patterns.is_empty()
                    && is_connected(&supernodes.patterns[peers.patterns.clone()])
            })
    }

    /// Line 5 of Algorithm 5.1: how many slaves can fail after some of its patterns matched.
    /// By Lemma 3.4 one cannot if it has one join variable. The branches of a UNION backtrack.
    pub fn partial_slaves(&self, supernodes: &Supernodes) -> usize {
        let slaves = supernodes.optionals.iter().filter(|optional| optional.branches.len() == 1);
        let partial = slaves.filter(|slave| {
            let peers = &supernodes.peers[slave.branches[0]];
            peers.vars.intersection(&self.vars).iter().count() > 1
                || !peers.all_variable_patterns.is_empty()
                    && peers.patterns.len() + peers.all_variable_patterns.len() > 1
        });
        Some(partial.count())
            .filter(|&count| count > 0 && !self.prunes_to_minimal(supernodes))
            .unwrap_or(0)
    }
}

/// Walks the subtrees that `unvisited` induce, each from the first of its variables there.
fn top_down(mut unvisited: Vec<Var>, edges: &[[Var; 2]]) -> Vec<Var> {
    let mut order = Vec::new();
    for next in 0..unvisited.len() {
        if next == order.len() {
            order.push(unvisited.remove(0));
        }
        let parent: Var = order[next];
        order.extend(unvisited.extract_if(.., |var| {
            edges.binary_search(&[parent.min(*var), parent.max(*var)]).is_ok()
        }));
    }
    order
}

fn has_cycle(edges: &[[Var; 2]]) -> bool {
    let mut trees: Vec<VarSet> = Vec::new();
    edges.iter().any(|edge| {
        let ends = VarSet::from(&edge[..]);
        let touched: Vec<VarSet> = trees.extract_if(.., |tree| tree.intersects(&ends)).collect();
        trees.push(touched.iter().fold(ends.clone(), |all, tree| all.union(tree)));
        touched.iter().any(|tree| ends.is_subset(tree))
    })
}
