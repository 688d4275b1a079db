//! RDF/XML.
//!
//! oxrdfxml knows RDF's grammar, but leaves out part of XML's, and loses its place after an error.
//! So it gets the file in `parts` of plain XML, and a part again without each element that is bad.

mod literal;
mod namespaces;
mod parts;
mod plain;

use std::io::BufReader;

use oxrdf::{GraphName, Literal, Term, Triple};
use oxrdfxml::RdfXmlParser;
use parts::{Part, Parts};
use plain::NO_LANGUAGE;

use super::Document;
use super::faults::{Flaw, RDF_12};
use crate::error::Result;

const REMEDY: &str = "correct the file there, or rename it if it is not RDF/XML";

pub(super) fn read(document: &mut Document) -> Result {
    let source = document.source;
    // Our own check of the terms takes the place of the parser's, which refuses long language tags.
    let parser = RdfXmlParser::new().lenient().with_base_iri(&source.base_iri);
    let parser = parser.map_err(|cause| document.bad_base(cause))?;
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
    for &line in &part.lines_with_rdf_12 {
        document.bad_statement(Some(line), Flaw::new(RDF_12))?;
    }
    loop {
        let (triples, fault) = parse(&part, parser);
        // A strict load ends at its first bad statement, which may be among these.
        if fault.is_none() || document.tolerance().is_strict() {
            add(triples, &part, document)?;
        }
        let Some((offset, cause)) = fault else { return Ok(()) };
        if !part.remove_statement_at(offset) {
            return Err(document.unreadable(part.line_at(offset), cause, REMEDY));
        }
        document.bad_statement(Some(part.line_at(offset)), Flaw::new(cause))?;
    }
}

fn add(triples: Vec<Located<Triple>>, part: &Part, document: &mut Document) -> Result {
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

/// The triples up to the first fault, and that fault.
fn parse(part: &Part, parser: &RdfXmlParser) -> (Vec<Located<Triple>>, Option<Located<String>>) {
    let (mut parser, mut triples) = (parser.clone().for_slice(&part.text), Vec::new());
    while let Some(triple) = parser.next() {
        let offset = (parser.buffer_position() as usize).saturating_sub(1);
        match triple {
            Ok(triple) => triples.push((offset, triple)),
            Err(cause) => return (triples, Some((offset, cause.to_string()))),
        }
    }
    (triples, None)
}
