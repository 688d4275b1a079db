//! Sorts and writes one graph, predicate by predicate.

use optbench_api::Id;

use crate::Error;
use crate::adjacency::{self, Edge, edge, key_of};
use crate::error::Result;
use crate::format::{AdjacencyRecord, Output, PREDICATE_INDEX, Partition};
use crate::scratch::{Buffer, Scratch};

/// With up to this many predicates, trying each is about as fast as an index of each node's
/// predicates, which would take up to sixteen bytes per triple.
const MAX_UNINDEXED_PREDICATES: usize = 64;

const MIN_PARALLEL_SORT: usize = 1 << 15;

pub(crate) struct GraphWriter<'a> {
    graph: Id,
    partitions: Vec<Partition>,
    /// Subjects, then objects, each with its predicates, and how much of each is filled.
    node_predicates: Option<[(Buffer<Edge>, usize); 2]>,
    scratch: &'a Scratch,
}

impl<'a> GraphWriter<'a> {
    pub fn new(graph: Id, predicates: usize, triples: usize, scratch: &'a Scratch) -> Result<Self> {
        let node_predicates = if predicates > MAX_UNINDEXED_PREDICATES {
            Some([(scratch.allocate(triples)?, 0), (scratch.allocate(triples)?, 0)])
        } else {
            None
        };
        Ok(Self { graph, partitions: Vec::new(), node_predicates, scratch })
    }

    /// Adds edges from subject to object, in any order. Predicates must ascend.
    pub fn add(&mut self, predicate: Id, edges: &mut [Edge], output: &mut Output) -> Result {
        let edges = sort_distinct(edges);
        let by_subject = self.write(edges, output)?;
        self.note_nodes(0, predicate, edges);
        edges.iter_mut().for_each(|edge| *edge = edge.rotate_left(32));
        let edges = sort_distinct(edges);
        let by_object = self.write(edges, output)?;
        self.note_nodes(1, predicate, edges);
        self.partitions.push(Partition { graph: self.graph, predicate, by_subject, by_object });
        Ok(())
    }

    pub fn finish(mut self, output: &mut Output) -> Result<Vec<Partition>> {
        if let Some([(mut subjects, subject_count), (mut objects, object_count)]) =
            self.node_predicates.take()
        {
            let by_subject = self.write(sort_distinct(&mut subjects[..subject_count]), output)?;
            let by_object = self.write(sort_distinct(&mut objects[..object_count]), output)?;
            self.partitions.push(Partition {
                graph: self.graph,
                predicate: PREDICATE_INDEX,
                by_subject,
                by_object,
            });
        }
        Ok(self.partitions)
    }

    fn write(&self, edges: &[Edge], output: &mut Output) -> Result<AdjacencyRecord> {
        if u32::try_from(edges.len()).is_err() {
            return Err(Error::TooLarge("entries in one index"));
        }
        adjacency::write(edges, output).map_err(Error::io(self.scratch.folder()))
    }

    fn note_nodes(&mut self, side: usize, predicate: Id, edges: &[Edge]) {
        let Some(sides) = &mut self.node_predicates else { return };
        let (buffer, filled) = &mut sides[side];
        for list in edges.chunk_by(|a, b| key_of(*a) == key_of(*b)) {
            buffer[*filled] = edge(key_of(list[0]), predicate);
            *filled += 1;
        }
    }
}

/// Sorts in place, which also suits a buffer that is larger than memory.
fn sort_distinct(edges: &mut [Edge]) -> &mut [Edge] {
    split_and_sort(edges, rayon::current_num_threads());
    let mut kept = 0;
    for index in 0..edges.len() {
        if kept == 0 || edges[kept - 1] != edges[index] {
            edges[kept] = edges[index];
            kept += 1;
        }
    }
    &mut edges[..kept]
}

/// The standard library's sort is faster than rayon's, so rayon only shares out the parts.
fn split_and_sort(edges: &mut [Edge], threads: usize) {
    if threads < 2 || edges.len() < MIN_PARALLEL_SORT {
        return edges.sort_unstable();
    }
    let (low, _, high) = edges.select_nth_unstable(edges.len() / 2);
    rayon::join(
        || split_and_sort(low, threads / 2),
        || split_and_sort(high, threads - threads / 2),
    );
}
