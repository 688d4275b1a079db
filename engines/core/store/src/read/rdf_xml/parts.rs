//! Cuts RDF/XML between the children of `rdf:RDF`, into small documents of plain XML.

use std::io::{self, BufRead};
use std::ops::Range;

use quick_xml::events::{BytesStart, Event};

use super::plain::{self, Entities};
use crate::read::blocks::line_ends;

/// A part is parsed again for each bad element in it, so it is small.
const PART_BYTES: usize = 32 << 10;

#[derive(Default)]
pub(super) struct Part {
    pub text: Vec<u8>,
    /// Offsets in `text`, ascending, with the line in the file that each comes from.
    lines: Vec<(usize, u64)>,
    /// What can be removed without changing the other triples. Inner ones come first.
    statements: Vec<Range<usize>>,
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
    /// That of `rdf:RDF`.
    Descriptions,
    Properties,
    /// A property's text or nodes.
    Value,
    XmlLiteral,
}

impl Content {
    fn of(tag: &BytesStart, parent: Option<Self>) -> Self {
        match parent {
            None if tag.local_name().as_ref() == b"RDF" => Self::Descriptions,
            None | Some(Self::Descriptions | Self::Value) => Self::Properties,
            Some(Self::XmlLiteral) => Self::XmlLiteral,
            Some(Self::Properties) => {
                let mut attributes = tag.attributes().map_while(Result::ok);
                let parse_type = attributes.find(|it| it.key.local_name().as_ref() == b"parseType");
                match parse_type.as_ref().map(|attribute| &*attribute.value) {
                    None | Some(b"Collection") => Self::Value,
                    Some(b"Resource") => Self::Properties,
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
    open: Vec<OpenElement>,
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
            open: Vec::new(),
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
                    self.text(plain::character_data(data).as_bytes());
                }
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
        let plain = self.entities.tag(tag, parent == Some(Content::XmlLiteral));
        let inside: &[u8] = plain.as_ref().map_or(&**tag, String::as_bytes);
        for piece in [b"<", inside, b">"] {
            self.part.text.extend(piece);
        }
        if parent.is_none() {
            self.root_tags =
                [self.part.text[start..].to_vec(), [b"</", tag.name().0, b">"].concat()];
        }
        self.open.push(OpenElement { start, content: Content::of(tag, parent) });
    }

    fn end(&mut self, name: &[u8]) {
        for piece in [b"</", name, b">"] {
            self.part.text.extend(piece);
        }
        if let Some(element) = self.open.pop() {
            self.note_statement(element.start);
        }
    }

    fn text(&mut self, raw: &[u8]) {
        let start = self.part.text.len();
        let plain = memchr::memchr2(b'&', b'\r', raw).and_then(|_| self.entities.text(raw));
        self.part.text.extend(plain.as_ref().map_or(raw, String::as_bytes));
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
