//! RDF data sets (section 13), as lists of triples.

use std::collections::BTreeSet;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use optbench_api::Result;
use optbench_api::algebra::DatasetClause;
use oxrdf::{GraphNameRef, NamedNode, Term, TermRef};

use crate::solution::Shared;

pub(crate) type Triple = [Shared; 3];

#[derive(Default)]
pub(crate) struct Graph {
    triples: Vec<Triple>,
    /// For each of the three positions, the numbers of the triples that have a term there.
    having: [HashMap<Shared, Vec<u32>>; 3],
}

impl Graph {
    fn insert(&mut self, triple: Triple) {
        for (having, term) in self.having.iter_mut().zip(&triple) {
            having.entry(term.clone()).or_default().push(self.triples.len() as u32);
        }
        self.triples.push(triple);
    }

    /// The triples that have the given terms. `None` stands for any.
    pub fn matching(&self, wanted: [Option<&Shared>; 3]) -> Vec<&Triple> {
        let has_wanted = |triple: &&Triple| {
            triple
                .iter()
                .zip(wanted)
                .all(|(term, wanted)| wanted.is_none_or(|wanted| wanted == term))
        };
        match self.shortest_list(wanted) {
            Some(numbers) => {
                let listed = numbers.iter().map(|&number| &self.triples[number as usize]);
                listed.filter(has_wanted).collect()
            }
            None => self.triples.iter().collect(),
        }
    }

    /// How many triples [`Self::matching`] looks at.
    pub fn effort(&self, wanted: [Option<&Shared>; 3]) -> usize {
        self.shortest_list(wanted).map_or(self.triples.len(), <[u32]>::len)
    }

    fn shortest_list(&self, wanted: [Option<&Shared>; 3]) -> Option<&[u32]> {
        let lists = self.having.iter().zip(wanted).filter_map(|(having, term)| {
            Some(having.get(term?).map(Vec::as_slice).unwrap_or_default())
        });
        lists.min_by_key(|list| list.len())
    }

    /// The subjects and objects (section 18.4, "node set of a graph").
    pub fn nodes(&self) -> Vec<Shared> {
        let mut seen = HashSet::default();
        let ends = self.triples.iter().flat_map(|[subject, _, object]| [subject, object]);
        ends.filter(|node| seen.insert(*node)).cloned().collect()
    }
}

#[derive(Clone, Default)]
pub struct Dataset {
    pub(crate) default: Rc<Graph>,
    pub(crate) named: Vec<(Shared, Rc<Graph>)>,
}

impl Dataset {
    pub(crate) fn copy_of(quads: &dyn optbench_api::Dataset) -> Result<Self> {
        let mut terms: HashSet<Shared> = HashSet::default();
        let mut share = |term: TermRef| {
            let term = Rc::new(term.into_owned());
            terms.get(&term).cloned().unwrap_or_else(|| {
                terms.insert(term.clone());
                term
            })
        };
        let mut default = Graph::default();
        let mut named: HashMap<Shared, Graph> = HashMap::default();
        quads.for_each_quad(&mut |quad| {
            let graph = match quad.graph_name {
                GraphNameRef::DefaultGraph => &mut default,
                GraphNameRef::NamedNode(name) => named.entry(share(name.into())).or_default(),
                GraphNameRef::BlankNode(name) => named.entry(share(name.into())).or_default(),
            };
            graph.insert([quad.subject.into(), quad.predicate.into(), quad.object].map(&mut share));
            Ok(())
        })?;
        let mut named: Vec<_> =
            named.into_iter().map(|(name, graph)| (name, Rc::new(graph))).collect();
        named.sort_by_cached_key(|(name, _)| name.to_string());
        Ok(Self { default: Rc::new(default), named })
    }

    /// The data set that FROM and FROM NAMED make of this one's named graphs (section 13.2).
    pub(crate) fn described_by(&self, clause: &DatasetClause) -> Self {
        // Each IRI provides one graph, which is empty if no triple is stored under that name.
        let listed = |names: &[NamedNode]| -> Vec<(Shared, Rc<Graph>)> {
            let graph = |name: &NamedNode| {
                let name = Term::from(name.clone());
                let stored =
                    self.named.iter().find(|(graph_name, _)| **graph_name == name).cloned();
                stored.unwrap_or_else(|| (name.into(), Rc::default()))
            };
            names.iter().collect::<BTreeSet<_>>().into_iter().map(graph).collect()
        };
        let (mut default, mut seen) = (Graph::default(), HashSet::default());
        for (_, graph) in listed(&clause.default) {
            for triple in &graph.triples {
                if seen.insert(triple.clone()) {
                    default.insert(triple.clone());
                }
            }
        }
        Self { default: Rc::new(default), named: listed(&clause.named) }
    }
}
