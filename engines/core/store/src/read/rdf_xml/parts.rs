//! Cuts RDF/XML between the children of `rdf:RDF`, into small documents of plain XML.

use std::io::{self, BufRead};
use std::ops::Range;

use oxrdf::vocab::rdf;
use quick_xml::escape::escape;
use quick_xml::events::{BytesStart, Event};

use super::literal::XmlLiteral;
use super::namespaces::{self, Namespaces};
use super::plain::{Entities, Tag, with_line_feeds};
use crate::read::blocks::line_ends;

/// A part is parsed again for each bad element in it, so it is small.
const PART_BYTES: usize = 32 << 10;
const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
const ITS: &str = "http://www.w3.org/2005/11/its";
/// No parser takes this, so it makes a bad statement of the element around it.
const UNDECLARED_ENTITY: &str = "&malformed-xml-literal;";

#[derive(Default)]
pub(super) struct Part {
    pub text: Vec<u8>,
    /// Offsets in `text`, ascending, with the line in the file that each comes from.
    lines: Vec<(usize, u64)>,
    /// The ranges that can be removed without changing the other triples. Inner ones come first.
    statements: Vec<Range<usize>>,
    /// The lines on which RDF 1.2 syntax has been left out of `text`.
    pub lines_with_rdf_12: Vec<u64>,
}

impl Part {
    pub fn line_at(&self, offset: usize) -> u64 {
        let before = self.lines.partition_point(|(start, _)| *start <= offset);
        self.lines[..before].last().map_or(1, |(_, line)| *line)
    }

    /// Blanks out the innermost statement around `offset`, and tells whether there is one.
    pub fn remove_statement_at(&mut self, offset: usize) -> bool {
        let index = self.statements.iter().position(|range| range.contains(&offset));
        index.map(|index| self.text[self.statements.remove(index)].fill(b' ')).is_some()
    }
}

/// What an element holds. Nodes and properties alternate (RDF 1.1 XML Syntax, section 2.1).
#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    /// The element is `rdf:RDF`, which holds descriptions.
    Descriptions,
    Properties,
    /// A property's text or nodes.
    Value,
    XmlLiteral,
    /// A triple term of RDF 1.2, which goes with its property.
    TripleTerm,
}

impl Content {
    fn of(tag: &BytesStart, parent: Option<Self>) -> Self {
        match parent {
            None if tag.local_name().as_ref() == b"RDF" => Self::Descriptions,
            None | Some(Self::Descriptions | Self::Value) => Self::Properties,
            Some(inherited @ (Self::XmlLiteral | Self::TripleTerm)) => inherited,
            Some(Self::Properties) => {
                let mut attributes = tag.attributes().map_while(Result::ok);
                let parse_type = attributes.find(|it| it.key.local_name().as_ref() == b"parseType");
                match parse_type.as_ref().map(|attribute| &*attribute.value) {
                    None | Some(b"Collection") => Self::Value,
                    Some(b"Resource") => Self::Properties,
                    Some(b"Triple") => Self::TripleTerm,
                    // Any other type is read as "Literal" (section 7.2.20).
                    Some(_) => Self::XmlLiteral,
                }
            }
        }
    }

    fn consists_of_statements(self) -> bool {
        matches!(self, Self::Descriptions | Self::Properties)
    }
}

pub(super) enum Error {
    Io(io::Error),
    IllFormed(String),
}

impl From<quick_xml::Error> for Error {
    fn from(error: quick_xml::Error) -> Self {
        match error {
            quick_xml::Error::Io(cause) => Self::Io(io::Error::new(cause.kind(), cause)),
            other => Self::IllFormed(other.to_string()),
        }
    }
}

struct OpenElement {
    start: usize,
    content: Content,
}

pub(super) struct Parts<R> {
    reader: quick_xml::Reader<R>,
    entities: Entities,
    namespaces: Namespaces,
    open: Vec<OpenElement>,
    /// The open XML literal so far. This is `None` once something in it was malformed.
    literal: Option<XmlLiteral>,
    /// The start tag and the end tag of `rdf:RDF`, which every part needs.
    root_tags: [Vec<u8>; 2],
    part: Part,
    line: u64,
}

impl<R: BufRead> Parts<R> {
    pub fn new(text: R) -> Self {
        let mut reader = quick_xml::Reader::from_reader(text);
        reader.config_mut().expand_empty_elements = true;
        Self {
            reader,
            entities: Entities::default(),
            namespaces: Namespaces::default(),
            open: Vec::new(),
            literal: None,
            root_tags: Default::default(),
            part: Part::default(),
            line: 1,
        }
    }

    pub fn line(&self) -> u64 {
        self.line
    }

    pub fn next(&mut self) -> Result<Option<Part>, Error> {
        let mut raw = Vec::new();
        loop {
            raw.clear();
            self.part.lines.push((self.part.text.len(), self.line));
            match self.reader.read_event_into(&mut raw)? {
                Event::Start(tag) => self.start(&tag),
                Event::End(tag) => self.end(&tag),
                Event::Text(text) if self.open.is_empty() && !text.trim_ascii().is_empty() => {
                    return Err(ill_formed("there is text outside any element"));
                }
                Event::Text(text) => self.text(&text),
                Event::CData(data) => {
                    let data = str::from_utf8(&data).map_err(ill_formed)?;
                    self.text(escape(data).as_bytes());
                }
                Event::Comment(comment) => self.markup_in_literal("<!--", &comment, "-->"),
                Event::PI(instruction) => self.markup_in_literal("<?", &instruction, "?>"),
                Event::DocType(doctype) => {
                    self.entities = Entities::declared_in(&String::from_utf8_lossy(&doctype));
                }
                Event::Eof if !self.open.is_empty() => {
                    return Err(ill_formed("the file ends inside an element"));
                }
                Event::Eof => {
                    let part = std::mem::take(&mut self.part);
                    return Ok((!part.text.trim_ascii().is_empty()).then_some(part));
                }
                _ => {}
            }
            self.line += line_ends(&raw);
            if self.content() == Some(Content::Descriptions)
                && self.part.text.len() > self.root_tags[0].len() + PART_BYTES
            {
                self.part.text.extend(&self.root_tags[1]);
                let next = Part { text: self.root_tags[0].clone(), ..Part::default() };
                return Ok(Some(std::mem::replace(&mut self.part, next)));
            }
        }
    }

    fn content(&self) -> Option<Content> {
        self.open.last().map(|element| element.content)
    }

    /// A malformed tag or text is passed on as it is, for the parser to say what is wrong.
    fn start(&mut self, tag: &BytesStart) {
        let (start, parent) = (self.part.text.len(), self.content());
        let (content, plain) = (Content::of(tag, parent), self.entities.tag(tag));
        self.namespaces.enter(plain.iter().flat_map(namespaces::declarations));
        self.open.push(OpenElement { start, content });
        if parent == Some(Content::XmlLiteral) {
            match (&mut self.literal, plain) {
                (Some(literal), Some(plain)) => literal.start(&plain, &self.namespaces),
                _ => self.literal = None,
            }
            return;
        }
        if content == Content::TripleTerm {
            self.part.lines_with_rdf_12.extend((parent != Some(content)).then_some(self.line));
            return;
        }
        let plain = plain.map(|plain| self.for_the_parser(plain, content).inside());
        let inside: &[u8] = plain.as_ref().map_or(&**tag, String::as_bytes);
        for piece in [b"<", inside, b">"] {
            self.part.text.extend(piece);
        }
        if parent.is_none() {
            self.root_tags =
                [self.part.text[start..].to_vec(), [b"</", tag.name().0, b">"].concat()];
        }
    }

    /// Leaves out the attributes of RDF 1.2, which the parser would take for properties, and makes a
    /// typed literal of an XML literal.
    fn for_the_parser(&mut self, mut tag: Tag, content: Content) -> Tag {
        tag.attributes.retain_mut(|(name, value)| match self.namespaces.of_attribute(name) {
            (RDF, "annotation" | "annotationNodeID" | "version") | (ITS, "dir" | "version") => {
                self.part.lines_with_rdf_12.push(self.line);
                false
            }
            (RDF, "parseType") if content == Content::XmlLiteral => {
                *name = name.replace(":parseType", ":datatype");
                *value = rdf::XML_LITERAL.as_str().to_owned();
                true
            }
            _ => true,
        });
        self.literal = (content == Content::XmlLiteral).then(XmlLiteral::default);
        tag
    }

    fn end(&mut self, name: &[u8]) {
        self.namespaces.leave();
        let Some(element) = self.open.pop() else { return };
        match (element.content, self.content()) {
            (Content::TripleTerm, _) => return,
            (_, Some(Content::XmlLiteral)) => {
                if let Some(literal) = &mut self.literal {
                    literal.end(&String::from_utf8_lossy(name));
                }
                return;
            }
            (Content::XmlLiteral, _) => match self.literal.take() {
                Some(literal) => self.part.text.extend(escape(literal.text).as_bytes()),
                None => self.part.text.extend(UNDECLARED_ENTITY.as_bytes()),
            },
            _ => {}
        }
        for piece in [b"</", name, b">"] {
            self.part.text.extend(piece);
        }
        self.note_statement(element.start);
    }

    fn markup_in_literal(&mut self, opener: &str, inside: &[u8], closer: &str) {
        if let Some(literal) = &mut self.literal {
            literal.text.extend([
                opener,
                &with_line_feeds(&String::from_utf8_lossy(inside)),
                closer,
            ]);
        }
    }

    fn text(&mut self, raw: &[u8]) {
        match self.content() {
            Some(Content::TripleTerm) => return,
            Some(Content::XmlLiteral) => {
                match (&mut self.literal, self.entities.text(raw)) {
                    (Some(literal), Some(text)) => literal.characters(&text),
                    _ => self.literal = None,
                }
                return;
            }
            _ => {}
        }
        let start = self.part.text.len();
        match memchr::memchr2(b'&', b'\r', raw).and_then(|_| self.entities.text(raw)) {
            Some(text) => self.part.text.extend(escape(text).as_bytes()),
            None => self.part.text.extend(raw),
        }
        if !raw.trim_ascii().is_empty() {
            self.note_statement(start);
        }
    }

    fn note_statement(&mut self, start: usize) {
        if self.content().is_some_and(Content::consists_of_statements) {
            self.part.statements.push(start..self.part.text.len());
        }
    }
}

fn ill_formed(cause: impl ToString) -> Error {
    Error::IllFormed(cause.to_string())
}
