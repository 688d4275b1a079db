//! Requests for one triple pattern, as a remote source would get them (Section 7.1).

use optbench_algebra::{Slot, TriplePattern, VarSet};
use optbench_api::{Id, Result, UNBOUND};
use optbench_eval::Terms;
use optbench_store::{Graph, Predicate};

use crate::hdt_source::HdtSource;

/// A triple pattern, ready to be asked with the bindings of any row.
pub(crate) struct Lookup<'a> {
    constants: [Option<Id>; 3],
    /// The row's cell for each variable.
    pub cells: [Option<usize>; 3],
    graph: Graph<'a>,
    predicate: Option<Predicate<'a>>,
    hdt: Option<&'a HdtSource>,
}

impl<'a> Lookup<'a> {
    pub fn new(
        pattern: &TriplePattern,
        graph: Graph<'a>,
        hdt: Option<&'a HdtSource>,
        terms: &Terms,
    ) -> Self {
        let constants = pattern
            .slots()
            .map(|slot| if let Slot::Term(term) = slot { Some(terms.intern(term)) } else { None });
        let cells = pattern.slots().map(|slot| slot.var().map(|var| var.index()));
        Self {
            constants,
            cells,
            graph,
            predicate: constants[1].and_then(|id| graph.predicate(id)),
            hdt,
        }
    }

    /// The pattern with the row's bindings substituted.
    #[inline]
    pub fn substituted(&self, row: &[Id]) -> [Option<Id>; 3] {
        std::array::from_fn(|place| {
            self.cells[place]
                .map_or(self.constants[place], |cell| Some(row[cell]).filter(|&id| id != UNBOUND))
        })
    }

    #[inline]
    pub fn for_each_match(
        &self,
        known: [Option<Id>; 3],
        visit: impl FnMut([Id; 3]) -> Result,
    ) -> Result {
        match (self.hdt, &self.predicate) {
            (Some(hdt), _) => hdt.for_each_match(known, visit),
            (_, Some(predicate)) => predicate.for_each_match(known[0], known[2], visit),
            _ => self.graph.for_each_match(known, visit),
        }
    }

    /// The matches to expect of a request in which these variables are bound.
    pub fn expected_matches(&self, pattern: &TriplePattern, bound: &VarSet) -> f64 {
        let distinct = |place: usize| match (&self.predicate, place) {
            (Some(predicate), 0) => predicate.forward.keys().len() as f64,
            (Some(predicate), _) => predicate.backward.keys().len() as f64,
            (None, 1) => self.graph.predicates().len() as f64,
            (None, _) => self.graph.triples() as f64 / 4.0,
        };
        let is_bound =
            |place: &usize| pattern.slots()[*place].var().is_some_and(|var| bound.contains(var));
        (0..3)
            .filter(is_bound)
            .fold(self.graph.count_matches(self.constants) as f64, |matches, place| {
                matches / distinct(place).max(1.0)
            })
    }
}
