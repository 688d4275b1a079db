//! Neumann and Moerkotte, "Characteristic Sets: Accurate Cardinality Estimation for RDF Queries with
//! Multiple Joins", ICDE 2011.
//!
//! A subject's characteristic set is the set of its predicates. A star is estimated from the sets that
//! have all of its predicates, and stars are joined under independence. Unlike the paper, this keeps
//! every set instead of merging the rare ones, and has no sets for objects.

use std::sync::Arc;

use foldhash::HashMap;
use optbench_algebra::{Bgp, Slot, TriplePattern, Var};
use optbench_api::{Id, UNBOUND};
use optbench_store::Store;

use crate::estimation::{Estimator, Independence, Relation};

pub(super) struct CharacteristicSets {
    statistics: Independence,
    /// For each set, the number of its subjects.
    subjects: Vec<u32>,
    /// For each predicate, the sets that have it, each with its number of such triples.
    triples: HashMap<Id, HashMap<u32, u64>>,
}

impl CharacteristicSets {
    pub fn of(store: Arc<Store>) -> Self {
        let graph = store.default_graph();
        let last = graph.predicates().filter_map(|own| own.forward.keys().last().copied()).max();
        // Each predicate splits the sets so far into the subjects that have it and those that do not.
        let (mut set_of, mut sets) = (vec![0; last.map_or(0, |id| id as usize + 1)], 1);
        for predicate in graph.predicates() {
            let mut larger: HashMap<u32, u32> = HashMap::default();
            for &subject in predicate.forward.keys() {
                let (set, next) = (&mut set_of[subject as usize], sets + larger.len() as u32);
                *set = *larger.entry(*set).or_insert(next);
            }
            sets += larger.len() as u32;
        }
        let mut subjects = vec![0; sets as usize];
        set_of.iter().for_each(|&set| subjects[set as usize] += 1);
        let mut triples: HashMap<Id, HashMap<u32, u64>> = HashMap::default();
        for predicate in graph.predicates() {
            let by_set = triples.entry(predicate.id).or_default();
            for (subject, objects) in predicate.forward.lists() {
                *by_set.entry(set_of[subject as usize]).or_default() += objects.len() as u64;
            }
        }
        Self { statistics: Independence(store), subjects, triples }
    }

    /// A term that the data lacks gets an id that matches nothing.
    fn id(&self, slot: &Slot) -> Option<Id> {
        let Slot::Term(term) = slot else { return None };
        Some(self.statistics.0.dictionary().find(term).unwrap_or(UNBOUND - 1))
    }

    /// The paper's system knows this exactly, from its indexes.
    fn matches(&self, triple: &TriplePattern) -> f64 {
        self.statistics.0.default_graph().count_matches(triple.slots().map(|slot| self.id(slot)))
            as f64
    }

    fn pattern(&self, triple: &TriplePattern) -> Relation {
        let Relation { rows: assumed, mut columns } = self.statistics.pattern(triple);
        let rows = self.matches(triple);
        let is_key = columns.len() == 1 && assumed > 0.0;
        columns
            .iter_mut()
            .for_each(|(_, values)| *values = if is_key { rows } else { values.min(rows) });
        Relation { rows, columns }
    }

    /// An object that is a variable multiplies the rows by its predicate's mean number of objects in
    /// the set. Constants are often correlated, so only the most selective one counts.
    fn star(&self, centre: Var, arms: &[&TriplePattern]) -> Relation {
        let by_set = |arm: &&TriplePattern| self.triples.get(&self.id(&arm.predicate)?);
        let Some(by_sets) = arms.iter().map(by_set).collect::<Option<Vec<_>>>() else {
            return Relation { rows: 0.0, ..Relation::UNIT };
        };
        let constants = arms.iter().zip(&by_sets).filter(|(arm, _)| arm.object.var().is_none());
        let subjects_in = |sets: &HashMap<u32, u64>| {
            sets.keys().map(|&set| f64::from(self.subjects[set as usize])).sum::<f64>()
        };
        let selectivity =
            constants.map(|(arm, sets)| self.matches(arm) / subjects_in(sets)).fold(1.0, f64::min);

        let (mut centres, mut rows) = (0.0, 0.0);
        for set in
            by_sets.iter().min_by_key(|sets| sets.len()).into_iter().flat_map(|sets| sets.keys())
        {
            let subjects = f64::from(self.subjects[*set as usize]);
            let factor = |(arm, sets): (&&TriplePattern, &&HashMap<u32, u64>)| {
                let triples = *sets.get(set)? as f64;
                Some(if arm.object.var().is_some() { triples / subjects } else { 1.0 })
            };
            if let Some(factor) = arms.iter().zip(&by_sets).map(factor).product::<Option<f64>>() {
                centres += subjects * selectivity;
                rows += subjects * selectivity * factor;
            }
        }
        let object = |arm: &&TriplePattern| {
            let var = arm.object.var()?;
            Some(Relation {
                rows: 1.0,
                columns: vec![(var, self.statistics.pattern(arm).values(var))],
            })
        };
        arms.iter()
            .filter_map(object)
            .fold(Relation { rows, columns: vec![(centre, centres)] }, Relation::join)
    }
}

impl Estimator for CharacteristicSets {
    fn rows(&self, patterns: &Bgp) -> Option<f64> {
        let mut stars: Vec<(Option<Var>, Vec<&TriplePattern>)> = Vec::new();
        for triple in patterns.triples() {
            let centre = triple.subject.var().filter(|_| triple.predicate.var().is_none());
            match stars.iter_mut().find(|star| centre.is_some() && star.0 == centre) {
                Some((_, arms)) => arms.push(triple),
                None => stars.push((centre, vec![triple])),
            }
        }
        let relation = |(centre, arms): &(Option<Var>, Vec<&TriplePattern>)| match centre {
            Some(centre) if arms.len() > 1 => self.star(*centre, arms),
            _ => self.pattern(arms[0]),
        };
        Some(stars.iter().map(relation).fold(Relation::UNIT, Relation::join).rows)
    }
}
