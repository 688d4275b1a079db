//! Reads the forms of Turtle that dumps are made of, several times as fast as oxttl, which allocates for each term.
//!
//! It declines all else, such as lists, relative IRIs and anything invalid, and never words an error of syntax.

use foldhash::HashMap;
use optbench_api::term::is_language_tag;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{LiteralRef, NamedNodeRef};

use super::lexemes;
use super::parsed::{Node, Parsed};
use crate::read::Tolerance;
use crate::read::blocks::line_ends;
use crate::read::faults::Flaw;
use crate::read::terms::{check_iri, is_plain_web_iri};

const MAX_NESTING: usize = 32;

/// A term, or why a lenient load skips each triple that has it.
type Term = Result<Node, Flaw>;

/// Adds statements to `parsed`, and returns the text from the first one that it declines.
pub(super) fn read<'t>(
    text: &'t str,
    first_line: u64,
    tolerance: Tolerance,
    parsed: &mut Parsed,
) -> &'t str {
    let namespaces = parsed
        .directives
        .prefixes
        .iter()
        .map(|(name, iri)| (name.clone(), Namespace::new(iri)))
        .collect();
    let mut reader = Reader {
        rest: text,
        counted: (text, first_line),
        tolerance,
        namespaces,
        parsed,
        iri: String::new(),
    };
    loop {
        reader.skip_space();
        let (start, triples) = (reader.rest, reader.parsed.triples.len());
        if start.is_empty() || reader.parsed.is_too_large() || reader.statement().is_none() {
            reader.parsed.triples.truncate(triples);
            return start;
        }
    }
}

struct Namespace {
    iri: String,
    /// Whether any name of plain characters makes a valid IRI of it.
    takes_plain_names: bool,
}

impl Namespace {
    fn new(iri: &str) -> Self {
        Self {
            iri: iri.to_owned(),
            takes_plain_names: NamedNodeRef::new(&format!("{iri}x")).is_ok(),
        }
    }
}

struct Reader<'t, 'p> {
    rest: &'t str,
    /// An earlier rest of the text, and its line.
    counted: (&'t str, u64),
    tolerance: Tolerance,
    namespaces: HashMap<String, Namespace>,
    parsed: &'p mut Parsed,
    /// The IRI that was read last.
    iri: String,
}

impl<'t> Reader<'t, '_> {
    #[inline]
    fn peek(&self) -> Option<u8> {
        self.rest.bytes().next()
    }

    #[inline]
    fn skip_space(&mut self) {
        loop {
            self.rest = self.rest.trim_start_matches([' ', '\t', '\n', '\r']);
            if self.peek() != Some(b'#') {
                return;
            }
            self.rest = &self.rest[self.rest.find(['\n', '\r']).unwrap_or(self.rest.len())..];
        }
    }

    #[inline]
    fn takes(&mut self, mark: char) -> bool {
        self.skip_space();
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    /// Moves on to `rest`, if that cannot continue the token before it.
    #[inline]
    fn end_token(&mut self, rest: &'t str) -> Option<()> {
        let is_space = |byte: Option<u8>| byte.is_none_or(|byte| b" \t\r\n".contains(&byte));
        let mut next = rest.bytes();
        self.rest = rest;
        match next.next() {
            Some(b',' | b';' | b']') => Some(()),
            Some(b'.') => is_space(next.next()).then_some(()),
            byte => is_space(byte).then_some(()),
        }
    }

    fn end_statement(&mut self) -> Option<()> {
        self.takes('.').then(|| self.end_token(self.rest))?
    }

    fn statement(&mut self) -> Option<()> {
        if let Some(rest) = self.rest.strip_prefix("@prefix ") {
            return self
                .prefix(rest)
                .and_then(|declared| self.end_statement().map(|()| self.declare(declared)));
        }
        if let Some(rest) = self.rest.strip_prefix("PREFIX ") {
            return self.prefix(rest).map(|declared| self.declare(declared));
        }
        let subject = self.resource(0)?;
        self.predicates(&subject, 0)?;
        self.end_statement()
    }

    fn prefix(&mut self, text: &'t str) -> Option<(&'t str, &'t str)> {
        let (name, rest) = lexemes::word(text.trim_start_matches(' '));
        self.rest = rest
            .strip_prefix(':')
            .filter(|_| name.bytes().next().is_none_or(|first| first.is_ascii_alphabetic()))?;
        self.skip_space();
        let iri = self.bracketed_iri().filter(|iri| NamedNodeRef::new(iri).is_ok())?;
        Some((name, iri))
    }

    fn declare(&mut self, (name, iri): (&str, &str)) {
        self.namespaces.insert(name.to_owned(), Namespace::new(iri));
        self.parsed.directives.prefixes.insert(name.to_owned(), iri.to_owned());
    }

    fn predicates(&mut self, subject: &Term, depth: usize) -> Option<()> {
        loop {
            self.skip_space();
            let predicate = match self.rest.as_bytes() {
                [b'a', b' ' | b'\t' | b'\r' | b'\n', ..] => {
                    self.rest = &self.rest[1..];
                    Ok(self.parsed.node(rdf::TYPE.into()))
                }
                _ => self.named_node()?,
            };
            loop {
                self.skip_space();
                let start = self.rest;
                let object = self.object(depth)?;
                self.add([subject, &predicate, &object], start)?;
                if !self.takes(',') {
                    break;
                }
            }
            if !self.takes(';') {
                return Some(());
            }
            self.skip_space();
            if matches!(self.peek()?, b'.' | b']') {
                return Some(());
            }
        }
    }

    /// `start` is the text from the object on.
    #[inline]
    fn add(&mut self, terms: [&Term; 3], start: &'t str) -> Option<()> {
        match terms {
            [Ok(subject), Ok(predicate), Ok(object)] => {
                self.parsed.triples.push([*subject, *predicate, *object])
            }
            [Err(flaw), ..] | [_, Err(flaw), _] | [.., Err(flaw)] => {
                let (earlier, line) = self.counted;
                let passed = earlier.len().checked_sub(start.len())?;
                self.counted = (start, line + line_ends(&earlier.as_bytes()[..passed]));
                self.parsed.skipped.push((self.counted.1, flaw.clone()));
            }
        }
        Some(())
    }

    fn object(&mut self, depth: usize) -> Option<Term> {
        let ((lexical, datatype), rest) = match self.peek()? {
            b'"' | b'\'' => return self.string_literal().map(Ok),
            b'0'..=b'9' | b'+' | b'-' => lexemes::number(self.rest)?,
            b't' | b'f'
                if let (word @ ("true" | "false"), rest) = lexemes::word(self.rest)
                    && !rest.starts_with(':') =>
            {
                ((word, xsd::BOOLEAN), rest)
            }
            _ => return self.resource(depth),
        };
        self.end_token(rest)?;
        Some(Ok(self.parsed.node(LiteralRef::new_typed_literal(lexical, datatype).into())))
    }

    fn string_literal(&mut self) -> Option<Node> {
        let (value, rest) = lexemes::string(self.rest)?;
        let literal = if let Some(rest) = rest.strip_prefix('@') {
            let (tag, rest) = lexemes::word(rest);
            self.end_token(rest).filter(|()| is_language_tag(tag))?;
            LiteralRef::new_language_tagged_literal_unchecked(&value, tag)
        } else if let Some(rest) = rest.strip_prefix("^^") {
            self.rest = rest;
            self.read_iri()
                .filter(|&is_valid| is_valid && self.iri != rdf::LANG_STRING.as_str())?;
            LiteralRef::new_typed_literal(&value, NamedNodeRef::new_unchecked(&self.iri))
        } else {
            self.end_token(rest)?;
            LiteralRef::new_simple_literal(&value)
        };
        Some(self.parsed.node(literal.into()))
    }

    fn resource(&mut self, depth: usize) -> Option<Term> {
        if let Some(rest) = self.rest.strip_prefix("_:") {
            let (label, rest) = lexemes::word(rest);
            self.end_token(rest)
                .filter(|()| label.starts_with(|first| first != '.' && first != '-'))?;
            return Some(Ok(self.parsed.labelled(label)));
        }
        let Some(rest) = self.rest.strip_prefix('[') else { return self.named_node() };
        self.rest = Some(rest).filter(|_| depth < MAX_NESTING)?;
        let node = Ok(self.parsed.anonymous());
        if !self.takes(']') {
            self.predicates(&node, depth + 1)?;
            self.takes(']').then_some(())?;
        }
        Some(node)
    }

    #[inline]
    fn named_node(&mut self) -> Option<Term> {
        if !self.read_iri()? {
            // Any other text may be a relative IRI.
            let is_absolute = self.iri.starts_with("http://") || self.iri.starts_with("https://");
            if self.tolerance.is_strict()
                || !is_absolute
                || self.iri.contains(|c: char| c.is_ascii_control() || c == '<' || c == '\\')
            {
                return None;
            }
            if let Err(flaw) = check_iri(&self.iri, self.tolerance) {
                return self.tolerance.skips_bad_statements.then_some(Err(flaw));
            }
        }
        Some(Ok(self.parsed.node(NamedNodeRef::new_unchecked(&self.iri).into())))
    }

    /// Reads an IRI or a prefixed name into [`Self::iri`], and returns whether that is valid.
    #[inline]
    fn read_iri(&mut self) -> Option<bool> {
        self.iri.clear();
        if self.peek()? == b'<' {
            let iri = self.bracketed_iri()?;
            self.iri.push_str(iri);
            return Some(is_plain_web_iri(iri) || NamedNodeRef::new(iri).is_ok());
        }
        let (prefix, rest) = lexemes::word(self.rest);
        let local = rest.strip_prefix(':').filter(|local| !local.starts_with('-'))?;
        let namespace = self.namespaces.get(prefix)?;
        self.iri.push_str(&namespace.iri);
        let (name, rest) = lexemes::word(local);
        if namespace.takes_plain_names && !name.starts_with('.') && self.end_token(rest).is_some() {
            self.iri.push_str(name);
            return Some(true);
        }
        let (name, rest) = lexemes::local_name(local).filter(|_| !local.starts_with('.'))?;
        self.iri.push_str(&name);
        self.end_token(rest).map(|()| NamedNodeRef::new(&self.iri).is_ok())
    }

    #[inline]
    fn bracketed_iri(&mut self) -> Option<&'t str> {
        let rest = self.rest.strip_prefix('<')?;
        let (iri, rest) = rest.split_at(memchr::memchr(b'>', rest.as_bytes())?);
        self.rest = &rest[1..];
        Some(iri)
    }
}
