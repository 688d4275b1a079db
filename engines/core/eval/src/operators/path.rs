//! Property paths, as one-pattern BGPs from a frontier of nodes.
//!
//! This needs nothing of a back end but BGPs with candidates, so paths run on every back
//! end and take part in candidate pruning.

use foldhash::{HashMap, HashSet};
use optbench_algebra::{PropertyPath, Slot, TriplePattern, Variables};
use optbench_api::{Error, Id, Result};
use optbench_store::Adjacency;
use oxrdf::NamedNode;

use crate::{ActiveGraph, Candidates, Executor, IdSet, Output, Request, Table};

/// About what a pair of nodes takes in a map of lists.
const PAIR_BYTES: usize = 24;

type Visit<'a> = &'a mut dyn FnMut(Id, Id) -> Result;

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

struct Walker<'a> {
    executor: &'a Executor<'a>,
    graph: &'a ActiveGraph,
}

impl Walker<'_> {
    /// Visits the two ends of each match that leaves one of `starts`, which are distinct.
    /// `None` stands for every node of the graph.
    fn walk(
        &self,
        path: &PropertyPath,
        backwards: bool,
        starts: Option<&[Id]>,
        visit: Visit,
    ) -> Result {
        match path {
            PropertyPath::NamedNode(predicate) => {
                self.edges(Some(predicate), &[], backwards, starts, visit)
            }
            PropertyPath::NegatedPropertySet(excluded) => {
                self.edges(None, excluded, backwards, starts, visit)
            }
            PropertyPath::Reverse(inner) => self.walk(inner, !backwards, starts, visit),
            PropertyPath::Alternative(first, second) => {
                self.walk(first, backwards, starts, visit)?;
                self.walk(second, backwards, starts, visit)
            }
            PropertyPath::Sequence(first, second) => {
                let (first, second) = if backwards { (second, first) } else { (first, second) };
                let mut reservation = self.executor.reservation();
                let mut leading_to: HashMap<Id, Vec<Id>> = HashMap::default();
                self.walk(first, backwards, starts, &mut |start, middle| {
                    leading_to.entry(middle).or_default().push(start);
                    reservation.require_more(PAIR_BYTES)
                })?;
                let middles: Vec<Id> = leading_to.keys().copied().collect();
                self.walk(second, backwards, Some(&sorted(middles)), &mut |middle, end| {
                    leading_to[&middle].iter().try_for_each(|&start| visit(start, end))
                })
            }
            PropertyPath::ZeroOrOne(inner) => self.repeat(inner, 0..=1, backwards, starts, visit),
            PropertyPath::ZeroOrMore(inner) => {
                self.repeat(inner, 0..=usize::MAX, backwards, starts, visit)
            }
            PropertyPath::OneOrMore(inner) => {
                self.repeat(inner, 1..=usize::MAX, backwards, starts, visit)
            }
        }
    }

    /// Visits each pair that `times` steps of `path` connect, once.
    fn repeat(
        &self,
        path: &PropertyPath,
        times: std::ops::RangeInclusive<usize>,
        backwards: bool,
        starts: Option<&[Id]>,
        visit: Visit,
    ) -> Result {
        let (reflexive, transitive) = (*times.start() == 0, *times.end() > 1);
        if let Some(indexes) = self.indexes(path, backwards)?.filter(|_| transitive) {
            let all = (starts.is_none() && reflexive).then(|| self.nodes(None)).transpose()?;
            return self.search(
                indexes,
                reflexive,
                starts.or(all.as_deref()).unwrap_or(indexes[0].keys()),
                visit,
            );
        }
        // First collect all reachable steps, one frontier at a time.
        let mut next: HashMap<Id, Vec<Id>> = HashMap::default();
        let mut expanded: HashSet<Id> = starts.unwrap_or_default().iter().copied().collect();
        let mut reservation = self.executor.reservation();
        let mut frontier = starts.map(<[Id]>::to_vec);
        loop {
            let mut reached = Vec::new();
            self.walk(path, backwards, frontier.as_deref(), &mut |from, to| {
                next.entry(from).or_default().push(to);
                reservation.require_more(PAIR_BYTES)?;
                if transitive && starts.is_some() && expanded.insert(to) {
                    reached.push(to);
                }
                Ok(())
            })?;
            if reached.is_empty() {
                break;
            }
            frontier = Some(reached);
        }

        let starts = match starts {
            Some(starts) => starts.to_vec(),
            None if reflexive => self.nodes(None)?,
            None => sorted(next.keys().copied().collect()),
        };
        // For each node, the last start from which it was reached.
        let mut reached_from: HashMap<Id, Id> = HashMap::default();
        for start in starts {
            self.executor.context().check()?;
            if reflexive {
                reached_from.insert(start, start);
                visit(start, start)?;
            }
            let mut pending = vec![start];
            while let Some(node) = pending.pop() {
                for &end in next.get(&node).into_iter().flatten() {
                    if reached_from.insert(end, start) != Some(start) {
                        visit(start, end)?;
                        pending.extend(transitive.then_some(end));
                    }
                }
            }
        }
        Ok(())
    }

    /// If the path is one predicate in the native store, returns the index that leads along it, and
    /// its inverse.
    fn indexes(&self, path: &PropertyPath, backwards: bool) -> Result<Option<[Adjacency<'_>; 2]>> {
        let name = match path {
            PropertyPath::NamedNode(name) => self.executor.terms().intern(name),
            PropertyPath::Reverse(inner) => return self.indexes(inner, !backwards),
            _ => return Ok(None),
        };
        let predicate = self
            .executor
            .environment()
            .indexes(self.graph)?
            .and_then(|graph| graph.predicate(name));
        Ok(predicate.map(|edges| {
            if backwards {
                [edges.backward, edges.forward]
            } else {
                [edges.forward, edges.backward]
            }
        }))
    }

    /// Visits what each start reaches, by a search of the index itself.
    fn search(
        &self,
        [along, inverse]: [Adjacency; 2],
        reflexive: bool,
        starts: &[Id],
        visit: Visit,
    ) -> Result {
        // A bit for each node that an edge leads to. A search clears only those that it has set.
        let mut marks = vec![0u64; inverse.keys().len().div_ceil(64)];
        let (mut marked, mut pending) = (Vec::new(), Vec::new());
        for &start in starts {
            self.executor.context().check()?;
            marked.drain(..).for_each(|word| marks[word] = 0);
            let mut is_new = |node| {
                inverse.position(node).is_none_or(|position| {
                    let (word, bit) = (&mut marks[position / 64], 1 << (position % 64));
                    marked.extend((*word == 0).then_some(position / 64));
                    std::mem::replace(word, *word | bit) & bit == 0
                })
            };
            if reflexive && is_new(start) {
                visit(start, start)?;
            }
            pending.push(start);
            while let Some(node) = pending.pop() {
                for &end in along.neighbours(node).iter().filter(|&&end| is_new(end)) {
                    visit(start, end)?;
                    pending.push(end);
                }
            }
        }
        Ok(())
    }

    fn is_node(&self, id: Id) -> Result<bool> {
        let stop_at_an_edge = |backwards| {
            self.edges(None, &[], backwards, Some(&[id]), &mut |_, _| Err(Error::Stopped))
        };
        match [false, true].into_iter().try_for_each(stop_at_an_edge) {
            Err(Error::Stopped) => Ok(true),
            outcome => outcome.map(|()| false),
        }
    }

    /// The graph's subjects and objects, or those among `within`.
    fn nodes(&self, within: Option<&[Id]>) -> Result<Vec<Id>> {
        let mut nodes = HashSet::default();
        for backwards in [false, true] {
            self.edges(None, &[], backwards, within, &mut |node, _| {
                nodes.insert(node);
                Ok(())
            })?;
        }
        Ok(sorted(nodes.into_iter().collect()))
    }

    /// Visits the triples with `predicate`, or with any but the `excluded` ones.
    fn edges(
        &self,
        predicate: Option<&NamedNode>,
        excluded: &[NamedNode],
        backwards: bool,
        starts: Option<&[Id]>,
        visit: Visit,
    ) -> Result {
        let terms = self.executor.terms();
        let mut names = Variables::default();
        let [from, to, via] = ["from", "to", "via"].map(|name| names.named(name));
        let (subject, object) = if backwards { (to, from) } else { (from, to) };
        let triple = TriplePattern {
            subject: Slot::Var(subject),
            predicate: predicate.map_or(Slot::Var(via), |iri| Slot::Term(iri.clone().into())),
            object: Slot::Var(object),
        };
        let mut request =
            Request::new(if excluded.is_empty() { vec![from, to] } else { vec![from, to, via] });
        request.graph = self.graph.clone();
        // A search asks for many small frontiers and may stop at any edge, so no threads are woken for it.
        request.wanted_rows = Some(usize::MAX);
        if let Some(starts) = starts.and_then(IdSet::of) {
            request.candidates = Candidates::default().with(from, starts);
        }
        let excluded: Vec<Id> = excluded.iter().map(|iri| terms.intern(iri)).collect();
        self.executor.match_bgp(&[triple].into_iter().collect(), &request, &mut |chunk| {
            let rows = request.rows_within(chunk).into_iter().map(|row| row as usize);
            rows.filter(|&row| excluded.is_empty() || !excluded.contains(&chunk.column(2)[row]))
                .try_for_each(|row| visit(chunk.column(0)[row], chunk.column(1)[row]))
        })
    }
}

/// Sorts the ids, so that answers do not depend on the random order of a hash map.
fn sorted(mut ids: Vec<Id>) -> Vec<Id> {
    ids.sort_unstable();
    ids
}
