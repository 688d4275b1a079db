//! Property paths, each followed from the end that has fewer values.

mod closure;
mod walker;

use closure::{Closure, Visit};
use optbench_algebra::{PropertyPath, Slot};
use optbench_api::{Id, Result};
use walker::Walker;

use crate::table::indexes_where;
use crate::{ActiveGraph, Executor, IdSet, Output, Request, Table};

/// A search from both ends of each pair pays while no start has more than about this many ends.
const MAX_PAIRS_FOR_EACH: usize = 16;

/// Returns the rows whose start the path connects with their end, by a search from both. It declines a path that
/// is no closure, and rows that share so many ends that one search from each end costs less.
pub(crate) fn connected_rows(
    executor: &Executor,
    path: &PropertyPath,
    graph: &ActiveGraph,
    [starts, ends]: [&[Id]; 2],
) -> Result<Option<Vec<u32>>> {
    let distinct = |ids: &[Id]| IdSet::of(ids).map_or(0, |set| set.size());
    let closure = Closure::of(path, false, executor, graph)?;
    let Some(closure) = closure
        .filter(|_| starts.len() <= MAX_PAIRS_FOR_EACH * distinct(starts).min(distinct(ends)))
    else {
        return Ok(None);
    };
    let mut are_connected = closure.connects(starts.iter().copied().zip(ends.iter().copied()))?;
    for row in (0..starts.len()).filter(|&row| closure.is_reflexive && starts[row] == ends[row]) {
        are_connected[row] = Walker { executor, graph }.is_node(starts[row])?;
    }
    Ok(Some(indexes_where(are_connected.into_iter())))
}

pub(super) fn path(
    executor: &Executor,
    subject: &Slot,
    path: &PropertyPath,
    object: &Slot,
    request: &Request,
    output: Output,
) -> Result {
    let walker = Walker { executor, graph: &request.graph };
    let breadth = |end: &Slot| match end {
        Slot::Term(_) => 0,
        Slot::Var(var) => request.candidates.get(*var).map_or(usize::MAX, |set| set.size()),
    };
    let backwards = breadth(object) < breadth(subject);
    let (from, to) = if backwards { (object, subject) } else { (subject, object) };
    let starts = match from {
        // A path of length zero leads from a constant to itself, even outside the graph.
        Slot::Term(term) => Some(vec![executor.terms().intern(term)]),
        Slot::Var(var) => {
            let nodes = |set: &IdSet| match has_empty_steps(path) {
                true => walker.nodes(Some(set.sorted())),
                false => Ok(set.sorted().to_vec()),
            };
            request.candidates.get(*var).map(nodes).transpose()?
        }
    };
    let goal = if let Slot::Term(term) = to { Some(executor.terms().intern(term)) } else { None };
    let (is_cycle, ends) = (from == to, to.var().and_then(|var| request.candidates.get(var)));
    let mut rows = Table::new(&request.vars);
    let visit: Visit = &mut |start, end| {
        if goal.is_none_or(|goal| goal == end)
            && ends.is_none_or(|set| set.contains(end))
            && (!is_cycle || start == end)
        {
            rows.push(
                request.vars.iter().map(|&var| if from.var() == Some(var) { start } else { end }),
            );
        }
        rows.flush_if_full(output)
    };
    match (from, starts.as_deref()) {
        (Slot::Term(_), Some(&[start])) if has_sequence(path) && !walker.is_node(start)? => (0
            ..matches_outside_graph(path, goal.is_some()))
            .try_for_each(|_| visit(start, start))?,
        (_, Some(&[start]))
            if let Some(end) = goal
                .or(ends.filter(|set| set.size() == 1).map(|set| set.sorted()[0]))
                .filter(|&end| end != start)
                && let Some(closure) = Closure::of(path, backwards, executor, &request.graph)? =>
        {
            if closure.connects([(start, end)].into_iter())?[0] {
                visit(start, end)?;
            }
        }
        (_, starts) => walker.walk(path, backwards, starts, visit)?,
    }
    rows.flush(output)
}

/// Whether a part of the path can match with length zero, which it does only at a node of the
/// graph.
fn has_empty_steps(path: &PropertyPath) -> bool {
    use PropertyPath::*;
    match path {
        NamedNode(_) | NegatedPropertySet(_) => false,
        ZeroOrOne(_) | ZeroOrMore(_) => true,
        Sequence(first, second) | Alternative(first, second) => {
            has_empty_steps(first) || has_empty_steps(second)
        }
        Reverse(inner) | OneOrMore(inner) => has_empty_steps(inner),
    }
}

fn has_sequence(path: &PropertyPath) -> bool {
    use PropertyPath::*;
    match path {
        NamedNode(_) | NegatedPropertySet(_) => false,
        Sequence(..) => true,
        Alternative(first, second) => has_sequence(first) || has_sequence(second),
        Reverse(inner) | ZeroOrOne(inner) | ZeroOrMore(inner) | OneOrMore(inner) => {
            has_sequence(inner)
        }
    }
}

/// How often a path leads from a constant that the graph lacks to itself (section 18.4).
///
/// A step of length zero gives that constant only if it is one of the step's own ends. A sequence
/// joins its halves on a variable, so it matches only with the constant at both of its ends.
fn matches_outside_graph(path: &PropertyPath, ends_in_constant: bool) -> usize {
    use PropertyPath::*;
    match path {
        ZeroOrOne(_) | ZeroOrMore(_) => 1,
        OneOrMore(inner) => matches_outside_graph(inner, false).min(1),
        Reverse(inner) => matches_outside_graph(inner, ends_in_constant),
        Alternative(first, second) => {
            matches_outside_graph(first, ends_in_constant)
                + matches_outside_graph(second, ends_in_constant)
        }
        Sequence(first, second) if ends_in_constant => {
            matches_outside_graph(first, false) * matches_outside_graph(second, false)
        }
        Sequence(..) | NamedNode(_) | NegatedPropertySet(_) => 0,
    }
}
