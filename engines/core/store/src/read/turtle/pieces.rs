//! Cuts Turtle into pieces that probably hold whole statements, so that each thread can parse one.

use std::io::Read;

use memchr::memmem;

use crate::error::Result;
use crate::read::Source;
use crate::read::blocks::{BLOCK_BYTES, line_ends};
use crate::read::unpack::Reader;

/// If no statement seems to end in this much text, the rest of the file is not cut.
const MAX_PIECE_BYTES: usize = 8 * BLOCK_BYTES;

pub(in crate::read) struct Piece {
    /// The number of bytes before it in the file's text.
    pub offset: u64,
    pub first_line: u64,
    pub text: Vec<u8>,
    /// Whether it ends after a line with a final dot, or with the file.
    pub is_whole: bool,
}

pub(in crate::read) struct Pieces {
    reader: Reader,
    carried: Vec<u8>,
    offset: u64,
    line: u64,
}

impl Pieces {
    pub fn new(reader: Reader) -> Self {
        Self { reader, carried: Vec::new(), offset: 0, line: 1 }
    }

    pub fn next(&mut self, source: &Source) -> Result<Option<Piece>> {
        let mut text = std::mem::take(&mut self.carried);
        let is_whole = loop {
            text.reserve(BLOCK_BYTES);
            let read = self.reader.by_ref().take(BLOCK_BYTES as u64).read_to_end(&mut text);
            if read.map_err(|cause| source.io_error(cause))? < BLOCK_BYTES {
                break true;
            }
            if let Some(end) = end_of_last_statement(&text) {
                self.carried = text.split_off(end);
                break true;
            }
            if text.len() > MAX_PIECE_BYTES {
                break false;
            }
        };
        let (offset, first_line) = (self.offset, self.line);
        self.offset += text.len() as u64;
        self.line += line_ends(&text);
        Ok((!text.is_empty()).then_some(Piece { offset, first_line, text, is_whole }))
    }
}

/// This is a guess. If it is wrong, the piece does not parse.
fn end_of_last_statement(text: &[u8]) -> Option<usize> {
    let mut long_quotes: Vec<usize> = memmem::find_iter(text, b"\"\"\"").collect();
    let mut ends = memchr::memrchr_iter(b'\n', text).peekable();
    while let Some(end) = ends.next() {
        long_quotes.truncate(long_quotes.partition_point(|&quotes| quotes < end));
        let line = text[ends.peek().map_or(0, |before| before + 1)..end].trim_ascii();
        if line.ends_with(b".") && !line.starts_with(b"#") && long_quotes.len().is_multiple_of(2) {
            return Some(end + 1);
        }
    }
    None
}
