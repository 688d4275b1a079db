//! What a request without a query gets: the SPARQL 1.1 Service Description.

use std::io::Write;

use hyper::Response;
use optbench_algebra::Form;
use optbench_api::{Error, Sink, TRIPLE_COLUMNS};
use oxrdf::vocab::rdf;
use oxrdf::{BlankNode, NamedNode};

use super::negotiation;
use super::refusal::Refusal;
use super::response::{self, Body};
use crate::formats::AnswerWriter;

const VOCABULARY: &str = "http://www.w3.org/ns/sparql-service-description#";
const FORMATS: [&str; 7] = [
    "SPARQL_Results_JSON",
    "SPARQL_Results_XML",
    "SPARQL_Results_TSV",
    "SPARQL_Results_CSV",
    "Turtle",
    "N-Triples",
    "RDF_XML",
];

pub(super) fn describe(url: &str, accept: &str) -> Result<Response<Body>, Refusal> {
    let (media_type, format) = negotiation::choose(accept, &Form::Describe)?;
    let term = |name: &str| NamedNode::new_unchecked(format!("{VOCABULARY}{name}"));
    let mut properties = vec![
        (rdf::TYPE.into_owned(), term("Service")),
        (term("endpoint"), NamedNode::new_unchecked(url)),
        (term("supportedLanguage"), term("SPARQL11Query")),
    ];
    properties.extend(FORMATS.map(|name| {
        (
            term("resultFormat"),
            NamedNode::new_unchecked(format!("http://www.w3.org/ns/formats/{name}")),
        )
    }));
    let (service, mut text) = (BlankNode::new_unchecked("service"), Vec::new());
    let write = |output: Box<dyn Write + '_>| {
        let mut writer =
            AnswerWriter::new(format, &Form::Describe, output).map_err(Error::failed)?;
        writer.start(&TRIPLE_COLUMNS)?;
        for (predicate, object) in &properties {
            writer.row(&[(&service).into(), predicate.into(), object.into()].map(Some))?;
        }
        writer.finish()
    };
    write(Box::new(&mut text)).map_err(|error| Refusal::from(&error))?;
    Ok(response::whole(media_type, text))
}
