//! HDT files (Fernández et al., 2013).

use std::io::BufReader;

use hdt::Hdt;
use oxrdf::{BlankNode, GraphName, Literal, NamedNode, NamedOrBlankNode, Quad, Term};

use super::Source;
use crate::Error;
use crate::error::Result;

pub(super) fn read(
    source: &Source,
    graph: &GraphName,
    add: &mut dyn FnMut(Quad) -> Result,
) -> Result {
    let damaged = |cause: String| Error::Format {
        path: source.path().to_owned(),
        cause: format!("this is no sound HDT file ({cause}); fetch it again"),
    };
    let hdt =
        Hdt::read(BufReader::new(source.open()?)).map_err(|error| damaged(error.to_string()))?;
    hdt.triples_all().try_for_each(|triple| {
        let quad = || {
            let [subject, predicate, object] = triple.each_ref().map(|text| term(text));
            let subject = NamedOrBlankNode::try_from(subject?).ok()?;
            Some(Quad::new(subject, NamedNode::try_from(predicate?).ok()?, object?, graph.clone()))
        };
        add(quad().ok_or_else(|| damaged(format!("{triple:?} is no RDF triple")))?)
    })
}

/// HDT spells terms as N-Triples does, but without brackets around IRIs and without escapes.
fn term(text: &str) -> Option<Term> {
    let Some(literal) = text.strip_prefix('"') else {
        return match text.strip_prefix("_:") {
            Some(label) => Some(BlankNode::new_unchecked(label).into()),
            None => NamedNode::new(text).ok().map(Term::from),
        };
    };
    let (value, suffix) = literal.rsplit_once('"')?;
    Some(Term::Literal(match (suffix.strip_prefix('@'), suffix.strip_prefix("^^")) {
        (Some(language), _) => Literal::new_language_tagged_literal(value, language).ok()?,
        (_, Some(datatype)) => Literal::new_typed_literal(
            value,
            NamedNode::new(datatype.trim_matches(['<', '>'])).ok()?,
        ),
        _ => value.into(),
    }))
}
