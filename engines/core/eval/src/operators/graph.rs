//! GRAPH. Data can have a graph for each record, so a graph without a match must cost next to nothing.

use std::borrow::Cow;

use optbench_algebra::{Pattern, Slot, TriplePattern};
use optbench_api::{Chunk, Id, Result, UNBOUND};
use optbench_store::{Adjacency, Graph};

use crate::table::{Picker, indexes_where, position};
use crate::{ActiveGraph, Executor, IdSet, Node, Output, Request, Table};

/// In a larger graph, planning the pattern costs less than comparing every key with the candidates.
const MAX_COMPARED_KEYS: usize = 256;

pub(crate) fn graph(
    executor: &Executor,
    input: &Node,
    name: &Slot,
    request: &Request,
    output: Output,
) -> Result {
    // The pattern may bind the graph's variable too, and must then agree with it.
    let mut inner =
        request.widened(&input.pattern.possible().intersection(&name.var().into_iter().collect()));
    let named = name.var().and_then(|var| position(&inner.vars, var));
    let allowed = name.var().and_then(|var| request.candidates.get(var));
    let required: Vec<_> = required_triples(input.pattern)
        .into_iter()
        .map(|triple| RequiredTriple::new(triple, executor, request))
        .collect();
    let (mut picker, mut gathered) = (Picker::default(), Table::new(&request.vars));
    // The operators above work on whole chunks, so the rows of small graphs are sent together.
    let mut send = |chunk: &Chunk| {
        if request.wanted_rows.is_some() {
            return output(chunk);
        }
        gathered.append(chunk);
        gathered.flush_if_full(output)
    };
    for &graph in graphs_to_visit(executor, name, allowed, &required).iter() {
        inner.graph = ActiveGraph::Named(graph);
        let is_hopeless = |indexes: Graph| required.iter().any(|triple| !triple.may_match(indexes));
        if allowed.is_some_and(|set| !set.contains(graph))
            || executor.environment().indexes(&inner.graph)?.is_some_and(is_hopeless)
        {
            continue;
        }
        executor.evaluate(input, &inner, &mut |chunk| {
            let Some(named) = named else { return send(chunk) };
            let rows =
                indexes_where(chunk.column(named).iter().map(|&id| id == graph || id == UNBOUND));
            let name_column = vec![graph; chunk.rows()];
            let mut columns = chunk.columns().to_vec();
            columns[named] = &name_column;
            picker.emit(&Chunk::new(columns, chunk.rows()), request.vars.len(), &rows, &mut send)
        })?;
    }
    gathered.flush(output)
}

/// The graphs that have a node of the most selective constant or set of candidates, or else all.
fn graphs_to_visit<'a>(
    executor: &'a Executor,
    name: &Slot,
    allowed: Option<&IdSet>,
    required: &[RequiredTriple],
) -> Cow<'a, [Id]> {
    let environment = executor.environment();
    let mut fewest = match name {
        Slot::Term(term) => Some(vec![executor.terms().intern(term)]),
        Slot::Var(_) => allowed.map(|set| set.sorted().to_vec()),
    };
    if let Some(index) = environment.graph_index() {
        let mut known: Vec<&[Id]> = required.iter().flat_map(RequiredTriple::known_nodes).collect();
        known.sort_by_key(|nodes| nodes.len());
        for nodes in known {
            let most = fewest.as_ref().map_or(usize::MAX, Vec::len);
            if nodes.len() < most
                && let Some(graphs) = index.graphs_with(nodes, most)
            {
                fewest = Some(graphs);
            }
        }
    }
    let Some(mut graphs) = fewest else { return environment.graphs_named(name).into() };
    graphs.retain(|&graph| environment.is_named_graph(graph));
    graphs.into()
}

/// A triple pattern that every row of the pattern matches.
struct RequiredTriple<'a> {
    constants: [Option<Id>; 3],
    subjects: Option<&'a IdSet>,
    objects: Option<&'a IdSet>,
}

impl<'a> RequiredTriple<'a> {
    fn new(triple: &TriplePattern, executor: &Executor, request: &'a Request) -> Self {
        let constants = triple.slots().map(|slot| match slot {
            Slot::Term(term) => Some(executor.terms().intern(term)),
            Slot::Var(_) => None,
        });
        let candidates = |slot: &Slot| request.candidates.get(slot.var()?);
        Self {
            constants,
            subjects: candidates(&triple.subject),
            objects: candidates(&triple.object),
        }
    }

    /// The values that its subject can have, and those of its object, where they are known.
    fn known_nodes(&self) -> impl Iterator<Item = &[Id]> {
        let ends = [(&self.constants[0], self.subjects), (&self.constants[2], self.objects)];
        ends.into_iter().filter_map(|(constant, candidates)| {
            constant.as_ref().map(std::slice::from_ref).or(candidates.map(IdSet::sorted))
        })
    }

    fn may_match(&self, graph: Graph) -> bool {
        let meets = |index: Adjacency, constant: Option<Id>, candidates: Option<&IdSet>| {
            let keys = index.keys();
            constant.is_none_or(|id| index.position(id).is_some())
                && candidates.is_none_or(|set| {
                    keys.len() > MAX_COMPARED_KEYS || keys.iter().any(|&key| set.contains(key))
                })
        };
        graph.candidate_predicates(self.constants).any(|predicate| {
            meets(predicate.forward, self.constants[0], self.subjects)
                && meets(predicate.backward, self.constants[2], self.objects)
        })
    }
}

fn required_triples(pattern: &Pattern) -> Vec<&TriplePattern> {
    match pattern {
        Pattern::Bgp(bgp) => bgp.triples().iter().collect(),
        Pattern::Join { left, right } => [required_triples(left), required_triples(right)].concat(),
        Pattern::LeftJoin { left: input, .. }
        | Pattern::Minus { left: input, .. }
        | Pattern::Filter { input, .. }
        | Pattern::Extend { input, .. } => required_triples(input),
        _ => Vec::new(),
    }
}
