//! One graph's triples, predicate by predicate.

use std::collections::BTreeMap;

use memmap2::Mmap;
use optbench_api::Id;

use crate::adjacency::edge;
use crate::error::Result;
use crate::format::{DEFAULT_GRAPH, Output, PREDICATE_INDEX, Partition};
use crate::graph_writer::GraphWriter;
use crate::scratch::{Scratch, map_bytes};
use crate::{Adjacency, Error};

/// The default graph, a named graph, or a merge of several.
#[derive(Clone, Copy)]
pub struct Graph<'a> {
    file: &'a [u32],
    predicates: &'a [Partition],
    predicate_index: Option<&'a Partition>,
}

/// The triples with one predicate.
#[derive(Clone, Copy, Debug)]
pub struct Predicate<'a> {
    pub id: Id,
    /// This index leads from subjects to objects.
    pub forward: Adjacency<'a>,
    /// This index leads from objects to subjects.
    pub backward: Adjacency<'a>,
}

impl Predicate<'_> {
    /// As [`Graph::for_each_match`], for this predicate.
    #[inline]
    pub fn for_each_match<E>(
        &self,
        subject: Option<Id>,
        object: Option<Id>,
        mut visit: impl FnMut([Id; 3]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let Self { id, forward, backward } = self;
        match (subject, object) {
            (Some(s), Some(o)) if forward.contains(s, o) => visit([s, *id, o]),
            (Some(_), Some(_)) => Ok(()),
            (Some(s), None) => forward.neighbours(s).iter().try_for_each(|&o| visit([s, *id, o])),
            (None, Some(o)) => backward.neighbours(o).iter().try_for_each(|&s| visit([s, *id, o])),
            (None, None) => forward.pairs().try_for_each(|(s, o)| visit([s, *id, o])),
        }
    }
}

impl<'a> Graph<'a> {
    pub(crate) fn new(file: &'a [u32], partitions: &'a [Partition]) -> Self {
        match partitions.split_last() {
            Some((last, predicates)) if last.predicate == PREDICATE_INDEX => {
                Self { file, predicates, predicate_index: Some(last) }
            }
            _ => Self { file, predicates: partitions, predicate_index: None },
        }
    }

    fn view(&self, partition: &Partition) -> Predicate<'a> {
        Predicate {
            id: partition.predicate,
            forward: Adjacency::new(self.file, &partition.by_subject),
            backward: Adjacency::new(self.file, &partition.by_object),
        }
    }

    pub fn predicate(&self, id: Id) -> Option<Predicate<'a>> {
        let index = self.predicates.binary_search_by_key(&id, |partition| partition.predicate);
        index.ok().map(|index| self.view(&self.predicates[index]))
    }

    /// Every predicate, by ascending id.
    pub fn predicates(&self) -> impl ExactSizeIterator<Item = Predicate<'a>> + use<'a> {
        let this = *self;
        this.predicates.iter().map(move |partition| this.view(partition))
    }

    pub fn triples(&self) -> u64 {
        self.predicates.iter().map(|partition| u64::from(partition.by_subject.values)).sum()
    }

    /// Visits the triples that match, as subject, predicate and object, until `visit` fails.
    pub fn for_each_match<E>(
        &self,
        [subject, predicate, object]: [Option<Id>; 3],
        mut visit: impl FnMut([Id; 3]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let mut predicates = self.candidate_predicates([subject, predicate, object]);
        predicates.try_for_each(|found| found.for_each_match(subject, object, &mut visit))
    }

    /// The number of triples that match, without visiting them.
    pub fn count_matches(&self, [subject, predicate, object]: [Option<Id>; 3]) -> u64 {
        let count = |Predicate { forward, backward, .. }| match (subject, object) {
            (Some(s), Some(o)) => usize::from(forward.contains(s, o)),
            (Some(s), None) => forward.neighbours(s).len(),
            (None, Some(o)) => backward.neighbours(o).len(),
            (None, None) => forward.values().len(),
        };
        self.candidate_predicates([subject, predicate, object])
            .map(|found| count(found) as u64)
            .sum()
    }

    /// The predicates that a matching triple can have. A graph with few predicates has
    /// no index for this, and offers all.
    pub fn candidate_predicates(
        &self,
        [subject, predicate, object]: [Option<Id>; 3],
    ) -> impl Iterator<Item = Predicate<'a>> + use<'a> {
        let this = *self;
        let indexed = this.predicate_index.filter(|_| predicate.is_none()).and_then(|index| {
            let index = this.view(index);
            let by_subject = subject.map(|subject| index.forward.neighbours(subject));
            by_subject.or_else(|| object.map(|object| index.backward.neighbours(object)))
        });
        let all = (predicate.is_none() && indexed.is_none()).then(|| this.predicates());
        let listed = predicate.into_iter().chain(indexed.unwrap_or_default().iter().copied());
        listed.filter_map(move |id| this.predicate(id)).chain(all.into_iter().flatten())
    }
}

/// The union of several graphs of one store, which `FROM` asks for. It keeps their ids.
pub struct MergedGraph {
    file: Mmap,
    partitions: Vec<Partition>,
}

impl MergedGraph {
    pub fn new(graphs: &[Graph]) -> Result<Self> {
        let mut edges: BTreeMap<Id, Vec<u64>> = BTreeMap::new();
        for predicate in graphs.iter().flat_map(Graph::predicates) {
            edges
                .entry(predicate.id)
                .or_default()
                .extend(predicate.forward.pairs().map(|(s, o)| edge(s, o)));
        }
        let (mut bytes, scratch) = (Vec::new(), Scratch::unlimited());
        let mut output = Output::new(&mut bytes);
        let triples = edges.values().map(Vec::len).sum();
        let mut writer = GraphWriter::new(DEFAULT_GRAPH, edges.len(), triples, &scratch)?;
        for (predicate, mut edges) in edges {
            writer.add(predicate, &mut edges, &mut output)?;
        }
        let partitions = writer.finish(&mut output)?;
        output.flush().map_err(Error::io(scratch.folder()))?;
        Ok(Self { file: map_bytes(&bytes)?, partitions })
    }

    pub fn graph(&self) -> Graph<'_> {
        Graph::new(bytemuck::cast_slice(&self.file), &self.partitions)
    }
}
