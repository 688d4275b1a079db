//! GRAPH. Data can have a graph for each record, so a graph without a match must cost next to nothing.

use optbench_algebra::{Pattern, Slot};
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
    let mut required = Vec::new();
    add_required_triples(executor, input.pattern, request, &mut required);
    let (mut picker, mut gathered) = (Picker::default(), Table::new(&request.vars));
    // The operators above work on whole chunks, so the rows of small graphs are sent together.
    let mut send = |chunk: &Chunk| {
        if request.wanted_rows.is_some() {
            return output(chunk);
        }
        gathered.append(chunk);
        gathered.flush_if_full(output)
    };
    for &graph in executor.environment().graphs_named(name) {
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

/// A triple pattern that every row of the pattern matches.
struct RequiredTriple<'a> {
    constants: [Option<Id>; 3],
    subjects: Option<&'a IdSet>,
    objects: Option<&'a IdSet>,
}

impl RequiredTriple<'_> {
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

fn add_required_triples<'a>(
    executor: &Executor,
    pattern: &Pattern,
    request: &'a Request,
    required: &mut Vec<RequiredTriple<'a>>,
) {
    let candidates = |slot: &Slot| request.candidates.get(slot.var()?);
    match pattern {
        Pattern::Bgp(bgp) => required.extend(bgp.triples().iter().map(|triple| RequiredTriple {
            constants: triple.slots().map(|slot| match slot {
                Slot::Term(term) => Some(executor.terms().intern(term)),
                Slot::Var(_) => None,
            }),
            subjects: candidates(&triple.subject),
            objects: candidates(&triple.object),
        })),
        Pattern::Join { left, right } => {
            add_required_triples(executor, left, request, required);
            add_required_triples(executor, right, request, required);
        }
        Pattern::LeftJoin { left: input, .. }
        | Pattern::Minus { left: input, .. }
        | Pattern::Filter { input, .. }
        | Pattern::Extend { input, .. } => add_required_triples(executor, input, request, required),
        _ => {}
    }
}
