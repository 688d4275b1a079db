//! Finds where Turtle's tokens begin and end, also in damaged text. It does not interpret them.
//!
//! Only a long string can span lines, so any other damage ends with its line.

use memchr::{memchr, memchr2, memchr3};

use crate::error::Result;
use crate::read::Source;
use crate::read::blocks::{Blocks, MAX_LINE_BYTES, line_ends};
use crate::read::faults::RDF_12;
use crate::read::terms::has_base_direction;
use crate::read::unpack::Reader;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// An IRI, a prefixed name, a blank node or a keyword.
    Name,
    String,
    Number,
    /// A bare word, which Turtle has no use for.
    Prose,
    /// A language tag, or the `^^` before a datatype.
    Suffix,
    Punctuation(u8),
    /// RDF 1.2's `~`, which may have a name after it.
    Reifier,
    /// RDF 1.2's `{|` and `|}`.
    AnnotationStart,
    AnnotationEnd,
    /// RDF 1.2's VERSION directive, with the rest of its line.
    Version,
    /// Text in the place of a term, with what is wrong with it.
    Broken(&'static str),
}

impl Kind {
    pub fn is_rdf_12(self) -> bool {
        matches!(self, Self::Reifier | Self::AnnotationStart | Self::Version | Self::Broken(RDF_12))
    }
}

pub(super) struct Token {
    pub kind: Kind,
    pub text: Vec<u8>,
    pub line: u64,
    /// The indentation of the token's line.
    pub indent: usize,
    pub starts_line: bool,
}

const KEYWORDS: [&[u8]; 6] = [b"a", b"true", b"false", b"prefix", b"base", b"graph"];
const UNESCAPED_QUOTE: Kind = Kind::Broken("a quote in the string is not escaped");
const UNCLOSED_STRING: Kind = Kind::Broken("the string is not closed");

pub(super) struct Scanner<'a> {
    /// Where further lines come from.
    rest_of_file: Option<(&'a Source, Blocks)>,
    /// Whole lines, of which those before `position` are done.
    text: Vec<u8>,
    position: usize,
    line: u64,
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a Source, reader: Reader, line: u64) -> Self {
        Self { rest_of_file: Some((source, Blocks::new(reader, line))), line, ..Self::of_text(&[]) }
    }

    pub fn of_text(text: &[u8]) -> Self {
        Self { rest_of_file: None, text: text.to_vec(), position: 0, line: 1 }
    }

    /// The tokens up to the next line end that is outside a long string.
    pub fn next_line(&mut self) -> Result<Option<Vec<Token>>> {
        if self.position == self.text.len() {
            self.text.clear();
            self.position = 0;
            if !self.read_more()? {
                return Ok(None);
            }
        }
        // Files joined with `cat` keep their byte-order marks.
        if self.rest().starts_with("\u{feff}".as_bytes()) {
            self.position += 3;
        }
        let indent = length_while(self.rest(), is_blank);
        let mut tokens: Vec<Token> = Vec::new();
        loop {
            self.position += length_while(self.rest(), is_blank);
            if matches!(self.rest().first(), None | Some(b'#' | b'\n' | b'\r')) {
                self.skip_line();
                return Ok(Some(tokens));
            }
            let (kind, length) = self.token(tokens.last().map(|token| token.kind))?;
            let text = self.rest()[..length].to_vec();
            let (line, starts_line) = (self.line, tokens.is_empty());
            self.position += length;
            self.line += if kind == Kind::String { line_ends(&text) } else { 0 };
            match string_cut_short(&tokens, kind) {
                Some(string) => {
                    tokens.truncate(string + 1);
                    tokens[string].kind = kind;
                }
                None => tokens.push(Token { kind, text, line, indent, starts_line }),
            }
        }
    }

    fn rest(&self) -> &[u8] {
        &self.text[self.position..]
    }

    fn read_more(&mut self) -> Result<bool> {
        let Some((source, blocks)) = &mut self.rest_of_file else { return Ok(false) };
        let block = blocks.next(source)?;
        Ok(block.map(|block| self.text.extend(block.text)).is_some())
    }

    fn skip_line(&mut self) {
        self.position += first_line(self.rest()).len();
        self.position +=
            if self.rest().starts_with(b"\r\n") { 2 } else { self.rest().len().min(1) };
        self.line += 1;
    }

    /// The kind and the length of the next token.
    fn token(&mut self, previous: Option<Kind>) -> Result<(Kind, usize)> {
        let rest = self.rest();
        Ok(match *rest {
            [b'"', b'"', b'"', ..] | [b'\'', b'\'', b'\'', ..] => self.long_string()?,
            [b'"' | b'\'', ..] => short_string(rest),
            [b'<', b'<', ..] if let Some(length) = triple_term_length(rest) => {
                (Kind::Broken(RDF_12), length)
            }
            [b'~', ..] => (Kind::Reifier, 1),
            [b'{', b'|', ..] => (Kind::AnnotationStart, 2),
            [b'|', b'}', ..] => (Kind::AnnotationEnd, 2),
            _ if previous.is_none() && is_version(rest) => (Kind::Version, first_line(rest).len()),
            [b'<', ..] => match memchr3(b'>', b'\n', b'\r', rest) {
                Some(end) if rest[end] == b'>' => (Kind::Name, end + 1),
                _ => (Kind::Broken("the IRI is not closed"), unclosed_length(rest)),
            },
            [b'^', b'^', ..] => (Kind::Suffix, 2),
            [b'@', ..] => {
                let is_tag = |byte: u8| byte.is_ascii_alphanumeric() || b"-_".contains(&byte);
                let length = 1 + length_while(&rest[1..], is_tag);
                let is_directive = matches!(&rest[..length], b"@prefix" | b"@base")
                    && previous != Some(Kind::String);
                match is_directive {
                    true => (Kind::Name, length),
                    false if has_base_direction(&rest[..length]) => (Kind::Broken(RDF_12), length),
                    false => (Kind::Suffix, length),
                }
            }
            [b'0'..=b'9' | b'+' | b'-', ..] | [b'.', b'0'..=b'9', ..] => {
                (Kind::Number, number_length(rest))
            }
            [byte, ..] if b".,;[](){}".contains(&byte) => (Kind::Punctuation(byte), 1),
            _ => word(rest),
        })
    }

    fn long_string(&mut self) -> Result<(Kind, usize)> {
        let (quotes, mut length) = ([self.rest()[0]; 3], 3);
        loop {
            let rest = self.rest();
            let Some(gap) = memchr2(quotes[0], b'\\', &rest[length.min(rest.len())..]) else {
                length = length.max(rest.len());
                if length > MAX_LINE_BYTES || !self.read_more()? {
                    return Ok((UNCLOSED_STRING, unclosed_length(self.rest())));
                }
                continue;
            };
            length += gap;
            if !rest[length..].starts_with(&quotes) {
                length += if rest[length] == b'\\' { 2 } else { 1 };
                continue;
            }
            length += 3;
            // Quotes with text right behind them open another string: ours lacks its end.
            let opens_another = rest.get(length).is_some_and(|&byte| byte.is_ascii_alphanumeric());
            return Ok(if opens_another && line_ends(&rest[..length]) > 0 {
                (UNCLOSED_STRING, unclosed_length(rest))
            } else {
                (Kind::String, length)
            });
        }
    }
}

/// In `"a 12", remixed"`, the last quote shows that the string did not end at `12`.
fn string_cut_short(before: &[Token], next: Kind) -> Option<usize> {
    if next != UNESCAPED_QUOTE {
        return None;
    }
    let is_term = |token: &Token| match token.kind {
        Kind::Name => token.text.contains(&b':'),
        kind => kind == Kind::String || kind == UNESCAPED_QUOTE,
    };
    before.iter().rposition(is_term).filter(|&last| before[last].kind != Kind::Name)
}

/// The length of `<< … >>` with all that is nested in it, or of its first line if it goes on.
fn triple_term_length(text: &[u8]) -> Option<usize> {
    let (line, mut depth, mut at) = (first_line(text), 0, 0);
    while at < line.len() {
        at += match line[at..] {
            [b'<', b'<', ..] => {
                depth += 1;
                2
            }
            [b'>', b'>', ..] if depth == 1 => return Some(at + 2),
            [b'>', b'>', ..] => {
                depth -= 1;
                2
            }
            [b'<', ..] => memchr(b'>', &line[at..]).map_or(1, |end| end + 1),
            [b'"' | b'\'', ..] => short_string(&line[at..]).1.max(1),
            _ => 1,
        };
    }
    // Otherwise it is more likely an IRI with a stray bracket.
    line.get(2).is_none_or(|byte| b" \t(".contains(byte)).then_some(line.len())
}

fn is_version(text: &[u8]) -> bool {
    let word = text.strip_prefix(b"@").unwrap_or(text);
    word.split_at_checked(b"version".len()).is_some_and(|(keyword, rest)| {
        keyword.eq_ignore_ascii_case(b"version") && rest.trim_ascii_start().starts_with(b"\"")
    })
}

fn short_string(text: &[u8]) -> (Kind, usize) {
    let mut length = 1;
    while let Some(&byte) = text.get(length).filter(|&&byte| !is_line_end(byte)) {
        if byte == text[0] {
            return (Kind::String, length + 1);
        }
        length += escape_length(&text[length..]);
    }
    (UNCLOSED_STRING, unclosed_length(text))
}

fn number_length(text: &[u8]) -> usize {
    let length = length_while(text, |byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte));
    without_final(b".", &text[..length])
}

fn word(text: &[u8]) -> (Kind, usize) {
    let ends_word = |byte: &u8| byte.is_ascii_whitespace() || b",;[](){}<#\"'".contains(byte);
    let (mut position, mut length) = (0, 0);
    while position == 0
        || text.get(position).is_some_and(|byte| !ends_word(byte))
            && !text[position..].starts_with(b"|}")
    {
        let is_dot = text[position] == b'.';
        position += escape_length(&text[position..]);
        if !is_dot {
            length = position;
        }
    }
    let word = &text[..length];
    if let Some(colon) = memchr(b':', word) {
        (Kind::Name, name_length(word, colon))
    } else if KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(word)) {
        (Kind::Name, length)
    } else if matches!(text.get(position), Some(b'"' | b'\'')) {
        let length = position + length_while(&text[position..], |byte| !byte.is_ascii_whitespace());
        (UNESCAPED_QUOTE, without_final(b".,;", &text[..length]))
    } else {
        (Kind::Prose, length)
    }
}

/// Without white space, a word can hold more than a name: a label has no second colon, and a
/// local name starts with no dot or minus.
fn name_length(word: &[u8], colon: usize) -> usize {
    match word.split_at(colon + 1) {
        (b"_:", label) if let Some(end) = memchr(b':', label) => {
            without_final(b".", &word[..2 + end])
        }
        (prefix, [b'.' | b'-', ..]) => prefix.len(),
        _ => word.len(),
    }
}

/// An unclosed token takes the rest of its line, except for punctuation that stands apart there.
fn unclosed_length(text: &[u8]) -> usize {
    let line = first_line(text);
    let end = without_final(b".,;])} \t", line);
    end + length_while(&line[end..], |byte| !is_blank(byte))
}

/// Two bytes if the text starts with an escape, and else one.
fn escape_length(text: &[u8]) -> usize {
    match *text {
        [b'\\', next, ..] if !is_line_end(next) => 2,
        _ => 1,
    }
}

fn first_line(text: &[u8]) -> &[u8] {
    &text[..memchr2(b'\n', b'\r', text).unwrap_or(text.len())]
}

fn length_while(text: &[u8], holds: impl Fn(u8) -> bool) -> usize {
    text.iter().take_while(|&&byte| holds(byte)).count()
}

/// The length of `text` without any of `bytes` at its end.
fn without_final(bytes: &[u8], text: &[u8]) -> usize {
    text.iter().rposition(|byte| !bytes.contains(byte)).map_or(0, |last| last + 1)
}

fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}
