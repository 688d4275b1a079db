//! Turtle, TriG, RDF/XML and HDT, each file read whole by one thread.

use std::io::{BufRead, BufReader, Read};

use foldhash::HashMap;
use oxrdf::{BlankNode, GraphName, NamedOrBlankNode, Quad, Term};
use oxrdfio::{RdfFormat, RdfParseError, RdfParser, RdfSyntaxError};
use oxrdfxml::{RdfXmlParseError, RdfXmlParser};

use super::{Faults, Numbered, Source};
use crate::error::Result;
use crate::{Batch, Error};

pub(super) fn read(numbered: Numbered, batch: &mut Batch, faults: &Faults) -> Result {
    let (index, source) = numbered;
    let graph = source.graph.clone().map_or(GraphName::DefaultGraph, Into::into);
    let bad_base = |error| Error::Format {
        path: source.path().to_owned(),
        cause: format!("its path makes no IRI: {error}"),
    };
    // Parsers label anonymous nodes at random. Numbering them makes loads repeatable.
    let mut numbers: HashMap<BlankNode, usize> = HashMap::default();
    let mut add = |mut quad: Quad| {
        relabel(&mut quad, |node| {
            let next = numbers.len();
            BlankNode::new_unchecked(format!(
                "f{index}_{}",
                numbers.entry(node.clone()).or_insert(next)
            ))
        });
        batch.add_quad(quad.as_ref());
        batch.flush_if_full()
    };

    let Some(format) = source.format else {
        return super::hdt_file::read(source, &graph, &mut add);
    };
    if format == RdfFormat::RdfXml {
        let parser = RdfXmlParser::new().with_base_iri(&source.base_iri).map_err(bad_base)?;
        let mut triples = parser.for_reader(source.open()?);
        while let Some(triple) = triples.next() {
            match triple {
                Ok(triple) => add(triple.in_graph(graph.clone()))?,
                Err(RdfXmlParseError::Io(cause)) => return Err(Error::io(source.path())(cause)),
                Err(RdfXmlParseError::Syntax(cause)) => {
                    return Err(Error::Syntax {
                        path: source.path().to_owned(),
                        line: line_at(source, triples.buffer_position())?,
                        cause: cause.to_string(),
                        remedy: "correct the file there, or rename it if it is not RDF/XML",
                    });
                }
            }
        }
        return Ok(());
    }

    let parser =
        RdfParser::from_format(format).with_base_iri(&source.base_iri).map_err(bad_base)?;
    let mut last_bad_line = 0;
    for quad in parser.with_default_graph(graph).for_reader(source.open()?) {
        match quad {
            Ok(quad) => add(quad)?,
            Err(RdfParseError::Io(cause)) => return Err(Error::io(source.path())(cause)),
            Err(RdfParseError::Syntax(error)) => {
                let line = error.location().map_or(0, |place| place.start.line) + 1;
                if std::mem::replace(&mut last_bad_line, line) != line {
                    faults.bad_line(numbered, line, cause_of(&error))?;
                }
            }
        }
    }
    Ok(())
}

/// A parser's message without the position that it starts with.
pub(super) fn cause_of(error: &RdfSyntaxError) -> String {
    let message = error.to_string();
    let cause = message.strip_prefix("Parser error ").and_then(|rest| rest.split_once(": "));
    cause.map_or(message.as_str(), |(_, cause)| cause).chars().take(300).collect()
}

pub(super) fn relabel(quad: &mut Quad, mut rename: impl FnMut(&BlankNode) -> BlankNode) {
    if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
        *node = rename(node);
    }
    if let Term::BlankNode(node) = &mut quad.object {
        *node = rename(node);
    }
    if let GraphName::BlankNode(node) = &mut quad.graph_name {
        *node = rename(node);
    }
}

fn line_at(source: &Source, offset: u64) -> Result<u64> {
    let lines = BufReader::new(source.open()?.take(offset)).split(b'\n');
    Ok(lines.map_while(std::result::Result::ok).count().max(1) as u64)
}
