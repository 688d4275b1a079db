//! Cuts a batch into Type 1 parts (Section IV-B), and labels their triple patterns.

use foldhash::HashMap;
use optbench_algebra::{Algebra, Bgp, Form, Pattern, Slot, TriplePattern, Var};
use optbench_api::Context;
use optbench_store::Store;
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
    /// Query after query.
    pub parts: Vec<Part>,
    /// By label, the share of the triples that match.
    pub selectivities: Vec<f64>,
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
        store: &Store,
        context: &Context,
    ) -> Self {
        let (mut parts, mut selectivities) = (Vec::new(), Vec::new());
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
                    selectivities.push(selectivity(places, store));
                    let next = predicates.len() as u32;
                    (selectivities.len() as Label - 1, *predicates.entry(places[1]).or_insert(next))
                })
            };
            for (number, own) in
                bgps.iter().enumerate().take(if with_optionals { usize::MAX } else { 1 })
            {
                let triples =
                    || bgps[0].triples().iter().chain(own.triples().iter().filter(|_| number > 0));
                let (labels, mut predicates): (_, Vec<u32>) = triples().map(&mut label).unzip();
                predicates.sort_unstable();
                predicates.dedup();
                let bgp = if number == 0 { bgps[0].clone() } else { triples().cloned().collect() };
                parts.push(Part { query, number, bgp, labels, predicates });
            }
        }
        Self { queries, parts, selectivities }
    }

    pub fn selectivity(&self, label: Label) -> f64 {
        self.selectivities[label as usize]
    }

    pub fn most_selective(&self, labels: impl Iterator<Item = Label>) -> Label {
        labels.min_by_key(|&label| (self.selectivity(label).to_bits(), label)).unwrap_or_default()
    }
}

/// The store knows each pattern's matches exactly, where the paper estimates from histograms.
/// Half a triple is added, so that no cost is zero.
fn selectivity(places: [Place; 3], store: &Store) -> f64 {
    let id = |place| {
        if let Place::Constant(term) = place {
            Some(store.dictionary().find(term).unwrap_or(optbench_api::UNBOUND - 1))
        } else {
            None
        }
    };
    (store.default_graph().count_matches(places.map(id)) as f64 + 0.5) / (store.quads() + 1) as f64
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

    /// The patterns other than these.
    pub fn remainder(&self, patterns: &[usize]) -> impl Iterator<Item = &TriplePattern> {
        self.bgp
            .triples()
            .iter()
            .enumerate()
            .filter(|(index, _)| !patterns.contains(index))
            .map(|(_, triple)| triple)
    }
}
