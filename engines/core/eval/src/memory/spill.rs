//! Rows on disk, in numbered parts.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::sync::Arc;

use optbench_api::{Chunk, Context, Error, Id, Result};

use super::budget::{Budget, DISK_FACTOR};
use crate::key_table::mix;
use crate::table::{Output, Picker, Table};

/// Spilled rows are scattered into this many partitions.
pub(crate) const PARTITIONS: usize = 32;

/// Rows on disk. The file has no name, so nothing is left behind however the process ends.
pub(crate) struct Spill {
    file: File,
    folder: PathBuf,
    budget: Arc<Budget>,
    length: u64,
    width: usize,
    parts: Vec<Part>,
}

struct Part {
    /// The place and the rows of each block, which holds a chunk column by column.
    blocks: Vec<(u64, usize)>,
    /// The rows that do not fill a block yet.
    rest: Table,
}

fn failure(folder: &std::path::Path, cause: io::Error) -> Error {
    Error::Failed(format!(
        "{}: the query needs more memory than it has, and its rows cannot be kept there: {cause}; \
         free some disk space, set TMPDIR to another folder, or raise the memory limit",
        folder.display()
    ))
}

impl Spill {
    pub fn new(width: usize, budget: &Arc<Budget>) -> Result<Self> {
        let folder = budget.allowance.folder.clone().unwrap_or_else(std::env::temp_dir);
        let file = std::fs::create_dir_all(&folder).and_then(|()| tempfile::tempfile_in(&folder));
        let file = file.map_err(|cause| failure(&folder, cause))?;
        Ok(Self { file, folder, budget: budget.clone(), length: 0, width, parts: Vec::new() })
    }

    pub fn parts(&self) -> usize {
        self.parts.len()
    }

    /// Appends rows to a part, which keeps their order.
    pub fn add(&mut self, part: usize, chunk: &Chunk, context: &Context) -> Result {
        while self.parts.len() <= part {
            self.parts.push(Part { blocks: Vec::new(), rest: Table::of_width(self.width) });
        }
        let Part { blocks, rest } = &mut self.parts[part];
        let room = chunk.rows().min(Chunk::MAX_ROWS - rest.rows());
        rest.append(&chunk.slice(0..room));
        if rest.rows() == Chunk::MAX_ROWS {
            let ids = rest.columns().concat();
            let written = (self.file.seek(SeekFrom::Start(self.length)))
                .and_then(|_| self.file.write_all(bytemuck::cast_slice(&ids)));
            written.map_err(|cause| failure(&self.folder, cause))?;
            blocks.push((self.length, rest.rows()));
            self.length += size_of_val(&ids[..]) as u64;
            if !self.budget.take_disk(size_of_val(&ids[..])) {
                return Err(Error::Failed(format!(
                    "the query needs more than {DISK_FACTOR} times the memory limit on disk; \
                     look for an unintended product, or raise the limit"
                )));
            }
            context.count("spilled_bytes", size_of_val(&ids[..]) as f64);
            rest.clear();
            rest.append(&chunk.slice(room..chunk.rows()));
        }
        Ok(())
    }

    /// Puts rows with equal keys into the same part. Each `depth` uses a different hash.
    pub fn scatter(
        &mut self,
        chunk: &Chunk,
        keys: &[&[Id]],
        depth: u32,
        context: &Context,
    ) -> Result {
        let mut rows_of: [Vec<u32>; PARTITIONS] = Default::default();
        for row in 0..chunk.rows() {
            let hash =
                keys.iter().fold(mix(depth.into()), |hash, key| mix(hash ^ u64::from(key[row])));
            rows_of[(hash >> 32) as usize % PARTITIONS].push(row as u32);
        }
        let mut picker = Picker::default();
        let mut parts = rows_of.iter().enumerate();
        parts.try_for_each(|(part, rows)| {
            self.add(part, &picker.pick(chunk.columns().iter().copied(), rows), context)
        })
    }

    /// One of a part's blocks, or `None` after the last.
    pub fn block(&self, part: usize, index: usize) -> Result<Option<Table>> {
        let Some(Part { blocks, rest }) = self.parts.get(part) else { return Ok(None) };
        let Some(&(offset, rows)) = blocks.get(index) else {
            return Ok((index == blocks.len() && rest.rows() > 0).then(|| rest.clone()));
        };
        let (mut ids, mut file) = (vec![0; rows * self.width], &self.file);
        let read = file
            .seek(SeekFrom::Start(offset))
            .and_then(|_| file.read_exact(bytemuck::cast_slice_mut::<Id, u8>(&mut ids)));
        read.map_err(|cause| failure(&self.folder, cause))?;
        let mut table = Table::of_width(self.width);
        table.append(&Chunk::new(ids.chunks(rows), rows));
        Ok(Some(table))
    }

    pub fn replay(&self, part: usize, context: &Context, output: Output) -> Result {
        let mut blocks = (0..).map_while(|index| self.block(part, index).transpose());
        blocks.try_for_each(|table| context.check().and(table)?.flush(output))
    }
}

impl Drop for Spill {
    fn drop(&mut self) {
        self.budget.return_disk(self.length as usize);
    }
}
