//! Text in blocks of whole lines.

use std::io::Read;

use memchr::{memchr_iter, memrchr2};

use super::Source;
use super::unpack::Reader;
use crate::Error;
use crate::error::Result;

pub(super) const BLOCK_BYTES: usize = 1 << 20;
pub(super) const MAX_LINE_BYTES: usize = 64 << 20;

pub(super) struct Block {
    pub first_line: u64,
    pub text: Vec<u8>,
}

pub(super) struct Blocks {
    reader: Reader,
    /// The start of a line that the last block cut.
    carried: Vec<u8>,
    next_line: u64,
}

impl Blocks {
    pub fn new(reader: Reader, first_line: u64) -> Self {
        Self { reader, carried: Vec::new(), next_line: first_line }
    }

    pub fn next(&mut self, source: &Source) -> Result<Option<Block>> {
        let mut text = std::mem::take(&mut self.carried);
        loop {
            let start = text.len();
            text.reserve(BLOCK_BYTES);
            let read = self.reader.by_ref().take(BLOCK_BYTES as u64).read_to_end(&mut text);
            if read.map_err(|cause| source.io_error(cause))? < BLOCK_BYTES {
                break;
            }
            // A CR at the very end may be half of a CR LF.
            let fresh = &text[start..];
            if let Some(end) = memrchr2(b'\n', b'\r', fresh.strip_suffix(b"\r").unwrap_or(fresh)) {
                self.carried = text.split_off(start + end + 1);
                break;
            }
            if text.len() > MAX_LINE_BYTES {
                return Err(Error::Syntax {
                    path: source.name(),
                    line: self.next_line,
                    cause: format!("the line is longer than {} MiB", MAX_LINE_BYTES >> 20),
                    remedy: "check that the file's name tells its format",
                });
            }
        }
        let first_line = self.next_line;
        self.next_line += line_ends(&text);
        Ok((!text.is_empty()).then_some(Block { first_line, text }))
    }
}

/// Counts LF, CR LF and CR.
pub(super) fn line_ends(text: &[u8]) -> u64 {
    let lone_returns = memchr_iter(b'\r', text).filter(|&at| text.get(at + 1) != Some(&b'\n'));
    (memchr_iter(b'\n', text).count() + lone_returns.count()) as u64
}
