//! The textbook's estimates (Selinger et al., 1979): values are uniform, patterns are independent,
//! and the smaller of two sets of join values lies within the larger.

use std::sync::Arc;

use optbench_algebra::{Bgp, Pattern, Slot, TriplePattern, Var};
use optbench_store::{Predicate, Store};

use super::Estimator;

/// Estimates under the assumption of independence, from each predicate's numbers of triples,
/// distinct subjects and distinct objects.
pub(crate) struct Independence(pub Arc<Store>);

/// The estimated statistics of the result of some patterns.
pub struct Relation {
    pub rows: f64,
    /// The number of distinct values in each column.
    pub(crate) columns: Vec<(Var, f64)>,
}

impl Relation {
    pub const UNIT: Self = Self { rows: 1.0, columns: Vec::new() };

    /// The number of a variable's distinct values.
    pub fn values(&self, var: Var) -> f64 {
        self.columns.iter().find(|column| column.0 == var).map_or(1.0, |column| column.1)
    }

    pub fn join(mut self, other: Self) -> Self {
        self.rows *= other.rows;
        for (var, values) in other.columns {
            match self.columns.iter_mut().find(|column| column.0 == var) {
                Some((_, known)) => {
                    self.rows /= known.max(values).max(1.0);
                    *known = known.min(values);
                }
                None => self.columns.push((var, values)),
            }
        }
        self
    }
}

impl Independence {
    /// Filters, OPTIONALs and the other operators are taken to keep the rows of their first operand.
    pub fn of_pattern(&self, pattern: &Pattern) -> Relation {
        let unique = |rows: f64| Relation {
            rows,
            columns: pattern.possible().iter().map(|var| (var, rows)).collect(),
        };
        let mut operands = pattern.children().into_iter().map(|child| self.of_pattern(child));
        match pattern {
            Pattern::Bgp(bgp) => self.relation(bgp),
            Pattern::Values { rows, .. } => unique(rows.len() as f64),
            Pattern::Join { .. } => operands.fold(Relation::UNIT, Relation::join),
            Pattern::Union(_) => operands
                .reduce(|all, next| Relation { rows: all.rows + next.rows, ..all })
                .unwrap_or(Relation::UNIT),
            Pattern::Group { keys, .. } if keys.is_empty() => Relation::UNIT,
            Pattern::Slice { limit: Some(limit), .. } => unique(*limit as f64),
            _ => operands.next().unwrap_or(Relation::UNIT),
        }
    }

    pub fn relation(&self, patterns: &Bgp) -> Relation {
        patterns
            .triples()
            .iter()
            .map(|triple| self.pattern(triple))
            .fold(Relation::UNIT, Relation::join)
    }

    pub fn pattern(&self, triple: &TriplePattern) -> Relation {
        let graph = self.0.default_graph();
        let sizes = |predicate: Predicate| {
            [predicate.forward.values(), predicate.forward.keys(), predicate.backward.keys()]
                .map(|ids| ids.len() as f64)
        };
        let (triples, distinct) = match &triple.predicate {
            Slot::Term(term) => {
                let predicate = self.0.dictionary().find(term).and_then(|id| graph.predicate(id));
                let [triples, subjects, objects] = predicate.map_or([0.0; 3], sizes);
                (triples, [subjects, 1.0, objects])
            }
            // The predicates mostly share their subjects, and mostly not their objects.
            Slot::Var(_) => {
                let (subjects, objects) = graph.predicates().map(sizes).fold(
                    (0.0, 0.0),
                    |(most_subjects, all_objects), [_, subjects, objects]| {
                        (subjects.max(most_subjects), all_objects + objects)
                    },
                );
                (graph.triples() as f64, [subjects, graph.predicates().len() as f64, objects])
            }
        };
        let places = || triple.slots().into_iter().zip(distinct);
        let rows = places()
            .filter(|(slot, _)| slot.var().is_none())
            .fold(triples, |rows, (_, values)| rows / values.max(1.0));
        // A variable that occurs twice in the pattern joins two of the columns.
        let column = |(slot, values): (&Slot, f64)| {
            Some(Relation { rows: 1.0, columns: vec![(slot.var()?, values.min(rows))] })
        };
        places().filter_map(column).fold(Relation { rows, ..Relation::UNIT }, Relation::join)
    }
}

impl Estimator for Independence {
    fn rows(&self, patterns: &Bgp) -> Option<f64> {
        Some(self.relation(patterns).rows)
    }
}
