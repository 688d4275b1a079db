//! Turtle and TriG.
//!
//! Turtle is cut into `pieces`, which all threads read in a `relay`, its `common` forms by a parser of our own. This
//! module reads TriG, and Turtle from the first piece that does not parse.
//!
//! A strict load is then oxttl's work alone. After an error, though, oxttl forgets the subject and the
//! graph, and skips to the next dot. So a tolerant load cuts the text into `tokens`, spells out
//! the `statements` that they abbreviate, and has oxttl parse each `triple` on its own.
//!
//! oxttl's validation also refuses language tags that Turtle allows. A file with such a tag is read
//! again without it, and our own checks of its tokens and terms take its place.

mod common;
mod lexemes;
mod parsed;
mod pieces;
mod relay;
mod statements;
mod tokens;
mod triple;

use std::io::{self, Cursor, Read};
use std::iter::from_fn;

use oxrdf::{GraphName, Quad};
use oxttl::{TriGParser, TurtleParser, TurtleSyntaxError};
use parsed::Directives;
pub(super) use pieces::{Piece, Pieces};
pub(super) use relay::Relay;
use statements::Statements;
use tokens::{Kind, Scanner, Token};

use super::blocks::{BLOCK_BYTES, MAX_LINE_BYTES, line_ends};
use super::faults::{Flaw, RDF_12};
use super::unpack::Reader;
use super::{Document, Format, Source, terms};
use crate::error::Result;

/// Where in a file one thread starts to read, between two statements.
struct Start {
    offset: u64,
    /// A line that stands for the directives before that point.
    directives: String,
    /// The number that this line, or else the first, has in messages.
    line: u64,
}

impl Start {
    const OF_FILE: Self = Self { offset: 0, directives: String::new(), line: 1 };

    fn of(piece: &Piece, directives: &Directives) -> Self {
        match piece.offset {
            0 => Self::OF_FILE,
            offset => Self { offset, directives: directives.line(), line: piece.first_line - 1 },
        }
    }

    fn open(&self, source: &Source) -> Result<Reader> {
        let mut reader = source.open_text()?;
        io::copy(&mut reader.by_ref().take(self.offset), &mut io::sink())
            .map_err(|cause| source.io_error(cause))?;
        Ok(Box::new(Cursor::new(self.directives.clone()).chain(reader)))
    }
}

pub(super) fn read(document: &mut Document) -> Result {
    read_from(&Start::OF_FILE, document)
}

fn read_from(start: &Start, document: &mut Document) -> Result {
    if !document.tolerance().is_strict() {
        return read_tolerantly(start, document);
    }
    let Some((line, flaw)) = read_strictly(start, document, Validator::Parser)? else {
        return Ok(());
    };
    let source = document.source;
    let find = |last_line: u64, is_wanted: &dyn Fn(&Token) -> bool| {
        let mut scanner = Scanner::new(source, start.open(source)?, start.line);
        while let Some(tokens) = scanner.next_line()?
            && tokens.first().is_none_or(|token| token.line <= last_line)
        {
            if tokens.iter().any(is_wanted) {
                return Ok(true);
            }
        }
        Result::Ok(false)
    };
    if find(line, &|token| token.kind.is_rdf_12())? {
        return document.bad_statement(Some(line), Flaw::new(RDF_12));
    }
    let is_long_tag = |token: &Token| {
        token.kind == Kind::Suffix
            && str::from_utf8(&token.text[1..]).is_ok_and(terms::is_beyond_bcp_47)
    };
    if !find(line, &is_long_tag)? {
        return document.bad_statement(Some(line), flaw);
    }
    document.start_again();
    if find(u64::MAX, &|token| matches!(token.kind, Kind::Broken(_)) || token.kind.is_rdf_12())? {
        // The tolerant reader stops at the first bad statement here, and knows its line.
        return read_tolerantly(start, document);
    }
    match read_strictly(start, document, Validator::Own)? {
        None => Ok(()),
        Some((line, flaw)) => {
            read_tolerantly(start, document).and_then(|()| document.bad_statement(Some(line), flaw))
        }
    }
}

/// Whether a line of Turtle or N-Quads uses the syntax of RDF 1.2.
pub(super) fn has_rdf_12(line: &[u8]) -> bool {
    let tokens = Scanner::of_text(line).next_line().ok().flatten().unwrap_or_default();
    tokens.iter().any(|token| token.kind.is_rdf_12())
}

/// Whether the parser or our own check validates the terms.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Validator {
    Parser,
    Own,
}

/// Returns the first bad statement with its line, if there is one.
fn read_strictly(
    start: &Start,
    document: &mut Document,
    validator: Validator,
) -> Result<Option<(u64, Flaw)>> {
    let (source, is_lenient) = (document.source, validator == Validator::Own);
    if source.format == Format::TriG {
        let parser = if is_lenient { TriGParser::new().lenient() } else { TriGParser::new() };
        let parser = parser.with_base_iri(&source.base_iri);
        let mut parser = parser.map_err(|cause| document.bad_base(cause))?.low_level();
        read_in_steps(start, document, validator, |text| {
            if text.is_empty() {
                parser.end()
            } else {
                parser.extend_from_slice(text)
            }
            from_fn(|| parser.parse_next()).collect()
        })
    } else {
        let parser = if is_lenient { TurtleParser::new().lenient() } else { TurtleParser::new() };
        let parser = parser.with_base_iri(&source.base_iri);
        let mut parser = parser.map_err(|cause| document.bad_base(cause))?.low_level();
        read_in_steps(start, document, validator, |text| {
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
fn read_in_steps(
    start: &Start,
    document: &mut Document,
    validator: Validator,
    mut parse: impl FnMut(&[u8]) -> std::result::Result<Vec<Quad>, TurtleSyntaxError>,
) -> Result<Option<(u64, Flaw)>> {
    let mut reader = start.open(document.source)?;
    let (mut piece, mut line, mut bytes_without_triple) = (Vec::new(), start.line, 0);
    loop {
        // The parser rescans an unfinished term with each piece, so the pieces grow with it.
        let length = (BLOCK_BYTES / 32 + bytes_without_triple).min(BLOCK_BYTES);
        piece.clear();
        let read = reader.by_ref().take(length as u64).read_to_end(&mut piece);
        read.map_err(|cause| document.source.io_error(cause))?;
        let quads = match parse(&piece) {
            Ok(quads) => quads,
            Err(error) => {
                return Ok(Some((
                    error.location().start.line + start.line,
                    Flaw::new(error.message()),
                )));
            }
        };
        if validator == Validator::Own
            && let Err(flaw) =
                quads.iter().try_for_each(|quad| terms::check(quad, document.tolerance()))
        {
            return Ok(Some((line, flaw)));
        }
        if quads.is_empty() {
            bytes_without_triple += piece.len();
        } else {
            line += line_ends(&piece);
            bytes_without_triple = 0;
        }
        quads.into_iter().try_for_each(|quad| document.add(quad))?;
        if piece.is_empty() {
            return Ok(None);
        }
        if bytes_without_triple > MAX_LINE_BYTES {
            let cause = format!("no triple ends in the next {} MiB", MAX_LINE_BYTES >> 20);
            return Err(document.unreadable(line, cause, "look for a string that is not closed"));
        }
    }
}

fn read_tolerantly(start: &Start, document: &mut Document) -> Result {
    let mut scanner = Scanner::new(document.source, start.open(document.source)?, start.line);
    let mut statements = Statements::new(document);
    while let Some(tokens) = scanner.next_line()? {
        tokens.into_iter().try_for_each(|token| statements.push(token))?;
    }
    statements.finish()
}
