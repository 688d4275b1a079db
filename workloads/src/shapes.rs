//! Basic graph patterns of a given shape and size, for any data set.
//!
//! Each is the outline of a subgraph that a random search has found in the default graph, so its
//! answer is not empty.

use std::collections::HashMap;
use std::fmt;

use fastrand::Rng;
use optbench_api::suggest;
use optbench_store::{Adjacency, Graph, Store};

use crate::NamedQuery;

type Id = u32;

const LARGEST_SIZE: usize = 64;
const MOST_QUERIES: u32 = 10_000;
/// The most attempts to find one query.
const TRIES: usize = 3000;
/// After this many subgraphs with too many rows, the smallest gets a constant.
const CANDIDATES: usize = 20;
/// Of a hub's neighbours under one predicate, only this many are looked at.
const NEIGHBOURS: usize = 500;
const SAMPLES: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Chain,
    Star,
    Tree,
    Cycle,
    Clique,
}

/// A seeded set of queries of one shape and size.
#[derive(Clone, Copy, Debug)]
pub struct Shapes {
    shape: Shape,
    size: usize,
    count: u32,
    seed: u64,
}

/// Writes a name such as `cycle-4`.
impl fmt::Display for Shapes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", Self::NAMES[self.shape as usize], self.size)
    }
}

/// A way from one node to a neighbour.
#[derive(Clone, Copy)]
struct Step {
    predicate: Id,
    is_forward: bool,
    node: Id,
}

/// Nodes, and steps between them by their numbers. Each edge leads to a new node, or closes a cycle.
#[derive(Default)]
struct Subgraph {
    nodes: Vec<Id>,
    edges: Vec<(usize, Step, usize)>,
}

impl Shapes {
    pub const NAMES: [&str; 5] = ["chain", "star", "tree", "cycle", "clique"];
    pub const USUAL_SIZE: usize = 4;

    /// `size` counts the patterns, but a clique's nodes. An error gives the cause and the remedy.
    pub fn new(name: &str, size: usize, count: u32, seed: u64) -> Result<Self, String> {
        let shapes = [Shape::Chain, Shape::Star, Shape::Tree, Shape::Cycle, Shape::Clique];
        let index = Self::NAMES.iter().position(|known| *known == name);
        let shape = shapes[index
            .ok_or_else(|| format!("unknown shape `{name}`; {}", suggest(name, Self::NAMES)))?];
        let least = if matches!(shape, Shape::Cycle | Shape::Clique) { 3 } else { 1 };
        if !(least..=LARGEST_SIZE).contains(&size) {
            return Err(format!(
                "the size of a {name} is {size}; make it {least} to {LARGEST_SIZE}"
            ));
        }
        if count > MOST_QUERIES {
            return Err(format!(
                "{count} queries of a shape are asked for; ask for at most {MOST_QUERIES}"
            ));
        }
        Ok(Self { shape, size, count, seed })
    }

    pub fn queries(&self, store: &Store) -> Result<Vec<NamedQuery>, String> {
        let graph = store.default_graph();
        let mut search = Search { store, graph, random: Rng::with_seed(self.seed) };
        // Keeps answers to a size that can be checked, whatever the data's degrees.
        let most_rows = (graph.triples() as f64).clamp(1000.0, 1e6);
        let digits = self.count.to_string().len();
        let query = |number: u32| {
            let mut candidates = Vec::new();
            for _ in 0..TRIES {
                let Some(subgraph) = search.find(self.shape, self.size) else { continue };
                let rows = search.estimate_rows(&subgraph);
                candidates.push((rows, subgraph));
                if rows <= most_rows || candidates.len() == CANDIDATES {
                    break;
                }
            }
            let (rows, subgraph) = candidates.iter().min_by(|a, b| a.0.total_cmp(&b.0)).ok_or_else(|| {
                format!("no `{self}` was found in the default graph, in {TRIES} tries; choose a smaller size, or another shape")
            })?;
            Ok(NamedQuery {
                name: format!("{self}-{}-{number:0digits$}", self.seed),
                text: search.text(subgraph, *rows > most_rows),
            })
        };
        (1..=self.count).map(query).collect()
    }
}

struct Search<'a> {
    store: &'a Store,
    graph: Graph<'a>,
    random: Rng,
}

impl<'a> Search<'a> {
    fn find(&mut self, shape: Shape, size: usize) -> Option<Subgraph> {
        let predicate = self.random.choice(0..self.graph.predicates().len())?;
        let start = *self.random.choice(self.graph.predicates().nth(predicate)?.forward.keys())?;
        let mut subgraph = Subgraph { nodes: vec![start], ..Subgraph::default() };
        let nodes = if matches!(shape, Shape::Cycle | Shape::Clique) { size } else { size + 1 };
        for new in 1..nodes {
            // The earlier nodes that the new one must be linked to.
            let linked: Vec<usize> = match shape {
                Shape::Star => vec![0],
                Shape::Tree if new == 3 => vec![self.random.usize(..2)],
                Shape::Tree => vec![self.random.usize(..new)],
                Shape::Cycle if new + 1 == nodes => vec![new - 1, 0],
                Shape::Chain | Shape::Cycle => vec![new - 1],
                Shape::Clique => (0..new).collect(),
            };
            self.extend(&mut subgraph, &linked)?;
        }
        Some(subgraph)
    }

    fn extend(&mut self, subgraph: &mut Subgraph, linked: &[usize]) -> Option<()> {
        let by_node = |steps: Vec<Step>| steps.into_iter().map(|step| (step.node, step)).collect();
        let others: Vec<HashMap<Id, Step>> =
            linked[1..].iter().map(|&node| by_node(self.steps(subgraph.nodes[node]))).collect();
        let mut steps = self.steps(subgraph.nodes[linked[0]]);
        steps.retain(|step| {
            !subgraph.nodes.contains(&step.node)
                && others.iter().all(|by_node| by_node.contains_key(&step.node))
        });
        // Each predicate is as likely, however many neighbours it has, and a node's unused ones come first.
        let is_used = |step: &Step| {
            subgraph
                .edges
                .iter()
                .any(|(from, edge, _)| *from == linked[0] && edge.predicate == step.predicate)
        };
        let mut kinds: Vec<&[Step]> = steps
            .chunk_by(|a, b| (a.predicate, a.is_forward) == (b.predicate, b.is_forward))
            .collect();
        if kinds.iter().any(|kind| !is_used(&kind[0])) {
            kinds.retain(|kind| !is_used(&kind[0]));
        }
        let kind = self.random.choice(kinds)?;
        let (step, new) = (*self.random.choice(kind)?, subgraph.nodes.len());
        subgraph.nodes.push(step.node);
        subgraph.edges.push((linked[0], step, new));
        subgraph.edges.extend(
            linked[1..].iter().zip(&others).map(|(&from, steps)| (from, steps[&step.node], new)),
        );
        Some(())
    }

    /// Lists the steps from a node. A literal has none, since queries rarely join on literals.
    fn steps(&mut self, node: Id) -> Vec<Step> {
        let mut steps = Vec::new();
        if self.store.dictionary().sigil(node) == b'"' {
            return steps;
        }
        for (is_forward, known) in
            [(true, [Some(node), None, None]), (false, [None, None, Some(node)])]
        {
            for predicate in self.graph.candidate_predicates(known) {
                let all = if is_forward { predicate.forward } else { predicate.backward }
                    .neighbours(node);
                let some = all[self.random.usize(..=all.len().saturating_sub(NEIGHBOURS))..]
                    .iter()
                    .take(NEIGHBOURS);
                steps.extend(some.map(|&node| Step { predicate: predicate.id, is_forward, node }));
            }
        }
        steps
    }

    fn adjacency(&self, step: Step) -> Option<Adjacency<'a>> {
        let predicate = self.graph.predicate(step.predicate)?;
        Some(if step.is_forward { predicate.forward } else { predicate.backward })
    }

    /// The rows of its spanning tree, by random walks as in Wander Join. One more walk goes through the
    /// subgraph itself, since the others can all miss a hub.
    fn estimate_rows(&mut self, subgraph: &Subgraph) -> f64 {
        let Some(first) = self.adjacency(subgraph.edges[0].1) else { return 0.0 };
        let mut walk = |is_own: bool| {
            let start =
                if is_own { subgraph.nodes[0] } else { *self.random.choice(first.keys())? };
            let (mut nodes, mut rows) = (vec![start], first.keys().len() as f64);
            for &(from, step, to) in &subgraph.edges {
                if to == nodes.len() {
                    let neighbours = self.adjacency(step)?.neighbours(nodes[from]);
                    nodes.push(if is_own { step.node } else { *self.random.choice(neighbours)? });
                    rows *= neighbours.len() as f64;
                }
            }
            Some(rows)
        };
        (0..SAMPLES).filter_map(|sample| walk(sample == 0)).sum::<f64>() / SAMPLES as f64
    }

    /// If it `is_anchored`, its first node is a constant.
    fn text(&self, subgraph: &Subgraph, is_anchored: bool) -> String {
        let dictionary = self.store.dictionary();
        let constant =
            |id: Id| dictionary.term(id).map(|term| term.to_string()).unwrap_or_default();
        let node = |number: usize| match subgraph.nodes[number] {
            id if is_anchored && number == 0 && dictionary.sigil(id) == b'<' => constant(id),
            _ => format!("?v{number}"),
        };
        let line = |&(from, step, to): &(usize, Step, usize)| {
            let (subject, object) = if step.is_forward { (from, to) } else { (to, from) };
            format!("  {} {} {} .\n", node(subject), constant(step.predicate), node(object))
        };
        format!("SELECT * WHERE {{\n{}}}\n", subgraph.edges.iter().map(line).collect::<String>())
    }
}
