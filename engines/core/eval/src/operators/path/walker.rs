//! Follows a path from a frontier of nodes.
//!
//! This needs only BGPs with candidates, so paths run on every host. On the store itself it reads
//! the indexes directly.

use foldhash::{HashMap, HashSet};
use optbench_algebra::{PropertyPath, Slot, TriplePattern, Variables};
use optbench_api::{Error, Id, Result};
use oxrdf::NamedNode;

use super::closure::{Closure, Visit};
use crate::graph_index::GraphIndex;
use crate::{ActiveGraph, Candidates, Executor, IdSet, Request};

/// About what a pair of nodes takes in a map of lists.
const PAIR_BYTES: usize = 24;

pub(super) struct Walker<'a> {
    pub executor: &'a Executor<'a>,
    pub graph: &'a ActiveGraph,
}

impl Walker<'_> {
    /// Visits the two ends of each match that leaves one of `starts`, which are distinct.
    /// `None` stands for every node of the graph.
    pub fn walk(
        &self,
        path: &PropertyPath,
        backwards: bool,
        starts: Option<&[Id]>,
        visit: Visit,
    ) -> Result {
        if let Some(closure) = Closure::of(path, backwards, self.executor, self.graph)? {
            return match starts {
                Some(starts) => closure.search(starts, visit),
                None => {
                    closure.search(&closure.starts().map_or_else(|| self.nodes(None), Ok)?, visit)
                }
            };
        }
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

    fn default_graph_index(&self) -> Option<GraphIndex<'_>> {
        self.executor
            .environment()
            .graph_index()
            .filter(|_| matches!(self.graph, ActiveGraph::Default))
    }

    pub fn is_node(&self, id: Id) -> Result<bool> {
        if let Some(index) = self.default_graph_index() {
            return Ok(index.is_node(id));
        }
        let stop_at_an_edge = |backwards| {
            self.edges(None, &[], backwards, Some(&[id]), &mut |_, _| Err(Error::Stopped))
        };
        match [false, true].into_iter().try_for_each(stop_at_an_edge) {
            Err(Error::Stopped) => Ok(true),
            outcome => outcome.map(|()| false),
        }
    }

    /// The graph's subjects and objects, or those among `within`.
    pub fn nodes(&self, within: Option<&[Id]>) -> Result<Vec<Id>> {
        if let Some(index) = self.default_graph_index() {
            return Ok(match within {
                Some(ids) => ids.iter().copied().filter(|&id| index.is_node(id)).collect(),
                None => (0..self.executor.terms().stored().terms())
                    .filter(|&id| index.is_node(id))
                    .collect(),
            });
        }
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
        if let Some((graph, name)) = self.executor.environment().indexes(self.graph)?.zip(predicate)
        {
            let Some(edges) = graph.predicate(terms.intern(name)) else { return Ok(()) };
            let index = if backwards { edges.backward } else { edges.forward };
            return starts.unwrap_or(index.keys()).iter().try_for_each(|&start| {
                self.executor.context().check()?;
                index.neighbours(start).iter().try_for_each(|&end| visit(start, end))
            });
        }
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
