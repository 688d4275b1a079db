//! Merges sorted runs into the store's dictionary and graphs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use optbench_api::{Id, UNBOUND};

use super::batch::Run;
use crate::adjacency::edge;
use crate::dictionary::DictionaryWriter;
use crate::error::Result;
use crate::format::{DEFAULT_GRAPH, Footer, Output, PREDICATE_INDEX};
use crate::graph_writer::GraphWriter;
use crate::scratch::{Buffer, Scratch};
use crate::{Error, varint};

/// Reads a run's terms in order. Cursors compare by their current term.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Cursor<'a> {
    text: Vec<u8>,
    run: usize,
    terms_read: usize,
    rest: &'a [u8],
}

impl Cursor<'_> {
    fn advance(&mut self) -> bool {
        if self.rest.is_empty() {
            return false;
        }
        let (shared, suffix) = (varint::read(&mut self.rest), varint::read(&mut self.rest));
        self.text.truncate(shared);
        self.text.extend_from_slice(&self.rest[..suffix]);
        self.rest = &self.rest[suffix..];
        self.terms_read += 1;
        true
    }
}

/// Writes the dictionary. Returns, for each run, the id of each of its terms.
pub(super) fn write_dictionary(
    runs: &[Run],
    scratch: &Scratch,
    output: &mut Output,
    footer: &mut Footer,
) -> Result<Vec<Buffer<Id>>> {
    let mut ids = runs.iter().map(|run| scratch.allocate(run.terms)).collect::<Result<Vec<_>>>()?;
    let mut cursors = BinaryHeap::new();
    for (run, Run { texts, .. }) in runs.iter().enumerate() {
        let mut cursor = Cursor { text: Vec::new(), run, terms_read: 0, rest: texts };
        if cursor.advance() {
            cursors.push(Reverse(cursor));
        }
    }
    let mut writer = DictionaryWriter::default();
    let mut previous = Vec::new();
    while let Some(mut least) = cursors.peek_mut() {
        let cursor = &mut least.0;
        if cursor.text != previous {
            if writer.terms() == u64::from(UNBOUND) {
                return Err(Error::TooLarge("terms"));
            }
            writer.push(&cursor.text, output).map_err(Error::io(scratch.folder()))?;
            previous.clone_from(&cursor.text);
        }
        ids[cursor.run][cursor.terms_read - 1] = (writer.terms() - 1) as Id;
        if !cursor.advance() {
            PeekMut::pop(least);
        }
    }
    writer.finish(output, footer).map_err(Error::io(scratch.folder()))?;
    Ok(ids)
}

/// One run's edges for one predicate of one graph.
struct Piece<'a> {
    graph: Id,
    predicate: Id,
    edges: &'a [[u32; 2]],
    ids: &'a [Id],
}

/// Writes every graph's adjacencies, then the table of partitions.
pub(super) fn write_graphs(
    runs: &[Run],
    ids: &[Buffer<Id>],
    scratch: &Scratch,
    output: &mut Output,
    footer: &mut Footer,
) -> Result {
    let mut pieces = Vec::new();
    for (run, ids) in runs.iter().zip(ids) {
        pieces.extend(run.partitions.iter().map(|(graph, predicate, range)| Piece {
            graph: graph.map_or(DEFAULT_GRAPH, |graph| ids[graph as usize]),
            predicate: ids[*predicate as usize],
            edges: &run.edges[range.clone()],
            ids,
        }));
    }
    pieces.sort_unstable_by_key(|piece| (piece.graph, piece.predicate));

    let size = |pieces: &[Piece]| pieces.iter().map(|piece| piece.edges.len()).sum();
    let mut partitions = Vec::new();
    for graph in pieces.chunk_by(|a, b| a.graph == b.graph) {
        let predicates = || graph.chunk_by(|a, b| a.predicate == b.predicate);
        let mut writer =
            GraphWriter::new(graph[0].graph, predicates().count(), size(graph), scratch)?;
        for pieces in predicates() {
            let mut edges = scratch.allocate(size(pieces))?;
            let mut unfilled = &mut edges[..];
            for Piece { edges, ids, .. } in pieces {
                let slots;
                (slots, unfilled) = unfilled.split_at_mut(edges.len());
                for (slot, [subject, object]) in slots.iter_mut().zip(*edges) {
                    *slot = edge(ids[*subject as usize], ids[*object as usize]);
                }
            }
            writer.add(pieces[0].predicate, &mut edges, output)?;
        }
        partitions.extend(writer.finish(output)?);
    }
    let of_triples = partitions.iter().filter(|partition| partition.predicate != PREDICATE_INDEX);
    footer.quads = of_triples.map(|partition| u64::from(partition.by_subject.values)).sum();
    footer.partitions = partitions.len() as u64;
    footer.partitions_start = output.align().map_err(Error::io(scratch.folder()))?;
    output.write(&partitions).map_err(Error::io(scratch.folder()))
}
