//! Has oxttl parse one directive or triple at a time, so that an error costs no other.

use std::iter::from_fn;

use oxrdf::Quad;
use oxttl::TriGParser;
use oxttl::trig::LowLevelTriGParser;

use crate::read::faults::Flaw;

pub(super) struct TripleParser {
    parser: LowLevelTriGParser,
}

impl TripleParser {
    pub fn new(base_iri: &str) -> Self {
        let mut this = Self { parser: TriGParser::new().lenient().low_level() };
        this.declare("BASE", base_iri);
        this
    }

    /// The quad that `words` spell, or none if they are a directive. Terms are not validated.
    pub fn parse(&mut self, words: &[&[u8]]) -> Result<Option<Quad>, Flaw> {
        let mut text = words.join(&b' ');
        text.push(b'\n');
        self.parser.extend_from_slice(&text);
        let quads: Result<Vec<Quad>, _> = from_fn(|| self.parser.parse_next()).collect();
        quads.map(|mut quads| quads.pop()).map_err(|error| {
            self.restart();
            Flaw::new(error.message())
        })
    }

    /// Drops what is left of a bad statement, and keeps the base and the prefixes.
    pub fn restart(&mut self) {
        let old = std::mem::replace(&mut self.parser, TriGParser::new().lenient().low_level());
        for (prefix, iri) in old.prefixes() {
            self.declare(&format!("PREFIX {prefix}:"), iri);
        }
        if let Some(iri) = old.base_iri() {
            self.declare("BASE", iri);
        }
    }

    /// The parser's own setters would refuse a bad IRI.
    fn declare(&mut self, keyword: &str, iri: &str) {
        let iri = iri.replace('\\', "\\u005C").replace('<', "\\u003C").replace('>', "\\u003E");
        self.parser.extend_from_slice(format!("{keyword} <{iri}>\n").as_bytes());
        self.parser.parse_next();
    }
}
