//! N-Triples and N-Quads, read in blocks of whole lines.
//!
//! Nearly every line of a real dump already spells its terms as the dictionary does.
//! Such lines are cut up in place, and a term is validated only when it is first seen.
//! Any other line goes to oxttl, which also words every error.

use std::io::Read;

use memchr::{memchr, memchr_iter, memrchr2};
use optbench_api::term::{self, View};
use oxrdf::{BlankNode, GraphName, Literal, NamedNodeRef};
use oxrdfio::{RdfFormat, RdfParser};

use super::document::{cause_of, relabel};
use super::source::Reader;
use super::{Faults, Numbered, Source};
use crate::error::Result;
use crate::{Batch, Error, Local};

const BLOCK_BYTES: u64 = 1 << 20;
const MAX_LINE_BYTES: usize = 64 << 20;

pub(super) struct Block {
    first_line: u64,
    text: Vec<u8>,
}

pub(super) struct Blocks {
    reader: Reader,
    /// The start of a line that the last block cut.
    carried: Vec<u8>,
    next_line: u64,
}

impl Blocks {
    pub fn new(reader: Reader) -> Self {
        Self { reader, carried: Vec::new(), next_line: 1 }
    }

    pub fn next(&mut self, source: &Source) -> Result<Option<Block>> {
        let mut text = std::mem::take(&mut self.carried);
        loop {
            let start = text.len();
            text.reserve(BLOCK_BYTES as usize);
            let read = self.reader.by_ref().take(BLOCK_BYTES).read_to_end(&mut text);
            if read.map_err(Error::io(source.path()))? < BLOCK_BYTES as usize {
                break;
            }
            if let Some(end) = memrchr2(b'\n', b'\r', &text[start..]) {
                self.carried = text.split_off(start + end + 1);
                break;
            }
            if text.len() > MAX_LINE_BYTES {
                return Err(Error::Syntax {
                    path: source.path().to_owned(),
                    line: self.next_line,
                    cause: format!("the line is longer than {} MiB", MAX_LINE_BYTES >> 20),
                    remedy: "check that the file is N-Triples or N-Quads",
                });
            }
        }
        let first_line = self.next_line;
        self.next_line += memchr_iter(b'\n', &text).count() as u64;
        Ok((!text.is_empty()).then_some(Block { first_line, text }))
    }
}

pub(super) fn read(source: Numbered, block: &Block, batch: &mut Batch, faults: &Faults) -> Result {
    let mut reader = LineReader { source, batch, buffer: Vec::new() };
    let (mut start, mut number) = (0, block.first_line);
    for end in memchr::memchr2_iter(b'\n', b'\r', &block.text).chain([block.text.len()]) {
        let line = &block.text[start..end];
        if !line.is_empty()
            && reader.add_plain(line).is_none()
            && let Err(cause) = reader.add_parsed(line)
        {
            faults.bad_line(source, number, cause)?;
        }
        reader.batch.flush_if_full()?;
        number += u64::from(block.text.get(end) == Some(&b'\n'));
        start = end + 1;
    }
    Ok(())
}

struct LineReader<'a, 'b> {
    source: Numbered<'a>,
    batch: &'a mut Batch<'b>,
    buffer: Vec<u8>,
}

impl LineReader<'_, '_> {
    /// Adds a line whose terms are all spelt as term text, and declines any other.
    #[inline]
    fn add_plain(&mut self, mut line: &[u8]) -> Option<()> {
        let subject = cut_term(&mut line).filter(|text| text[0] != b'"')?;
        let predicate = cut_term(&mut line).filter(|text| text[0] == b'<')?;
        let object = cut_term(&mut line)?;
        let graph = match self.source.1.format {
            Some(RdfFormat::NQuads) if line != b"." => {
                Some(cut_term(&mut line).filter(|text| text[0] != b'"')?)
            }
            _ => None,
        };
        if line != b"." || self.source.1.graph.is_some() {
            return None;
        }
        let triple = [self.intern(subject)?, self.intern(predicate)?, self.intern(object)?];
        let graph = match graph {
            Some(name) => Some(self.intern(name)?),
            None => None,
        };
        self.batch.add(triple, graph);
        Some(())
    }

    #[inline]
    fn intern(&mut self, text: &[u8]) -> Option<Local> {
        let Some(label) = text.strip_prefix(b"_:") else {
            return self.batch.intern_if(text, |text| is_term_text(text, &mut self.buffer));
        };
        let label = str::from_utf8(label).ok().filter(|label| {
            !label.is_empty()
                && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        })?;
        self.buffer.clear();
        term::write(scoped(self.source.0, label).as_ref().into(), &mut self.buffer);
        Some(self.batch.intern(&self.buffer))
    }

    fn add_parsed(&mut self, line: &[u8]) -> std::result::Result<(), String> {
        let (index, source) = self.source;
        // Files joined with `cat` keep their byte-order marks.
        let mut line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
        // The official LUBM generator writes `<>` for the file itself.
        let resolved;
        if let Some(rest) = line.trim_ascii_start().strip_prefix(b"<>") {
            resolved = [b"<", source.base_iri.as_bytes(), b">", rest].concat();
            line = &resolved;
        }
        let parser = RdfParser::from_format(source.format.unwrap_or(RdfFormat::NTriples))
            .with_default_graph(source.graph.clone().map_or(GraphName::DefaultGraph, Into::into));
        let quads: Vec<_> = parser
            .for_slice(line)
            .collect::<std::result::Result<_, _>>()
            .map_err(|error| cause_of(&error))?;
        for mut quad in quads {
            relabel(&mut quad, |node| scoped(index, node.as_str()));
            self.batch.add_quad(quad.as_ref());
        }
        Ok(())
    }
}

fn scoped(source_index: usize, label: &str) -> BlankNode {
    BlankNode::new_unchecked(format!("f{source_index}_{label}"))
}

/// Cuts off what looks like a term, and the one space or tab that must follow it.
#[inline]
fn cut_term<'a>(line: &mut &'a [u8]) -> Option<&'a [u8]> {
    let end = match line.first()? {
        b'<' => memchr(b'>', line)? + 1,
        b'"' => {
            let closed = memchr::memrchr(b'"', line)?;
            closed + memchr::memchr2(b' ', b'\t', &line[closed..])?
        }
        b'_' => memchr::memchr2(b' ', b'\t', line)?,
        _ => return None,
    };
    let (text, [b' ' | b'\t', rest @ ..]) = line.split_at(end) else { return None };
    *line = rest;
    Some(text)
}

/// Whether `text` is a valid IRI or literal, spelt exactly as the dictionary spells it.
fn is_term_text(text: &[u8], buffer: &mut Vec<u8>) -> bool {
    let Some(view) = View::of(text) else { return false };
    let valid = match &view {
        View::Iri(iri) => return is_plain_web_iri(iri) || NamedNodeRef::new(iri).is_ok(),
        View::Blank(_) => false,
        View::String(_, language) => {
            language.is_empty() || Literal::new_language_tagged_literal("", *language).is_ok()
        }
        View::Typed(_, datatype) => {
            NamedNodeRef::new(datatype).is_ok_and(|iri| iri != oxrdf::vocab::rdf::LANG_STRING)
        }
    };
    buffer.clear();
    term::write(view.as_term(), buffer);
    valid && buffer == text
}

/// Most IRIs are of this kind, which is valid and far quicker to recognise than to parse.
fn is_plain_web_iri(iri: &str) -> bool {
    let Some(rest) = iri.strip_prefix("http://").or_else(|| iri.strip_prefix("https://")) else {
        return false;
    };
    let is_plain =
        |byte: u8| byte.is_ascii_alphanumeric() | matches!(byte, b'-'..=b'/' | b'_' | b'~' | b'#');
    // Without an early exit, these loops take many bytes at a time.
    rest.bytes().fold(true, |all, byte| all & is_plain(byte))
        && rest.bytes().filter(|&byte| byte == b'#').count() <= 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plain_web_iri_is_one_that_the_parser_accepts() {
        let mut random = fastrand::Rng::with_seed(1);
        let pieces = ["a", "Z", "0", "/", ".", "-", "_", "~", "#", ":", "%", " ", "[", "@", "é"];
        let mut accepted = 0;
        for _ in 0..20_000 {
            let mut iri = random.choice(["http://", "https://", "http:", ""]).unwrap().to_owned();
            (0..random.usize(0..8)).for_each(|_| iri.push_str(random.choice(pieces).unwrap()));
            if is_plain_web_iri(&iri) {
                assert!(NamedNodeRef::new(&iri).is_ok(), "{iri}");
                accepted += 1;
            }
        }
        assert!(accepted > 1000);
    }
}
