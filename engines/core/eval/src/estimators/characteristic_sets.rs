//! Neumann and Moerkotte, "Characteristic Sets: Accurate Cardinality Estimation for RDF Queries with
//! Multiple Joins", ICDE 2011.
//!
//! A subject's characteristic set is the set of its predicates. A star is estimated from the sets that
//! have all of its predicates, and stars are joined under independence. Unlike the paper, this keeps
//! every set instead of merging the rare ones, and has no sets for objects. Irregular data has nearly
//! a set for each subject, so the sum over them is remembered for each list of predicates.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;
use optbench_algebra::{Bgp, Slot, TriplePattern, Var};
use optbench_api::{Id, UNBOUND};
use optbench_store::Store;

use crate::estimation::{Estimator, Independence, Relation};

const MOST_REMEMBERED: usize = 1 << 20;

/// A star's predicates, each with whether its object is a variable.
type Arms = Vec<(Id, bool)>;

pub(super) struct CharacteristicSets {
    statistics: Independence,
    /// For each set, the number of its subjects.
    subjects: Vec<u32>,
    /// For each predicate, the sets that have it, each with its number of such triples.
    triples: HashMap<Id, HashMap<u32, u64>>,
    sums: Mutex<HashMap<Arms, [f64; 2]>>,
}

impl CharacteristicSets {
    pub fn of(store: Arc<Store>) -> Self {
        let graph = store.default_graph();
        let last = graph
            .predicates()
            .filter_map(|predicate| predicate.forward.keys().last().copied())
            .max();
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
        Self { statistics: Independence(store), subjects, triples, sums: Mutex::default() }
    }

    /// A term that the data lacks gets an id that matches nothing.
    fn id(&self, slot: &Slot) -> Option<Id> {
        let Slot::Term(term) = slot else { return None };
        Some(self.statistics.0.dictionary().find(term).unwrap_or(UNBOUND - 1))
    }

    /// Counts a pattern's matches exactly, as the paper's system does from its indexes.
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

    /// The subjects and the rows of the sets that have all of these predicates. An object that is a
    /// variable multiplies the rows by its predicate's mean number of objects in the set.
    fn sum(&self, arms: &Arms) -> Option<[f64; 2]> {
        let by_sets =
            arms.iter().map(|arm| self.triples.get(&arm.0)).collect::<Option<Vec<_>>>()?;
        let (mut centres, mut rows) = (0.0, 0.0);
        for set in by_sets.iter().min_by_key(|sets| sets.len())?.keys() {
            let subjects = f64::from(self.subjects[*set as usize]);
            let factor = |(&(_, is_variable), sets): (&(Id, bool), &&HashMap<u32, u64>)| {
                let triples = *sets.get(set)? as f64;
                Some(if is_variable { triples / subjects } else { 1.0 })
            };
            if let Some(factor) = arms.iter().zip(&by_sets).map(factor).product::<Option<f64>>() {
                centres += subjects;
                rows += subjects * factor;
            }
        }
        Some([centres, rows])
    }

    /// Constants are often correlated, so only the most selective one counts.
    fn star(&self, centre: Var, arms: &[&TriplePattern]) -> Relation {
        let graph = self.statistics.0.default_graph();
        let share = |arm: &&TriplePattern| {
            let subjects = graph.predicate(self.id(&arm.predicate)?)?.forward.keys().len();
            Some(self.matches(arm) / subjects as f64)
        };
        let constants = arms.iter().filter(|arm| arm.object.var().is_none());
        let selectivity = constants.filter_map(share).fold(1.0, f64::min);

        let arm =
            |arm: &&TriplePattern| Some((self.id(&arm.predicate)?, arm.object.var().is_some()));
        let mut key: Arms = arms.iter().filter_map(arm).collect();
        key.sort_unstable();
        let mut sums = self.sums.lock().unwrap_or_else(PoisonError::into_inner);
        if sums.len() >= MOST_REMEMBERED {
            sums.clear();
        }
        let sum = *sums.entry(key).or_insert_with_key(|key| self.sum(key).unwrap_or_default());
        let [centres, rows] = sum.map(|total| total * selectivity);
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
