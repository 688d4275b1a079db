//! Term text: the one spelling of an RDF term that dictionaries, digests and TSV share.
//!
//! It is canonical N-Triples, so it holds no tab or line break, and two terms are equal
//! exactly if their texts are. Store files depend on it: it never changes.

use std::borrow::Cow;

use oxrdf::vocab::xsd;
use oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef, Term, TermRef};

/// Appends the text of `term`.
#[inline]
pub fn write(term: TermRef<'_>, out: &mut Vec<u8>) {
    match term {
        TermRef::NamedNode(iri) => write_iri(iri.as_str(), out),
        TermRef::BlankNode(node) => {
            out.extend_from_slice(b"_:");
            out.extend_from_slice(node.as_str().as_bytes());
        }
        TermRef::Literal(literal) => {
            write_quoted(literal.value(), out);
            if let Some(language) = literal.language() {
                out.push(b'@');
                out.extend(language.bytes().map(|byte| byte.to_ascii_lowercase()));
            } else if literal.datatype() != xsd::STRING {
                out.extend_from_slice(b"^^");
                write_iri(literal.datatype().as_str(), out);
            }
        }
    }
}

/// The text of `term`.
pub fn text<'a>(term: impl Into<TermRef<'a>>) -> Vec<u8> {
    let mut out = Vec::with_capacity(96);
    write(term.into(), &mut out);
    out
}

/// Whether Turtle and SPARQL allow the tag. That is more than BCP 47 does, which limits a subtag to
/// eight characters, and so lacks Wikidata's `zh-classical`.
pub fn is_language_tag(tag: &str) -> bool {
    tag.split('-').enumerate().all(|(index, subtag)| {
        let is_allowed =
            |byte: u8| byte.is_ascii_alphabetic() || index > 0 && byte.is_ascii_digit();
        !subtag.is_empty() && subtag.bytes().all(is_allowed)
    })
}

#[inline]
fn write_iri(iri: &str, out: &mut Vec<u8>) {
    out.push(b'<');
    out.extend_from_slice(iri.as_bytes());
    out.push(b'>');
}

fn write_quoted(value: &str, out: &mut Vec<u8>) {
    let needs_escape = |byte: u8| byte < 0x20 || byte == b'"' || byte == b'\\' || byte == 0x7f;
    out.push(b'"');
    // A fold without an early exit vectorises.
    if value.bytes().fold(false, |any, byte| any | needs_escape(byte)) {
        for byte in value.bytes() {
            match ESCAPES.iter().find(|(raw, _)| *raw == byte) {
                Some((_, letter)) => out.extend([b'\\', *letter]),
                None if needs_escape(byte) => out.extend(format!("\\u{byte:04X}").bytes()),
                None => out.push(byte),
            }
        }
    } else {
        out.extend_from_slice(value.as_bytes());
    }
    out.push(b'"');
}

const ESCAPES: [(u8, u8); 7] = [
    (0x08, b'b'),
    (b'\t', b't'),
    (b'\n', b'n'),
    (0x0c, b'f'),
    (b'\r', b'r'),
    (b'"', b'"'),
    (b'\\', b'\\'),
];

/// Term text taken apart. It allocates only to undo escapes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum View<'a> {
    Iri(&'a str),
    Blank(&'a str),
    /// A string with its language tag, which is empty for `xsd:string`.
    String(Cow<'a, str>, &'a str),
    /// A lexical form with its datatype.
    Typed(Cow<'a, str>, &'a str),
}

impl<'a> View<'a> {
    /// Returns `None` for the empty text of an unbound cell, or anything but term text.
    #[inline]
    pub fn of(text: &'a [u8]) -> Option<Self> {
        let text = str::from_utf8(text).ok()?;
        match text.as_bytes().first()? {
            b'<' => text[1..].strip_suffix('>').map(Self::Iri),
            b'_' => text.strip_prefix("_:").map(Self::Blank),
            b'"' => {
                let end = 1 + memchr::memrchr(b'"', &text.as_bytes()[1..])?;
                let (value, suffix) = (unescape(&text[1..end])?, &text[end + 1..]);
                match suffix.strip_prefix("^^<") {
                    Some(datatype) => Some(Self::Typed(value, datatype.strip_suffix('>')?)),
                    None => Some(Self::String(value, suffix.trim_start_matches('@'))),
                }
            }
            _ => None,
        }
    }

    pub fn as_term(&self) -> TermRef<'_> {
        match self {
            Self::Iri(iri) => NamedNodeRef::new_unchecked(iri).into(),
            Self::Blank(label) => BlankNodeRef::new_unchecked(label).into(),
            Self::String(value, "") => LiteralRef::new_simple_literal(value).into(),
            Self::String(value, language) => {
                LiteralRef::new_language_tagged_literal_unchecked(value, language).into()
            }
            Self::Typed(value, datatype) => {
                LiteralRef::new_typed_literal(value, NamedNodeRef::new_unchecked(datatype)).into()
            }
        }
    }
}

/// The term that `text` spells, if any.
pub fn parse(text: &[u8]) -> Option<Term> {
    View::of(text).map(|view| view.as_term().into_owned())
}

#[inline]
fn unescape(mut rest: &str) -> Option<Cow<'_, str>> {
    if memchr::memchr(b'\\', rest.as_bytes()).is_none() {
        return Some(rest.into());
    }
    let mut value = String::with_capacity(rest.len());
    while let Some((plain, escape)) = rest.split_once('\\') {
        value.push_str(plain);
        let letter = *escape.as_bytes().first()?;
        let (raw, length) = match ESCAPES.iter().find(|(_, known)| *known == letter) {
            Some((raw, _)) => (*raw, 1),
            None => (u8::from_str_radix(escape.get(1..5)?, 16).ok()?, 5),
        };
        value.push(char::from(raw));
        rest = &escape[length..];
    }
    value.push_str(rest);
    Some(value.into())
}

#[cfg(test)]
mod tests {
    use oxrdf::{BlankNode, Literal, NamedNode};

    use super::*;

    #[test]
    fn text_is_n_triples_and_reads_back() {
        let terms: [Term; 6] = [
            NamedNode::new_unchecked("e:a").into(),
            BlankNode::new_unchecked("b").into(),
            Literal::from("").into(),
            Literal::from("tab\t \"é\" \\u \r\n\u{0}\u{7f}").into(),
            Literal::new_language_tagged_literal_unchecked("\"@x", "en-gb").into(),
            Literal::new_typed_literal("007", xsd::INTEGER).into(),
        ];
        for term in terms {
            assert_eq!(text(&term), term.to_string().into_bytes());
            assert_eq!(parse(&text(&term)), Some(term));
        }
    }

    #[test]
    fn other_text_is_no_term() {
        for text in ["", "\"", "<a", "x", "\"\\\"", "\"a\"^^<b"] {
            assert_eq!(parse(text.as_bytes()), None, "{text}");
        }
    }
}
