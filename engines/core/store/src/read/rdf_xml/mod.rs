//! RDF/XML.
//!
//! oxrdfxml knows RDF's grammar, but leaves out part of XML's, and loses its place after an error.
//! So it gets the file in `parts` of plain XML, and a part again without each element that is bad.

mod parts;
mod plain;

use std::io::BufReader;

use oxrdf::{GraphName, Literal, Term, Triple};
use oxrdfxml::RdfXmlParser;
use parts::{Part, Parts};
use plain::NO_LANGUAGE;

use super::Document;
use super::faults::Flaw;
use crate::error::Result;

const REMEDY: &str = "correct the file there, or rename it if it is not RDF/XML";

pub(super) fn read(document: &mut Document) -> Result {
    let source = document.source;
    let parser = RdfXmlParser::new().with_base_iri(&source.base_iri);
    let mut parser = parser.map_err(|cause| document.bad_base(cause))?;
    if !document.tolerance().is_strict() {
        parser = parser.lenient();
    }
    let mut parts = Parts::new(BufReader::with_capacity(1 << 16, source.open_text()?));
    loop {
        match parts.next() {
            Ok(Some(part)) => read_part(part, &parser, document)?,
            Ok(None) => return Ok(()),
            Err(parts::Error::Io(cause)) => return Err(source.io_error(cause)),
            Err(parts::Error::IllFormed(cause)) => {
                return Err(document.unreadable(parts.line(), cause, REMEDY));
            }
        }
    }
}

fn read_part(mut part: Part, parser: &RdfXmlParser, document: &mut Document) -> Result {
    let triples = loop {
        match parse(&part, parser) {
            Ok(triples) => break triples,
            Err((offset, cause)) if part.remove_statement_at(offset) => {
                document.bad_statement(Some(part.line_at(offset)), Flaw::new(cause))?;
            }
            Err((offset, cause)) => {
                return Err(document.unreadable(part.line_at(offset), cause, REMEDY));
            }
        }
    };
    for (offset, mut triple) in triples {
        if let Term::Literal(literal) = &mut triple.object
            && literal.language() == Some(NO_LANGUAGE)
        {
            *literal = Literal::new_simple_literal(literal.value());
        }
        let line = Some(part.line_at(offset));
        document.check_and_add(triple.in_graph(GraphName::DefaultGraph), line)?;
    }
    Ok(())
}

/// A value, and the offset of the last byte that was read for it.
type Located<T> = (usize, T);

fn parse(
    part: &Part,
    parser: &RdfXmlParser,
) -> std::result::Result<Vec<Located<Triple>>, Located<String>> {
    let (mut parser, mut triples) = (parser.clone().for_slice(&part.text), Vec::new());
    while let Some(triple) = parser.next() {
        let offset = (parser.buffer_position() as usize).saturating_sub(1);
        triples.push((offset, triple.map_err(|cause| (offset, cause.to_string()))?));
    }
    Ok(triples)
}
