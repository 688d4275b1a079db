//! Aggregates over one whole triple pattern, read from the sizes of the store's lists and from the graph index.

use optbench_algebra::{
    Aggregate, AggregateFunction, Expression, Function, Operator, Pattern, Slot, TriplePattern, Var,
};
use optbench_api::Id;
use optbench_store::{Adjacency, Predicate};

use crate::graph_index::GraphIndex;
use crate::{ActiveGraph, Executor, Request, Table};

/// A grouping without keys, of a triple pattern whose subject and object are variables.
pub struct Summary<'q> {
    predicate: &'q Slot,
    measures: Vec<(Var, Measure)>,
}

#[derive(Clone, Copy)]
enum Measure {
    Rows,
    /// The rows whose subject or object has this first byte in its text.
    RowsOfKind(Place, u8),
    Distinct(Place),
    LeastObject,
    GreatestObject,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Subject,
    Predicate,
    Object,
}

fn place_of(triple: &TriplePattern, argument: &Expression) -> Option<Place> {
    let Expression::Var(var) = argument else { return None };
    let index = triple.slots().iter().position(|slot| slot.var() == Some(*var))?;
    Some([Place::Subject, Place::Predicate, Place::Object][index])
}

fn rows_of_kind(triple: &TriplePattern, condition: &Expression) -> Option<Measure> {
    let Expression::Call(Operator::Function(function), arguments) = condition else { return None };
    let sigil = match function {
        Function::IsLiteral => b'"',
        Function::IsIri => b'<',
        Function::IsBlank => b'_',
        _ => return None,
    };
    let place = place_of(triple, arguments.first()?).filter(|&place| place != Place::Predicate)?;
    Some(Measure::RowsOfKind(place, sigil))
}

impl<'q> Summary<'q> {
    pub(crate) fn of(pattern: &'q Pattern) -> Option<Self> {
        use AggregateFunction::{Count, Max, Min};
        let Pattern::Group { input, keys, aggregates } = pattern else { return None };
        let (bgp, condition) = match &**input {
            Pattern::Bgp(bgp) => (bgp, None),
            Pattern::Filter { input, condition } if let Pattern::Bgp(bgp) = &**input => {
                (bgp, Some(condition))
            }
            _ => return None,
        };
        let ([triple], []) = (bgp.triples(), &keys[..]) else { return None };
        triple
            .subject
            .var()
            .and(triple.object.var())
            .filter(|_| triple.vars().count() == bgp.vars().iter().count())?;
        let measure = |aggregate: &Aggregate| match (aggregate, condition) {
            (Aggregate::CountRows, None) => Some(Measure::Rows),
            (Aggregate::CountRows, Some(condition)) => rows_of_kind(triple, condition),
            (Aggregate::Call { function, argument, distinct }, None) => {
                match (function, place_of(triple, argument)?, &triple.predicate) {
                    (Count, place, _) => {
                        Some(if *distinct { Measure::Distinct(place) } else { Measure::Rows })
                    }
                    (Min, Place::Object, Slot::Term(_)) => Some(Measure::LeastObject),
                    (Max, Place::Object, Slot::Term(_)) => Some(Measure::GreatestObject),
                    _ => None,
                }
            }
            _ => None,
        };
        let measures = aggregates.iter().map(|(var, aggregate)| Some((*var, measure(aggregate)?)));
        Some(Self { predicate: &triple.predicate, measures: measures.collect::<Option<_>>()? })
    }

    /// Returns the one row, or `None` if the indexes cannot tell it. They know only the default graph.
    pub(crate) fn row(&self, executor: &Executor, request: &Request) -> Option<Table> {
        let index = executor
            .environment()
            .graph_index()
            .filter(|_| matches!(request.graph, ActiveGraph::Default))?;
        let graph = executor.backend().store().default_graph();
        let predicates: Vec<Predicate> = match self.predicate {
            Slot::Term(name) => vec![graph.predicate(executor.terms().intern(name))?],
            Slot::Var(_) => graph.predicates().collect(),
        };
        let value = |wanted: &Var| {
            let (_, measure) = self.measures.iter().find(|(var, _)| var == wanted)?;
            measure.value(&predicates, index, executor)
        };
        let mut row = Table::new(&request.vars);
        row.push(request.vars.iter().map(value).collect::<Option<Vec<Id>>>()?);
        Some(row)
    }
}

impl Measure {
    /// `predicates` are one of the default graph's, or all.
    fn value(self, predicates: &[Predicate], index: GraphIndex, executor: &Executor) -> Option<Id> {
        let ones = |bits: &[u64]| bits.iter().map(|word| word.count_ones() as usize).sum();
        let count: usize = match (self, predicates) {
            (Self::LeastObject, _) => return Some(index.extremes(predicates[0].id)?[0]),
            (Self::GreatestObject, _) => return Some(index.extremes(predicates[0].id)?[1]),
            (Self::Rows, _) => {
                predicates.iter().map(|predicate| predicate.forward.values().len()).sum()
            }
            (Self::RowsOfKind(place, sigil), _) => predicates
                .iter()
                .map(|predicate| edges_of_kind(side(place, predicate), sigil, executor))
                .sum(),
            (Self::Distinct(Place::Predicate), _) => predicates.len(),
            (Self::Distinct(place), [only]) => side(place, only).keys().len(),
            (Self::Distinct(Place::Subject), _) => ones(index.subjects),
            (Self::Distinct(Place::Object), _) => ones(index.objects),
        };
        Some(executor.terms().integer(count as i64))
    }
}

fn side<'a>(place: Place, predicate: &Predicate<'a>) -> Adjacency<'a> {
    if place == Place::Subject { predicate.forward } else { predicate.backward }
}

/// Ids follow the order of the terms' texts, so the keys of one kind lie together, and so do their edges.
fn edges_of_kind(index: Adjacency, sigil: u8, executor: &Executor) -> usize {
    let first_from =
        |sigil: u8| index.keys().partition_point(|&id| executor.terms().sigil(id) < sigil);
    let (start, end) = (first_from(sigil), first_from(sigil + 1));
    if start == end {
        0
    } else {
        (index.range_at(end - 1).end - index.range_at(start).start) as usize
    }
}
