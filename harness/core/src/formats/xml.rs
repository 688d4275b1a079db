//! XML that a parser reads back as the same terms, or an error that says why there is none.

use std::io::{self, Write};

use oxrdf::vocab::xsd;
use oxrdf::{NamedOrBlankNodeRef, TermRef, TripleRef};
use quick_xml::escape::escape;

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
/// RDF/XML's own words, which cannot name a property (RDF 1.1 XML Syntax, section 7.2.6).
#[rustfmt::skip]
const RESERVED: [&str; 12] = [
    "RDF", "ID", "about", "parseType", "resource", "nodeID", "datatype", "Description", "li",
    "aboutEach", "aboutEachPrefix", "bagID",
];

/// Passes XML on. It escapes carriage returns, which a parser would turn into line feeds, and
/// refuses the characters that XML 1.0 excludes (section 2.2). Each write is whole characters.
pub struct XmlCharacters<W>(pub W);

impl<W: Write> Write for XmlCharacters<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let text = String::from_utf8_lossy(bytes);
        let is_excluded = |c: &char| {
            *c < ' ' && !matches!(c, '\t' | '\n' | '\r') || matches!(c, '\u{fffe}' | '\u{ffff}')
        };
        if let Some(excluded) = text.chars().find(is_excluded) {
            return Err(io::Error::other(format!(
                "XML 1.0 cannot hold the character U+{:04X} of {:?}; choose another --format",
                u32::from(excluded),
                text.chars().take(100).collect::<String>()
            )));
        }
        self.0.write_all(text.replace('\r', "&#13;").as_bytes())?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Writes one description for each triple. oxrdfxml's writer gives ill-formed XML for a class
/// or a property whose IRI does not end in an XML name.
pub struct RdfXmlWriter<W>(W);

impl<W: Write> RdfXmlWriter<W> {
    pub fn new(mut output: W) -> io::Result<Self> {
        writeln!(output, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(output, r#"<rdf:RDF xmlns:rdf="{RDF}">"#)?;
        Ok(Self(output))
    }

    pub fn write(&mut self, triple: TripleRef<'_>) -> io::Result<()> {
        let (namespace, name) = split_property(triple.predicate.as_str()).ok_or_else(|| {
            io::Error::other(format!(
                "RDF/XML has no element name for the predicate {}; choose --format nt or ttl",
                triple.predicate
            ))
        })?;
        let subject = match triple.subject {
            NamedOrBlankNodeRef::NamedNode(iri) => attribute("rdf:about", iri.as_str()),
            NamedOrBlankNodeRef::BlankNode(node) => node_id(node.as_str()),
        };
        let (object, text) = match triple.object {
            TermRef::NamedNode(iri) => (attribute("rdf:resource", iri.as_str()), ""),
            TermRef::BlankNode(node) => (node_id(node.as_str()), ""),
            TermRef::Literal(literal) => match literal.language() {
                Some(language) => (attribute("xml:lang", language), literal.value()),
                None if literal.datatype() == xsd::STRING => (String::new(), literal.value()),
                None => (attribute("rdf:datatype", literal.datatype().as_str()), literal.value()),
            },
        };
        let (namespace, text) = (attribute("xmlns", namespace), escape(text));
        writeln!(
            self.0,
            "  <rdf:Description{subject}><{name}{namespace}{object}>{text}</{name}></rdf:Description>"
        )
    }

    pub fn finish(mut self) -> io::Result<W> {
        writeln!(self.0, "</rdf:RDF>")?;
        Ok(self.0)
    }
}

fn attribute(name: &str, value: &str) -> String {
    format!(" {name}=\"{}\"", escape(value))
}

/// A label may start with a digit, and an XML name may not.
fn node_id(label: &str) -> String {
    attribute("rdf:nodeID", &format!("b{label}"))
}

/// Splits off the longest XML name at the end of an IRI.
fn split_property(iri: &str) -> Option<(&str, &str)> {
    let starts_name =
        |c: char| c == '_' || c.is_ascii_alphabetic() || c >= 'À' && c.is_alphabetic();
    let continues_name = |c: char| starts_name(c) || c.is_ascii_digit() || c == '-' || c == '.';
    let tail = iri.trim_end_matches(continues_name).len();
    let (namespace, name) = iri.split_at(tail + iri[tail..].find(starts_name)?);
    let is_reserved = namespace == RDF && RESERVED.contains(&name);
    (!namespace.is_empty() && !is_reserved).then_some((namespace, name))
}
