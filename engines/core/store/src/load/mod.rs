//! Builds a store within a memory budget.
//!
//! Each thread numbers terms in a [`Batch`] of its own and, when that is full, turns it
//! into a sorted run. Merging the runs' terms gives the dictionary. Then each predicate's
//! edges are gathered from the runs, sorted and written. What does not fit in the
//! budget lives in mapped temporary files.

mod batch;
mod merge;

use optbench_output::PartialFile;
use std::io::Write;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

pub use batch::{Batch, Local};

use crate::error::Result;
use crate::format::{Footer, Header, MAGIC, Output, VERSION};
use crate::scratch::{Scratch, map_bytes};
use crate::{Error, Store};

/// Collects quads from any number of threads, and writes them as a store.
pub struct Loader {
    scratch: Scratch,
    batch_bytes: usize,
    runs: Mutex<Vec<batch::Run>>,
}

impl Loader {
    /// Larger batches fall out of the processor's cache, and smaller ones make more runs.
    const MAX_BATCH_BYTES: usize = 24 << 20;

    /// A loader that allocates about `budget_bytes`, and keeps the rest in nameless
    /// files in `spill_folder`.
    pub fn new(budget_bytes: usize, spill_folder: &Path) -> Self {
        // Growing vectors and the sort at a batch's end need up to four times its size.
        let batch_bytes = budget_bytes / 2 / rayon::current_num_threads() / 4;
        Self {
            scratch: Scratch::new(budget_bytes / 2, spill_folder),
            batch_bytes: batch_bytes.min(Self::MAX_BATCH_BYTES),
            runs: Mutex::default(),
        }
    }

    /// A loader that never touches the disk, for small data.
    pub fn unlimited() -> Self {
        Self {
            scratch: Scratch::unlimited(),
            batch_bytes: Self::MAX_BATCH_BYTES,
            runs: Mutex::default(),
        }
    }

    /// Starts a batch. Each thread needs its own.
    pub fn batch(&self) -> Batch<'_> {
        Batch::new(self)
    }

    /// Writes the store to `path`. The file appears there whole or not at all.
    pub fn save(self, path: &Path) -> Result<Store> {
        let mut partial = PartialFile::create(path).map_err(Error::io(path))?;
        self.write(partial.file(), path)?;
        partial.finish().map_err(Error::io(path))?;
        Store::open(path)
    }

    /// Builds the store in memory.
    pub fn into_store(self) -> Result<Store> {
        let mut bytes = Vec::new();
        self.write(&mut bytes, Path::new("memory"))?;
        Store::new(map_bytes(&bytes)?, None)
    }

    fn write(self, target: &mut dyn Write, path: &Path) -> Result {
        let runs = self.runs.into_inner().unwrap_or_else(PoisonError::into_inner);
        let mut output = Output::new(target);
        let mut footer = Footer::default();
        output
            .write(&[Header { magic: MAGIC, version: VERSION.into() }])
            .map_err(Error::io(path))?;
        let ids = merge::write_dictionary(&runs, &self.scratch, &mut output, &mut footer)?;
        merge::write_graphs(&runs, &ids, &self.scratch, &mut output, &mut footer)?;
        output.finish(footer).map_err(Error::io(path))
    }
}
