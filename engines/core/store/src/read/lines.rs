//! N-Triples and N-Quads, read in blocks of whole lines.
//!
//! Nearly every line of a real dump already spells its terms as the dictionary does.
//! Such lines are cut up in place, and a term is validated only when it is first seen.
//! Any other line goes to oxttl, which also words the errors of syntax.

use memchr::memchr;
use optbench_api::term::{self, View};
use oxrdf::{BlankNode, GraphName, NamedNodeRef, Quad};
use oxttl::{NQuadsParser, NTriplesParser, TurtleSyntaxError};

use super::blocks::Block;
use super::faults::{Faults, Flaw, RDF_12};
use super::terms::{self, is_plain_web_iri};
use super::{Format, Numbered, Tolerance, turtle};
use crate::error::Result;
use crate::{Batch, Local};

pub(super) fn read(source: Numbered, block: &Block, batch: &mut Batch, faults: &Faults) -> Result {
    let mut reader = LineReader { source, batch, buffer: Vec::new() };
    let (mut start, mut number) = (0, block.first_line);
    for end in memchr::memchr2_iter(b'\n', b'\r', &block.text).chain([block.text.len()]) {
        let line = &block.text[start..end];
        if !line.is_empty()
            && reader.add_plain(line).is_none()
            && let Err(flaw) = reader.add_parsed(line, faults.tolerance)
        {
            faults.bad_statement(source, Some(number), flaw)?;
        }
        reader.batch.flush_if_full()?;
        number += u64::from(!block.text[end..].starts_with(b"\r\n"));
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
            Format::NQuads if line != b"." => {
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

    fn add_parsed(&mut self, line: &[u8], tolerance: Tolerance) -> std::result::Result<(), Flaw> {
        let (index, source) = self.source;
        // Files joined with `cat` keep their byte-order marks.
        let mut line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
        // The official LUBM generator writes `<>` for the file itself.
        let resolved;
        if let Some(rest) = line.trim_ascii_start().strip_prefix(b"<>") {
            resolved = [b"<", source.base_iri.as_bytes(), b">", rest].concat();
            line = &resolved;
        }
        let quads = match parse(line, source.format, true) {
            Ok(quads) => quads,
            Err(error) => {
                // If only a term is at fault, our own check names it, or tolerates it.
                let syntax =
                    |_| Flaw::new(if turtle::has_rdf_12(line) { RDF_12 } else { error.message() });
                let quads = parse(line, source.format, false).map_err(syntax)?;
                quads.iter().try_for_each(|quad| terms::check(quad, tolerance))?;
                if !tolerance.keeps_bad_iris && !quads.iter().any(terms::has_tag_beyond_bcp_47) {
                    return Err(Flaw::new(error.message()));
                }
                quads
            }
        };
        for mut quad in quads {
            terms::relabel(&mut quad, |node| scoped(index, node.as_str()));
            source.place_in_graph(&mut quad);
            self.batch.add_quad(quad.as_ref());
        }
        Ok(())
    }
}

fn parse(
    line: &[u8],
    format: Format,
    validates: bool,
) -> std::result::Result<Vec<Quad>, TurtleSyntaxError> {
    if format == Format::NQuads {
        let parser = if validates { NQuadsParser::new() } else { NQuadsParser::new().lenient() };
        return parser.for_slice(line).collect();
    }
    let parser = if validates { NTriplesParser::new() } else { NTriplesParser::new().lenient() };
    parser.for_slice(line).map(|triple| Ok(triple?.in_graph(GraphName::DefaultGraph))).collect()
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
        View::String(_, language) => language.is_empty() || term::is_language_tag(language),
        View::Typed(_, datatype) => {
            NamedNodeRef::new(datatype).is_ok_and(|iri| iri != oxrdf::vocab::rdf::LANG_STRING)
        }
    };
    buffer.clear();
    term::write(view.as_term(), buffer);
    valid && buffer == text
}
