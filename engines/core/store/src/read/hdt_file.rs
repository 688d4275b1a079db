//! HDT files (Fernández et al., 2013).

use std::io::BufReader;

use hdt::Hdt;
use oxrdf::{BlankNode, GraphName, Literal, NamedNode, NamedOrBlankNode, Quad, Term};

use super::Document;
use super::faults::Flaw;
use crate::Error;
use crate::error::Result;

pub(super) fn read(document: &mut Document) -> Result {
    let hdt = Hdt::read(BufReader::new(document.source.open_bytes()?))
        .map_err(|cause| Error::Format { path: document.source.name(), cause: explain(&cause) })?;
    for triple in hdt.triples_all() {
        match quad(triple.each_ref().map(|text| &**text)) {
            Some(quad) => document.check_and_add(quad, None)?,
            None => {
                let flaw = Flaw::new(format!("`{}` is no RDF triple", triple.join(" ")));
                document.bad_statement(None, flaw)?;
            }
        }
    }
    Ok(())
}

/// The library distinguishes an unsupported dictionary or triples format from damage only in its
/// message.
fn explain(error: &(dyn std::error::Error + 'static)) -> String {
    let causes = std::iter::successors(Some(error), |error| error.source());
    let cause = causes.map(ToString::to_string).collect::<Vec<_>>().join(": ");
    let signs = ["only supports", "not supported", "unsupported", "not implemented"];
    if signs.iter().any(|sign| cause.to_lowercase().contains(sign)) {
        format!(
            "optbench reads only HDT's usual layout, with a dictionary of four sections and bitmap \
             triples ({cause}); convert the file to N-Triples, with hdt2rdf"
        )
    } else {
        format!("this is no sound HDT file ({cause}); fetch it again")
    }
}

fn quad(triple: [&str; 3]) -> Option<Quad> {
    let [subject, predicate, object] = triple.map(term);
    let subject = NamedOrBlankNode::try_from(subject?).ok()?;
    let predicate = NamedNode::try_from(predicate?).ok()?;
    Some(Quad::new(subject, predicate, object?, GraphName::DefaultGraph))
}

/// HDT spells terms as N-Triples does, but without brackets around IRIs and without escapes.
fn term(text: &str) -> Option<Term> {
    let Some(literal) = text.strip_prefix('"') else {
        return Some(match text.strip_prefix("_:") {
            Some(label) => BlankNode::new_unchecked(label).into(),
            None => NamedNode::new_unchecked(text).into(),
        });
    };
    let (value, suffix) = literal.rsplit_once('"')?;
    Some(Term::Literal(match (suffix.strip_prefix('@'), suffix.strip_prefix("^^")) {
        (Some(language), _) => Literal::new_language_tagged_literal_unchecked(value, language),
        (_, Some(datatype)) => Literal::new_typed_literal(
            value,
            NamedNode::new_unchecked(datatype.trim_matches(['<', '>'])),
        ),
        _ => value.into(),
    }))
}
