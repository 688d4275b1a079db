//! JSON-LD. The parser is given no way to load a document, so nothing is ever fetched.

use std::io::Read;

use oxjsonld::{JsonLdErrorCode, JsonLdParser};
use oxrdf::Quad;

use super::faults::Flaw;
use super::{Document, Tolerance, terms};
use crate::Error;
use crate::error::Result;

pub(super) fn read(document: &mut Document) -> Result {
    let source = document.source;
    // A context may come last in its object, so the parser would hold the whole text anyway.
    let mut text = Vec::new();
    source.open_text()?.read_to_end(&mut text).map_err(|cause| source.io_error(cause))?;
    if text.trim_ascii().is_empty() {
        return Ok(());
    }
    let parser = JsonLdParser::new().with_base_iri(&source.base_iri);
    let mut parser = parser.map_err(|cause| document.bad_base(cause))?;
    // The validating parser drops a statement with a bad term in silence. The lenient one shows it,
    // but also reads the nodes under a key that is no property, so it serves only where it must.
    let is_bad = |quad: Quad| {
        is_property(quad.predicate.as_str())
            && (terms::check(&quad, Tolerance::default()).is_err()
                || terms::has_tag_beyond_bcp_47(&quad))
    };
    if parser.clone().lenient().for_slice(&text).map_while(|quad| quad.ok()).any(is_bad) {
        parser = parser.lenient();
    }
    for quad in parser.for_slice(&text) {
        match quad {
            Ok(quad) if !is_property(quad.predicate.as_str()) => {}
            Ok(quad) => document.check_and_add(quad, None)?,
            Err(error) if let Some(place) = error.location() => {
                let remedy = "correct the JSON there";
                return Err(document.unreadable(place.start.line + 1, error, remedy));
            }
            Err(error) if let Some(JsonLdErrorCode::LoadingRemoteContextFailed) = error.code() => {
                let cause = "it names a context by its address, and optbench fetches nothing; write the context itself in that place";
                return Err(Error::Format { path: source.name(), cause: cause.to_owned() });
            }
            Err(error) => document.bad_statement(None, Flaw::new(error.to_string()))?,
        }
    }
    Ok(())
}

/// A key that the context does not map to an IRI is no data (JSON-LD 1.1 API, section 5.1.2).
fn is_property(expanded_key: &str) -> bool {
    expanded_key.contains(':') && !expanded_key.starts_with("_:")
}
