//! Which terms a store takes, whatever format they came in.

use optbench_api::term::is_language_tag;
use oxrdf::vocab::rdf;
use oxrdf::{
    BlankNode, GraphName, GraphNameRef, Literal, NamedNode, NamedNodeRef, NamedOrBlankNode, Quad,
    QuadRef, Term, TermRef,
};

use super::Tolerance;
use super::faults::{Flaw, RDF_12};

/// Validates a quad from a parser that does not. Such a parser keeps its place after a bad term.
pub(super) fn check(quad: &Quad, tolerance: Tolerance) -> Result<(), Flaw> {
    if let Term::Literal(literal) = &quad.object {
        check_literal(literal)?;
    }
    iris(quad.as_ref()).try_for_each(|iri| check_iri(iri, tolerance))
}

fn check_literal(literal: &Literal) -> Result<(), Flaw> {
    match literal.language() {
        Some(tag) if is_language_tag(tag) => Ok(()),
        Some(tag) if has_base_direction(tag.as_bytes()) => Err(Flaw::new(RDF_12)),
        Some(tag) => Err(Flaw::new(format!(
            "`{tag}` is no language tag, which has only letters, digits and single hyphens"
        ))),
        None if literal.datatype() == rdf::LANG_STRING => {
            Err(Flaw::new("a literal of the type rdf:langString has no language tag"))
        }
        // In term text, the last quote ends the lexical form.
        None if literal.datatype().as_str().contains('"') => {
            Err(Flaw::new(format!("the datatype {} holds a quote", literal.datatype())))
        }
        None => Ok(()),
    }
}

pub(super) fn has_base_direction(tag: &[u8]) -> bool {
    tag.ends_with(b"--ltr") || tag.ends_with(b"--rtl")
}

/// Whether the RDF syntaxes allow the language tag, although the validating parsers refuse it.
pub(super) fn is_beyond_bcp_47(tag: &str) -> bool {
    is_language_tag(tag) && Literal::new_language_tagged_literal("", tag).is_err()
}

pub(super) fn has_tag_beyond_bcp_47(quad: &Quad) -> bool {
    matches!(&quad.object, Term::Literal(literal) if literal.language().is_some_and(is_beyond_bcp_47))
}

pub(super) fn check_iri(iri: &str, tolerance: Tolerance) -> Result<(), Flaw> {
    if is_plain_web_iri(iri) {
        return Ok(());
    }
    match NamedNodeRef::new(iri) {
        Ok(_) => Ok(()),
        // Term text has no escapes in IRIs, and must stay within one cell of one line.
        Err(_) if iri.contains(|c: char| c.is_ascii_control()) => {
            Err(Flaw::new(format!("<{iri}> holds a control character, which no IRI can keep")))
        }
        Err(_) if tolerance.keeps_bad_iris => Ok(()),
        Err(cause) => Err(Flaw::new(format!("<{iri}> is no valid IRI: {cause}"))),
    }
}

/// Every IRI of a quad, the datatype included.
fn iris(quad: QuadRef<'_>) -> impl Iterator<Item = &str> {
    let graph = match quad.graph_name {
        GraphNameRef::NamedNode(name) => Some(name.into()),
        _ => None,
    };
    let terms = [quad.subject.into(), quad.predicate.into(), quad.object].into_iter().chain(graph);
    terms.filter_map(|term| match term {
        TermRef::NamedNode(iri) => Some(iri.as_str()),
        TermRef::Literal(literal) => Some(literal.datatype().as_str()),
        TermRef::BlankNode(_) => None,
    })
}

/// The quad as N-Quads and Turtle must spell it, if it has a bad IRI with a character that
/// their grammar takes only as an escape, such as a space.
pub fn with_escaped_iris(quad: QuadRef<'_>) -> Option<Quad> {
    fn needs_escape(byte: u8) -> bool {
        matches!(byte, 0..=b' ' | b'<' | b'>' | b'"' | b'{' | b'}' | b'|' | b'^' | b'`' | b'\\')
    }
    fn escaped(iri: &str) -> NamedNode {
        let spell = |c: char| match u8::try_from(c) {
            Ok(byte) if needs_escape(byte) => format!("\\u{byte:04X}"),
            _ => c.to_string(),
        };
        NamedNode::new_unchecked(iri.chars().map(spell).collect::<String>())
    }
    // A fold without an early exit vectorises.
    if !iris(quad).any(|iri| iri.bytes().fold(false, |any, byte| any | needs_escape(byte))) {
        return None;
    }
    let mut quad = quad.into_owned();
    if let NamedOrBlankNode::NamedNode(iri) = &mut quad.subject {
        *iri = escaped(iri.as_str());
    }
    quad.predicate = escaped(quad.predicate.as_str());
    match &mut quad.object {
        Term::NamedNode(iri) => *iri = escaped(iri.as_str()),
        Term::Literal(literal) if literal.language().is_none() => {
            let datatype = escaped(literal.datatype().as_str());
            *literal = Literal::new_typed_literal(literal.value(), datatype);
        }
        _ => {}
    }
    if let GraphName::NamedNode(iri) = &mut quad.graph_name {
        *iri = escaped(iri.as_str());
    }
    Some(quad)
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

/// Most IRIs are of this kind, which is valid and far quicker to recognise than to parse.
#[inline]
pub(super) fn is_plain_web_iri(iri: &str) -> bool {
    let Some(rest) = iri.strip_prefix("http://").or_else(|| iri.strip_prefix("https://")) else {
        return false;
    };
    let is_plain =
        |byte: u8| byte.is_ascii_alphanumeric() | matches!(byte, b'-'..=b'/' | b'_' | b'~' | b'#');
    // Without an early exit, these loops take many bytes at a time.
    rest.bytes().fold(true, |all, byte| all & is_plain(byte))
        && rest.bytes().filter(|&byte| byte == b'#').count() <= 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plain_web_iri_is_one_that_the_parser_accepts() {
        let mut random = fastrand::Rng::with_seed(1);
        let pieces = ["a", "Z", "0", "/", ".", "-", "_", "~", "#", ":", "%", " ", "[", "@", "é"];
        let mut accepted = 0;
        for _ in 0..20_000 {
            let mut iri = random.choice(["http://", "https://", "http:", ""]).unwrap().to_owned();
            (0..random.usize(0..8)).for_each(|_| iri.push_str(random.choice(pieces).unwrap()));
            if is_plain_web_iri(&iri) {
                assert!(NamedNodeRef::new(&iri).is_ok(), "{iri}");
                accepted += 1;
            }
        }
        assert!(accepted > 1000);
    }
}
