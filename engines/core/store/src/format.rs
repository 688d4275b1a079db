//! The store file's fixed records. `docs/formats.md` describes the whole layout.

use std::io::{self, Write};

use bytemuck::{Pod, Zeroable};
use optbench_api::Id;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

#[cfg(target_endian = "big")]
compile_error!("store files are little-endian and are read in place");

pub(crate) const MAGIC: [u8; 8] = *b"OPTBSTOR";

/// The version of the store format that this build writes.
pub const VERSION: u32 = 1;

/// This stands for the default graph in place of a graph id.
pub(crate) const DEFAULT_GRAPH: Id = Id::MAX;

/// In place of a predicate id, this marks the partition that lists each node's predicates.
pub(crate) const PREDICATE_INDEX: Id = Id::MAX;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Header {
    pub magic: [u8; 8],
    pub version: u64,
}

/// Where an adjacency's arrays lie, and its statistics.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct AdjacencyRecord {
    /// The position is counted in four-byte words from the start of the file.
    pub start: u64,
    pub keys: u32,
    pub values: u32,
    pub first_key: Id,
    pub last_key: Id,
    pub max_degree: u32,
    pub reserved: u32,
}

/// The triples of one predicate in one graph.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Partition {
    pub graph: Id,
    pub predicate: Id,
    pub by_subject: AdjacencyRecord,
    pub by_object: AdjacencyRecord,
}

/// The footer ends the file, so a truncated file has none. Positions are in bytes.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Footer {
    pub terms: u64,
    pub first_iri: u64,
    pub first_blank: u64,
    pub block_starts: u64,
    pub partitions_start: u64,
    pub partitions: u64,
    pub quads: u64,
    /// The length of everything before the footer, and its XXH3-128.
    pub body_length: u64,
    pub body_hash: [u8; 16],
    /// The XXH3-64 of the fields above.
    pub own_hash: u64,
}

impl Footer {
    pub fn expected_hash(&self) -> u64 {
        xxh3_64(&bytemuck::bytes_of(self)[..size_of::<Self>() - 8])
    }
}

/// Writes a file front to back, keeping its position and hash.
pub(crate) struct Output<'a> {
    target: &'a mut dyn Write,
    pending: Vec<u8>,
    flushed: u64,
    hasher: Xxh3,
}

impl<'a> Output<'a> {
    const BUFFER: usize = 1 << 18;

    pub fn new(target: &'a mut dyn Write) -> Self {
        Self { target, pending: Vec::new(), flushed: 0, hasher: Xxh3::new() }
    }

    pub fn position(&self) -> u64 {
        self.flushed + self.pending.len() as u64
    }

    #[inline]
    pub fn write<T: Pod>(&mut self, items: &[T]) -> io::Result<()> {
        self.pending.extend_from_slice(bytemuck::cast_slice(items));
        if self.pending.len() >= Self::BUFFER { self.flush() } else { Ok(()) }
    }

    #[inline]
    pub fn write_words(&mut self, mut words: impl Iterator<Item = u32>) -> io::Result<()> {
        words.try_for_each(|word| self.write(&[word]))
    }

    /// Pads to a multiple of eight bytes, and returns the position.
    pub fn align(&mut self) -> io::Result<u64> {
        let padding = self.position().next_multiple_of(8) - self.position();
        self.write(&[0u8; 8][..padding as usize])?;
        Ok(self.position())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.hasher.update(&self.pending);
        self.target.write_all(&self.pending)?;
        self.flushed += self.pending.len() as u64;
        self.pending.clear();
        Ok(())
    }

    pub fn finish(mut self, mut footer: Footer) -> io::Result<()> {
        footer.body_length = self.align()?;
        self.flush()?;
        footer.body_hash = self.hasher.digest128().to_le_bytes();
        footer.own_hash = footer.expected_hash();
        self.target.write_all(bytemuck::bytes_of(&footer))
    }
}
