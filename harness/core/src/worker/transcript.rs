//! The text of a timed run's answer, by which that run is held to the checked answer.
//!
//! The start of the text is only copied, and the rest is hashed as it comes. The clock stands still
//! for both. Everything else waits until the run is over.

use std::io::{self, Write};
use std::time::Instant;

use memmap2::MmapMut;
use optbench_api::{Context, Error, Result, Sink};
use optbench_judge::Answer;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::arrivals::Arrivals;
use super::messages::Delivery;
use super::meter::Meter;

/// The most text that is kept of all answers of a batch together.
const KEPT_BYTES: usize = 8 << 20;
const LEAST_KEPT_BYTES: usize = 64 << 10;

/// Equal digests mean equal answers. Unequal ones may still be two spellings of one answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct TextDigest {
    /// The hash of the lines, whatever their order.
    pub bag: u64,
    pub sequence: u64,
    /// The labels of blank nodes can change from run to run.
    pub may_have_blank_nodes: bool,
}

impl TextDigest {
    fn add(&mut self, lines: &[u8]) {
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', lines) {
            let hash = xxh3_64(&lines[start..end]);
            self.bag = self.bag.wrapping_add(hash);
            self.sequence = self.sequence.rotate_left(5).wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ hash;
            start = end + 1;
        }
        self.may_have_blank_nodes =
            self.may_have_blank_nodes || memchr::memmem::find(lines, b"_:").is_some();
    }
}

/// The text of a timed answer. It lies outside of the metered heap, and serves one run after
/// another.
pub(super) struct Transcript {
    kept: MmapMut,
    kept_length: usize,
    most_kept: usize,
    /// The digest of the whole text so far, once that is too long to keep.
    overflow: Option<TextDigest>,
}

impl Transcript {
    /// Makes sure of one for each query of a batch, and empties them.
    pub fn prepare(transcripts: &mut Vec<Self>, queries: usize) -> Result {
        if transcripts.len() != queries {
            let new = |_| MmapMut::map_anon((KEPT_BYTES / queries).max(LEAST_KEPT_BYTES));
            let maps: Vec<_> =
                (0..queries).map(new).collect::<io::Result<_>>().map_err(Error::failed)?;
            *transcripts = maps
                .into_iter()
                .map(|kept| Self { kept, kept_length: 0, most_kept: 0, overflow: None })
                .collect();
        }
        for transcript in transcripts {
            transcript.kept_length = 0;
            transcript.overflow = None;
            transcript.most_kept = transcript.kept.len();
        }
        Ok(())
    }

    /// Keeps only a short text, for a run that its digest can judge. A long copy pushes the
    /// engine's data out of the processor's caches, and so slows it by a tenth.
    pub fn keep_little(&mut self) {
        self.most_kept = LEAST_KEPT_BYTES;
    }

    /// Takes whole lines.
    fn add(&mut self, lines: &[u8]) {
        let room =
            self.kept[..self.most_kept].get_mut(self.kept_length..self.kept_length + lines.len());
        match room.filter(|_| self.overflow.is_none()) {
            Some(room) => {
                room.copy_from_slice(lines);
                self.kept_length += lines.len();
            }
            None => {
                let mut digest = self.digest();
                digest.add(lines);
                self.overflow = Some(digest);
            }
        }
    }

    pub fn digest(&self) -> TextDigest {
        self.overflow.unwrap_or_else(|| {
            let mut digest = TextDigest::default();
            digest.add(&self.kept[..self.kept_length]);
            digest
        })
    }

    /// `None` if it was too long to keep.
    pub fn text(&self) -> Option<&[u8]> {
        self.overflow.is_none().then(|| &self.kept[..self.kept_length])
    }
}

/// Where a `TsvWriter` puts the text of an answer.
pub(super) enum Recorder<'a> {
    Discard,
    /// Only takes the digest of an answer that is checked, and not timed.
    Digest(&'a mut TextDigest),
    Timed {
        transcript: &'a mut Transcript,
        context: &'a Context,
        /// Other processes work on while this thread is busy, and so no time is taken off their clock.
        is_external: bool,
    },
}

impl Write for Recorder<'_> {
    fn write(&mut self, lines: &[u8]) -> io::Result<usize> {
        match self {
            // The optimiser must not see that the text is of no use.
            Self::Discard => _ = std::hint::black_box(lines),
            Self::Digest(digest) => digest.add(lines),
            Self::Timed { transcript, context, is_external } => {
                let start = Instant::now();
                transcript.add(lines);
                if !*is_external {
                    // The engine's other threads work on too, so only this one's share is taken off.
                    context.take_off_the_clock(
                        start.elapsed() / (1 + context.helping_threads() as u32),
                    );
                }
            }
        }
        Ok(lines.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Reads back what a `TsvWriter` wrote.
pub(super) fn condense(text: &[u8], delivery: &Delivery) -> Result<Answer> {
    let (header, rows) = text.split_at(memchr::memchr(b'\n', text).map_or(0, |end| end + 1));
    let header = String::from_utf8_lossy(header);
    let columns: Vec<&str> =
        header.split_whitespace().map(|name| name.trim_start_matches('?')).collect();
    let context = Context::default();
    let mut meter = Meter::new(delivery.clone(), Recorder::Discard, Arrivals::new(&context, 0));
    meter.start(&columns)?;
    meter.lines(rows, memchr::memchr_iter(b'\n', rows).count(), columns.len())?;
    meter.into_answer()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_digest_does_not_depend_on_how_much_is_kept() {
        let lines: Vec<String> = (0..20_000).map(|number| format!("<e:{number}>\n")).collect();
        let digest = |queries: usize, lines: &[String]| {
            let mut transcripts = Vec::new();
            Transcript::prepare(&mut transcripts, queries).unwrap();
            lines.chunks(7).for_each(|chunk| transcripts[0].add(chunk.concat().as_bytes()));
            (transcripts[0].digest(), transcripts[0].text().is_some())
        };
        let ((whole, is_kept), (hashed, is_kept_in_batch)) =
            (digest(1, &lines), digest(200, &lines));
        assert!(whole == hashed && is_kept && !is_kept_in_batch);
        let (reversed, _) = digest(200, &Vec::from_iter(lines.iter().rev().cloned()));
        assert!(reversed.bag == whole.bag && reversed.sequence != whole.sequence);
        assert_ne!(digest(200, &lines[1..]).0.bag, whole.bag);
    }
}
