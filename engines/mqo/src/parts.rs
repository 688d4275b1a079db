//! Cuts a batch into Type 1 parts (Section IV-B), and labels their triple patterns.

use foldhash::HashMap;
use optbench_algebra::{Algebra, Bgp, Form, Pattern, Slot, TriplePattern, Var};
use optbench_api::{Context, UNBOUND};
use optbench_eval::NativeBackend;
use oxrdf::Term;

/// The clique search keeps sets of patterns in one word.
const MAX_PATTERNS: usize = 64;

/// The number of a kind of triple pattern. Patterns with one label differ only in the names
/// of their variables, so a variable predicate matches any other (Section IV-A).
pub(crate) type Label = u32;

/// A BGP whose rows some query needs.
pub(crate) struct Part {
    pub query: usize,
    /// Its number within the query. The first is the mandatory BGP.
    pub number: usize,
    pub bgp: Bgp,
    pub labels: Vec<Label>,
    /// The numbers of its predicates, sorted and distinct.
    pub predicates: Vec<u32>,
}

pub(crate) struct Batch<'q> {
    pub queries: Vec<&'q Algebra>,
    /// The parts of all queries, in the order of the queries.
    pub parts: Vec<Part>,
    /// The statistics of each triple pattern, indexed by its label.
    statistics: Vec<Statistics>,
    /// The number of triples in all graphs.
    triples: u64,
}

/// A part in a cluster.
#[derive(Clone, Copy)]
pub(crate) struct Member<'a> {
    pub part: usize,
    /// The numbers of its patterns that the cluster has in common.
    pub common: &'a [usize],
}

/// The store knows a pattern's matches exactly, where the paper estimates from histograms.
pub(crate) struct Statistics {
    /// The matches, unless the engine was given an estimator.
    estimated: f64,
    matches: u64,
    most_per_subject: u64,
    most_per_object: u64,
}

impl Statistics {
    fn of(triple: &TriplePattern, backend: &NativeBackend) -> Self {
        let store = backend.store();
        let ids = triple.slots().map(|slot| match slot {
            Slot::Term(term) => Some(store.dictionary().find(term).unwrap_or(UNBOUND - 1)),
            Slot::Var(_) => None,
        });
        let matches = store.default_graph().count_matches(ids);
        let predicate = ids[1].and_then(|id| store.default_graph().predicate(id));
        let degrees = predicate
            .map(|predicate| [predicate.forward, predicate.backward].map(|side| side.max_degree()));
        let [most_per_subject, most_per_object] = degrees
            .map_or([matches; 2], |degrees| degrees.map(|degree| matches.min(degree as u64)));
        let estimated = backend
            .estimated_rows(&[triple.clone()].into_iter().collect())
            .unwrap_or(matches as f64);
        Self { estimated, matches, most_per_subject, most_per_object }
    }

    /// Bounds the number of matches, given which of subject, predicate and object are known.
    pub fn most_matches(&self, is_known: [bool; 3]) -> u64 {
        match is_known {
            [true, true, true] => 1,
            [true, ..] => self.most_per_subject,
            [.., true] => self.most_per_object,
            _ => self.matches,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place<'q> {
    Constant(&'q Term),
    /// A variable, by the first position that has it.
    Variable(usize),
}

impl<'q> Batch<'q> {
    /// Without `with_optionals`, a query has just one part.
    pub fn new(
        queries: Vec<&'q Algebra>,
        with_optionals: bool,
        backend: &NativeBackend,
        context: &Context,
    ) -> Self {
        let (mut parts, mut statistics) = (Vec::new(), Vec::new());
        let mut labels: HashMap<[Place; 3], (Label, u32)> = HashMap::default();
        let mut predicates: HashMap<Place, u32> = HashMap::default();
        for (query, algebra) in queries.iter().enumerate() {
            let Some(bgps) = bgps(algebra) else {
                context.fallback("a query runs unshared unless it is a BGP with OPTIONAL BGPs, each of at most 32 patterns");
                continue;
            };
            let mut label = |triple: &'q TriplePattern| {
                let slots = triple.slots();
                let places = slots.map(|slot| match slot {
                    Slot::Term(term) => Place::Constant(term),
                    Slot::Var(_) => Place::Variable(
                        slots.iter().take_while(|earlier| **earlier != slot).count(),
                    ),
                });
                *labels.entry(places).or_insert_with(|| {
                    statistics.push(Statistics::of(triple, backend));
                    let next = predicates.len() as u32;
                    (statistics.len() as Label - 1, *predicates.entry(places[1]).or_insert(next))
                })
            };
            for (number, added) in
                bgps.iter().enumerate().take(if with_optionals { usize::MAX } else { 1 })
            {
                let triples = || {
                    bgps[0].triples().iter().chain(added.triples().iter().filter(|_| number > 0))
                };
                let (labels, mut predicates): (_, Vec<u32>) = triples().map(&mut label).unzip();
                predicates.sort_unstable();
                predicates.dedup();
                let bgp = if number == 0 { bgps[0].clone() } else { triples().cloned().collect() };
                parts.push(Part { query, number, bgp, labels, predicates });
            }
        }
        Self { queries, parts, statistics, triples: backend.store().quads() }
    }

    pub fn statistics(&self, label: Label) -> &Statistics {
        &self.statistics[label as usize]
    }

    /// The share of the triples that match. Half a triple is added, so that no cost is zero.
    pub fn selectivity(&self, label: Label) -> f64 {
        (self.statistics(label).estimated + 0.5) / (self.triples + 1) as f64
    }

    pub fn most_selective(&self, labels: impl Iterator<Item = Label>) -> Label {
        labels.min_by_key(|&label| (self.selectivity(label).to_bits(), label)).unwrap_or_default()
    }
}

/// The pattern below a query's filters, BINDs, grouping and modifiers.
pub(crate) fn graph_pattern(mut pattern: &Pattern) -> &Pattern {
    while let ([only], false) = (&pattern.children()[..], matches!(pattern, Pattern::Graph { .. }))
    {
        pattern = only;
    }
    pattern
}

/// The mandatory BGP and those of the OPTIONALs, if the query is of Type 1 or 2 and nothing
/// else in it reads data.
fn bgps(query: &Algebra) -> Option<Vec<&Bgp>> {
    let (mut bgps, mut pattern) = (Vec::new(), graph_pattern(&query.pattern));
    while let Pattern::LeftJoin { left, right, .. } = pattern {
        let Pattern::Bgp(bgp) = &**right else { return None };
        bgps.push(bgp);
        pattern = left;
    }
    let Pattern::Bgp(mandatory) = pattern else { return None };
    bgps.push(mandatory);
    bgps.reverse();
    let fits = !mandatory.triples().is_empty()
        && bgps.iter().all(|bgp| bgp.triples().len() <= MAX_PATTERNS / 2);
    (fits && query.dataset.is_none() && query.form != Form::Describe && !query.pattern.has_exists())
        .then_some(bgps)
}

impl Part {
    /// The distinct variables of some of its patterns, in the order of their first positions.
    /// For the patterns of a common subquery, that order is the same in every part.
    pub fn vars_of(&self, patterns: &[usize]) -> Vec<Var> {
        let mut vars = Vec::new();
        for var in patterns.iter().flat_map(|&index| self.bgp.triples()[index].vars()) {
            vars.extend((!vars.contains(&var)).then_some(var));
        }
        vars
    }

    /// Returns the part's triple patterns other than `patterns`.
    pub fn remainder(&self, patterns: &[usize]) -> impl Iterator<Item = &TriplePattern> {
        self.bgp
            .triples()
            .iter()
            .enumerate()
            .filter(|(index, _)| !patterns.contains(index))
            .map(|(_, triple)| triple)
    }
}
