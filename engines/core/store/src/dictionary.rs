//! The sorted, compressed dictionary of term texts.
//!
//! Terms lie in blocks of sixteen. A block's first term, its head, is stored whole.
//! Each other term is stored as the lengths of the prefix and suffix that it shares
//! with the head, and the bytes between. Unlike front coding, this decodes any term
//! without reading its neighbours, and it also compresses datatypes and mail domains.

use std::io;
use std::ops::Range;

use optbench_api::term;
use optbench_api::{Decoder, Id, TermTexts};
use oxrdf::{Term, TermRef};

use crate::format::{Footer, Output};
use crate::varint;

pub(crate) const BLOCK_TERMS: usize = 16;

/// Maps terms to dense ids and back. Ids follow the byte order of
/// [term text](optbench_api::term): literals, then IRIs, then blank nodes.
#[derive(Clone, Copy)]
pub struct Dictionary<'a> {
    pub(crate) file: &'a [u8],
    pub(crate) block_starts: &'a [u64],
    pub(crate) terms: Id,
    pub(crate) first_iri: Id,
    pub(crate) first_blank: Id,
}

impl<'a> Dictionary<'a> {
    /// A dictionary without terms.
    pub const EMPTY: Self =
        Self { file: &[], block_starts: &[], terms: 0, first_iri: 0, first_blank: 0 };

    /// The number of terms, and so the first id that is not in use.
    #[inline]
    pub fn terms(&self) -> Id {
        self.terms
    }

    /// The first byte of the term's text, which tells its kind, without decoding it.
    #[inline]
    pub fn sigil(&self, id: Id) -> u8 {
        if id < self.first_iri {
            b'"'
        } else if id < self.first_blank {
            b'<'
        } else {
            b'_'
        }
    }

    /// The head of the block at `start`, and what follows it.
    #[inline]
    fn head(&self, start: u64) -> (&'a [u8], &'a [u8]) {
        let mut block = &self.file[start as usize..];
        let length = varint::read(&mut block);
        block.split_at(length)
    }

    /// Appends the text of the term `id`.
    #[inline]
    pub fn write(&self, id: Id, out: &mut Vec<u8>) {
        let (head, rest) = self.head(self.block_starts[id as usize / BLOCK_TERMS]);
        let index = id as usize % BLOCK_TERMS;
        if index == 0 {
            return out.extend_from_slice(head);
        }
        let width = usize::from(rest[0]);
        let (ends, entries) = rest[1..].split_at(width * (BLOCK_TERMS - 1));
        let end_of = |index: usize| match (index, width) {
            (0, _) => 0,
            (_, 1) => usize::from(ends[index - 1]),
            _ => ends[(index - 1) * width..][..width]
                .iter()
                .rfold(0, |end, &byte| end << 8 | usize::from(byte)),
        };
        let mut entry = &entries[end_of(index - 1)..end_of(index)];
        let (prefix, suffix) = (varint::read(&mut entry), varint::read(&mut entry));
        out.extend_from_slice(&head[..prefix]);
        out.extend_from_slice(entry);
        out.extend_from_slice(&head[head.len() - suffix..]);
    }

    pub fn term(&self, id: Id) -> Option<Term> {
        let mut text = Vec::new();
        self.write(id, &mut text);
        term::parse(&text)
    }

    pub fn find<'t>(&self, term: impl Into<TermRef<'t>>) -> Option<Id> {
        self.find_text(&term::text(term))
    }

    /// The ids of the terms whose text starts with these bytes.
    pub fn starting_with(&self, prefix: &[u8]) -> Range<Id> {
        let mut text = Vec::new();
        let mut first_not = |is_before: &dyn Fn(&[u8]) -> bool| {
            let block = self.block_starts.partition_point(|&start| is_before(self.head(start).0));
            let mut ids = (block.saturating_sub(1) * BLOCK_TERMS) as Id..self.terms;
            let found = ids.find(|&id| {
                text.clear();
                self.write(id, &mut text);
                !is_before(&text)
            });
            found.unwrap_or(self.terms)
        };
        first_not(&|text| text < prefix)..first_not(&|text| {
            text < prefix || text.starts_with(prefix)
        })
    }

    pub fn find_text(&self, text: &[u8]) -> Option<Id> {
        let block = self
            .block_starts
            .partition_point(|&start| self.head(start).0 <= text)
            .checked_sub(1)?;
        let mut low = (block * BLOCK_TERMS) as Id;
        let mut high = self.terms.min(low.saturating_add(BLOCK_TERMS as Id));
        let mut candidate = Vec::with_capacity(text.len() + 16);
        while low < high {
            let middle = low + (high - low) / 2;
            candidate.clear();
            self.write(middle, &mut candidate);
            match candidate.as_slice().cmp(text) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Equal => return Some(middle),
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        None
    }
}

impl Decoder for Dictionary<'_> {
    fn decode(&self, ids: &[Id], texts: &mut TermTexts) {
        texts.extend(ids, |id, out| self.write(id, out));
    }
}

/// Writes a dictionary from distinct terms in ascending order.
#[derive(Default)]
pub(crate) struct DictionaryWriter {
    head: Vec<u8>,
    entries: Vec<u8>,
    ends: Vec<usize>,
    block_starts: Vec<u64>,
    literals: u64,
    iris: u64,
    terms: u64,
}

impl DictionaryWriter {
    pub fn terms(&self) -> u64 {
        self.terms
    }

    pub fn push(&mut self, text: &[u8], output: &mut Output) -> io::Result<()> {
        if self.terms.is_multiple_of(BLOCK_TERMS as u64) {
            self.write_block(output)?;
            self.head.extend_from_slice(text);
        } else {
            let prefix = common_prefix(&self.head, text);
            let tails = self.head.iter().rev().zip(text[prefix..].iter().rev());
            let suffix = tails.take_while(|(a, b)| a == b).count();
            varint::write(prefix, &mut self.entries);
            varint::write(suffix, &mut self.entries);
            self.entries.extend_from_slice(&text[prefix..text.len() - suffix]);
            self.ends.push(self.entries.len());
        }
        self.literals += u64::from(text[0] == b'"');
        self.iris += u64::from(text[0] == b'<');
        self.terms += 1;
        Ok(())
    }

    fn write_block(&mut self, output: &mut Output) -> io::Result<()> {
        if self.head.is_empty() {
            return Ok(());
        }
        self.block_starts.push(output.position());
        let width = self.entries.len().max(1).ilog2() as usize / 8 + 1;
        let mut block = Vec::with_capacity(self.head.len() + self.entries.len() + 64);
        varint::write(self.head.len(), &mut block);
        block.append(&mut self.head);
        block.push(width as u8);
        self.ends.resize(BLOCK_TERMS - 1, self.entries.len());
        self.ends.drain(..).for_each(|end| block.extend_from_slice(&end.to_le_bytes()[..width]));
        block.append(&mut self.entries);
        output.write(&block)
    }

    pub fn finish(mut self, output: &mut Output, footer: &mut Footer) -> io::Result<()> {
        self.write_block(output)?;
        footer.terms = self.terms;
        footer.first_iri = self.literals;
        footer.first_blank = self.literals + self.iris;
        footer.block_starts = output.align()?;
        self.block_starts.chunks(1024).try_for_each(|starts| output.write(starts))
    }
}

pub(crate) fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let words = a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0);
    let whole = 8 * words.take_while(|(a, b)| a == b).count();
    whole + a[whole..].iter().zip(&b[whole..]).take_while(|(a, b)| a == b).count()
}
