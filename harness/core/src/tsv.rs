//! Answers as TSV, for `query` and for timed runs.

use std::io::{self, Write};

use optbench_api::{Error, Result, Sink, term};
use oxrdf::TermRef;

/// Writes the W3C's TSV format, with every term in full.
pub struct TsvWriter<W> {
    output: W,
    buffer: Vec<u8>,
}

impl<W: Write> TsvWriter<W> {
    const BUFFER_BYTES: usize = 1 << 15;

    pub fn new(output: W) -> Self {
        Self { output, buffer: Vec::with_capacity(2 * Self::BUFFER_BYTES) }
    }

    /// Turns the tab after a row's last cell into its line feed.
    #[inline]
    fn end_row(buffer: &mut Vec<u8>, columns: usize, output: &mut W) -> Result {
        buffer.truncate(buffer.len() - columns.min(1));
        buffer.push(b'\n');
        Self::write_if_full(buffer, output)
    }

    #[inline]
    fn write_if_full(buffer: &mut Vec<u8>, output: &mut W) -> Result {
        if buffer.len() >= Self::BUFFER_BYTES {
            output.write_all(buffer).map_err(write_error)?;
            buffer.clear();
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result {
        self.output.write_all(&self.buffer).and_then(|()| self.output.flush()).map_err(write_error)
    }
}

/// A reader that has gone away wants no more rows.
pub fn write_error(cause: io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::BrokenPipe => Error::Stopped,
        _ => Error::Failed(format!("the answer cannot be written: {cause}")),
    }
}

impl<W: Write> Sink for TsvWriter<W> {
    fn start(&mut self, columns: &[&str]) -> Result {
        columns.iter().for_each(|name| self.buffer.extend(format!("?{name}\t").bytes()));
        Self::end_row(&mut self.buffer, columns.len(), &mut self.output)
    }

    fn row(&mut self, cells: &[Option<TermRef<'_>>]) -> Result {
        for cell in cells {
            if let Some(term) = cell {
                term::write(*term, &mut self.buffer);
            }
            self.buffer.push(b'\t');
        }
        Self::end_row(&mut self.buffer, cells.len(), &mut self.output)
    }

    fn lines(&mut self, text: &[u8], _: usize, _: usize) -> Result {
        if self.buffer.len() + text.len() < Self::BUFFER_BYTES {
            self.buffer.extend_from_slice(text);
            return Ok(());
        }
        self.output
            .write_all(&self.buffer)
            .and_then(|()| self.output.write_all(text))
            .map_err(write_error)?;
        self.buffer.clear();
        Ok(())
    }
}
