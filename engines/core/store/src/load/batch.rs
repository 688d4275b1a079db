//! One thread's share of the data, and the sorted runs that it becomes.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::PoisonError;

use foldhash::HashMap;
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use optbench_api::term;
use oxrdf::{GraphNameRef, QuadRef, TermRef};

use super::Loader;
use crate::dictionary::common_prefix;
use crate::error::Result;
use crate::scratch::Buffer;
use crate::varint;

/// A term's number within one [`Batch`]. It is valid until the batch is next flushed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Local(u32);

/// Takes quads on behalf of a [`Loader`]. End it with [`Batch::finish`].
#[must_use = "quads are lost unless the batch is finished"]
pub struct Batch<'a> {
    loader: &'a Loader,
    texts: Vec<u8>,
    /// Where each term's text starts, and where the last ends.
    bounds: Vec<usize>,
    table: HashTable<u32>,
    hasher: RandomState,
    /// Subjects and objects by graph and predicate.
    edges: HashMap<(Option<Local>, Local), Vec<[u32; 2]>>,
    edge_count: usize,
    buffer: Vec<u8>,
}

/// A flushed batch. Its terms are numbered by their rank.
pub(super) struct Run {
    /// The terms are sorted and front-coded. Each has the length of its shared prefix, the length
    /// of its suffix, and that suffix.
    pub texts: Buffer<u8>,
    pub terms: usize,
    pub edges: Buffer<[u32; 2]>,
    /// Each entry has a graph, a predicate, and their range in `edges`.
    pub partitions: Vec<(Option<u32>, u32, Range<usize>)>,
}

impl<'a> Batch<'a> {
    pub(super) fn new(loader: &'a Loader) -> Self {
        Self {
            loader,
            texts: Vec::new(),
            bounds: vec![0],
            table: HashTable::new(),
            hasher: RandomState::default(),
            edges: HashMap::default(),
            edge_count: 0,
            buffer: Vec::new(),
        }
    }

    /// Numbers a term, given as valid [term text](optbench_api::term).
    pub fn intern(&mut self, text: &[u8]) -> Local {
        self.intern_if(text, |_| true).expect("every text is accepted")
    }

    /// Numbers a term if it is known or `is_valid`, so each term is validated only once.
    #[inline]
    pub(crate) fn intern_if(
        &mut self,
        text: &[u8],
        is_valid: impl FnOnce(&[u8]) -> bool,
    ) -> Option<Local> {
        let Self { texts, bounds, table, hasher, .. } = self;
        let hash = hasher.hash_one(text);
        if let Some(&known) = table.find(hash, |&known| text_of(texts, bounds, known) == text) {
            return Some(Local(known));
        }
        if !is_valid(text) {
            return None;
        }
        let new = bounds.len() as u32 - 1;
        texts.extend_from_slice(text);
        bounds.push(texts.len());
        table.insert_unique(hash, new, |&known| hasher.hash_one(text_of(texts, bounds, known)));
        Some(Local(new))
    }

    fn intern_term(&mut self, term: TermRef<'_>) -> Local {
        let mut text = std::mem::take(&mut self.buffer);
        text.clear();
        term::write(term, &mut text);
        let local = self.intern(&text);
        self.buffer = text;
        local
    }

    /// Adds a triple to a named graph or, with `None`, to the default graph.
    #[inline]
    pub fn add(&mut self, [subject, predicate, object]: [Local; 3], graph: Option<Local>) {
        self.edges.entry((graph, predicate)).or_default().push([subject.0, object.0]);
        self.edge_count += 1;
    }

    pub fn add_quad(&mut self, quad: QuadRef<'_>) {
        let graph = match quad.graph_name {
            GraphNameRef::NamedNode(iri) => Some(self.intern_term(iri.into())),
            GraphNameRef::BlankNode(node) => Some(self.intern_term(node.into())),
            GraphNameRef::DefaultGraph => None,
        };
        let terms = [quad.subject.into(), quad.predicate.into(), quad.object];
        let triple = terms.map(|term| self.intern_term(term));
        self.add(triple, graph);
    }

    /// Keeps the batch within its share of the budget. Call it often, at points where
    /// no [`Local`] is still needed.
    #[inline]
    pub fn flush_if_full(&mut self) -> Result {
        let bytes =
            self.texts.len() + 16 * self.bounds.len() + 8 * self.edge_count + 64 * self.edges.len();
        if bytes >= self.loader.batch_bytes { self.flush() } else { Ok(()) }
    }

    pub fn finish(mut self) -> Result {
        self.flush()
    }

    fn flush(&mut self) -> Result {
        let text = |local: u32| text_of(&self.texts, &self.bounds, local);
        let mut sorted: Vec<u32> = (0..self.bounds.len() as u32 - 1).collect();
        if sorted.is_empty() {
            return Ok(());
        }
        sorted.sort_unstable_by_key(|&local| text(local));

        let mut ranks = vec![0; sorted.len()];
        let (mut coded, mut previous) = (Vec::new(), &[][..]);
        for (rank, &local) in sorted.iter().enumerate() {
            ranks[local as usize] = rank as u32;
            let shared = common_prefix(previous, text(local));
            previous = text(local);
            varint::write(shared, &mut coded);
            varint::write(previous.len() - shared, &mut coded);
            coded.extend_from_slice(&previous[shared..]);
        }
        let scratch = &self.loader.scratch;
        let mut run = Run {
            texts: scratch.allocate(coded.len())?,
            terms: sorted.len(),
            edges: scratch.allocate(self.edge_count)?,
            partitions: Vec::with_capacity(self.edges.len()),
        };
        run.texts.copy_from_slice(&coded);
        let rank = |local: u32| ranks[local as usize];
        let mut start = 0;
        for ((graph, predicate), edges) in self.edges.drain() {
            let range = start..start + edges.len();
            start = range.end;
            run.edges[range.clone()]
                .iter_mut()
                .zip(edges)
                .for_each(|(slot, edge)| *slot = edge.map(rank));
            run.partitions.push((graph.map(|graph| rank(graph.0)), rank(predicate.0), range));
        }
        self.loader.runs.lock().unwrap_or_else(PoisonError::into_inner).push(run);

        self.texts.clear();
        self.bounds.truncate(1);
        self.table.clear();
        self.edge_count = 0;
        Ok(())
    }
}

#[inline]
fn text_of<'a>(texts: &'a [u8], bounds: &[usize], local: u32) -> &'a [u8] {
    &texts[bounds[local as usize]..bounds[local as usize + 1]]
}
