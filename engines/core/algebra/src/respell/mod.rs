//! Respells the valid SPARQL that spargebra misreads or refuses, as text that it reads right.
//!
//! One `pass` over the tokens collects edits. Most queries need none, and are parsed as they are.
//! Each work-around has a row in `tests.rs`, which fails once spargebra no longer needs it.

mod grouping;
mod pass;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::ops::Range;

use oxrdf::{Literal, Term};

use crate::lexer::tokens;

/// The start of the datatypes that carry a language tag past the parser.
const LANGUAGE_DATATYPE: &str = "urn:optbench:language:";

/// Replaces a range of the written text.
type Edit = (Range<usize>, String);

pub(crate) struct Respelt<'a> {
    pub text: Cow<'a, str>,
    /// The edits are sorted by their position in the text.
    edits: Vec<Edit>,
}

impl<'a> Respelt<'a> {
    pub fn of(written: &'a str) -> Self {
        let mut edits = pass::edits(written);
        if edits.is_empty() {
            return Self { text: written.into(), edits };
        }
        edits.sort_by_key(|(range, _)| (range.start, range.end));
        Self { text: apply(written, &edits, 0..written.len()).into(), edits }
    }

    /// The offset in the written text that corresponds to one in the respelt text.
    pub fn written_offset(&self, offset: usize) -> usize {
        let (mut written, mut respelt) = (0, 0);
        for (range, replacement) in &self.edits {
            let start = respelt + (range.start - written);
            if offset < start {
                break;
            }
            if offset < start + replacement.len() {
                return range.start;
            }
            written = range.end;
            respelt = start + replacement.len();
        }
        written + (offset - respelt)
    }
}

/// Returns a part of the text, after applying the edits that lie in it.
fn apply(written: &str, edits: &[Edit], part: Range<usize>) -> String {
    let (mut text, mut copied_until) = (String::new(), part.start);
    for (range, replacement) in edits {
        if copied_until <= range.start && range.end <= part.end {
            text.extend([&written[copied_until..range.start], replacement]);
            copied_until = range.end;
        }
    }
    text + &written[copied_until..part.end]
}

/// `\u0041` may stand for a character anywhere (SPARQL 1.1, section 19.2). spargebra reads it only
/// in strings and IRIs, where it is therefore left.
pub(crate) fn without_codepoint_escapes(text: &str) -> Cow<'_, str> {
    if !text.as_bytes().contains(&b'\\') {
        return text.into();
    }
    let (mut decoded, mut copied_until) = (String::new(), 0);
    for (offset, quoted) in tokens(text).filter(|(_, token)| token.starts_with(['"', '\'', '<'])) {
        decode(&text[copied_until..offset], &mut decoded);
        decoded += quoted;
        copied_until = offset + quoted.len();
    }
    decode(&text[copied_until..], &mut decoded);
    decoded.into()
}

fn decode(text: &str, decoded: &mut String) {
    let mut pieces = text.split('\\');
    decoded.extend(pieces.next());
    for piece in pieces {
        let end = match piece.chars().next() {
            Some('u') => 5,
            Some('U') => 9,
            _ => 0,
        };
        let digits = piece.get(1..end).filter(|digits| !digits.starts_with('+'));
        match digits.and_then(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?)) {
            Some(character) => decoded.extend([character].into_iter().chain(piece[end..].chars())),
            None => decoded.extend(["\\", piece]),
        }
    }
}

/// Gives a literal the language tag back that the pass has turned into a datatype.
pub(crate) fn restore_language(term: Term) -> Term {
    if let Term::Literal(literal) = &term
        && let Some(tag) = literal.datatype().as_str().strip_prefix(LANGUAGE_DATATYPE)
    {
        return Literal::new_language_tagged_literal_unchecked(literal.value(), tag).into();
    }
    term
}
