//! Turtle and TriG.
//!
//! A strict load is oxttl's work alone. After an error, though, oxttl forgets the subject and the
//! graph, and skips to the next dot. So a tolerant load cuts the text into `tokens`, spells out
//! the `statements` that they abbreviate, and has oxttl parse each `triple` on its own.

mod statements;
mod tokens;
mod triple;

use std::io::Read;
use std::iter::from_fn;

use oxrdf::{GraphName, Quad};
use oxttl::{TriGParser, TurtleParser, TurtleSyntaxError};
use statements::Statements;
use tokens::Scanner;

use super::blocks::{BLOCK_BYTES, MAX_LINE_BYTES, line_ends};
use super::faults::Flaw;
use super::{Document, Format};
use crate::error::Result;

pub(super) fn read(document: &mut Document) -> Result {
    let source = document.source;
    if !document.tolerance().is_strict() {
        return read_tolerantly(document);
    }
    if source.format == Format::TriG {
        let parser = TriGParser::new().with_base_iri(&source.base_iri);
        let mut parser = parser.map_err(|cause| document.bad_base(cause))?.low_level();
        read_strictly(document, |text| {
            if text.is_empty() {
                parser.end()
            } else {
                parser.extend_from_slice(text)
            }
            from_fn(|| parser.parse_next()).collect()
        })
    } else {
        let parser = TurtleParser::new().with_base_iri(&source.base_iri);
        let mut parser = parser.map_err(|cause| document.bad_base(cause))?.low_level();
        read_strictly(document, |text| {
            if text.is_empty() {
                parser.end()
            } else {
                parser.extend_from_slice(text)
            }
            let triples = from_fn(|| parser.parse_next());
            triples.map(|triple| Ok(triple?.in_graph(GraphName::DefaultGraph))).collect()
        })
    }
}

/// `parse` gets the text piece by piece, and then an empty piece. oxttl's own loop would stop at
/// a term of 16 MiB.
fn read_strictly(
    document: &mut Document,
    mut parse: impl FnMut(&[u8]) -> std::result::Result<Vec<Quad>, TurtleSyntaxError>,
) -> Result {
    let mut reader = document.source.open_text()?;
    let (mut piece, mut line, mut bytes_without_triple) = (Vec::new(), 1, 0);
    loop {
        // The parser rescans an unfinished term with each piece, so the pieces grow with it.
        let length = (BLOCK_BYTES / 32 + bytes_without_triple).min(BLOCK_BYTES);
        piece.clear();
        let read = reader.by_ref().take(length as u64).read_to_end(&mut piece);
        read.map_err(|cause| document.source.io_error(cause))?;
        let quads = match parse(&piece) {
            Ok(quads) => quads,
            Err(error) => {
                let line = error.location().start.line + 1;
                return document.bad_statement(Some(line), Flaw::new(error.message()));
            }
        };
        if quads.is_empty() {
            bytes_without_triple += piece.len();
        } else {
            (line, bytes_without_triple) = (line + line_ends(&piece), 0);
        }
        quads.into_iter().try_for_each(|quad| document.add(quad))?;
        if piece.is_empty() {
            return Ok(());
        }
        if bytes_without_triple > MAX_LINE_BYTES {
            let cause = format!("no triple ends in the next {} MiB", MAX_LINE_BYTES >> 20);
            return Err(document.unreadable(line, cause, "look for a string that is not closed"));
        }
    }
}

fn read_tolerantly(document: &mut Document) -> Result {
    let mut scanner = Scanner::new(document.source)?;
    let mut statements = Statements::new(document);
    while let Some(tokens) = scanner.next_line()? {
        tokens.into_iter().try_for_each(|token| statements.push(token))?;
    }
    statements.finish()
}
