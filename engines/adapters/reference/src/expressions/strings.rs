//! Functions on strings (section 17.4.3).

use std::rc::Rc;

use optbench_api::algebra::Function;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, Term};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::regex::Regex;
use super::{Outcome, Stop, beyond_the_standard, boolean, simple, typed};
use crate::choices::{Choices, Convention};
use crate::solution::Shared;
use crate::values::{Number, Value};

const RESERVED_IN_URIS: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');

/// A string literal (section 17.4.3.1.1).
#[derive(Clone, Copy)]
struct Text<'a> {
    value: &'a str,
    language: Option<&'a str>,
}

impl<'a> Text<'a> {
    fn of(term: &'a Term) -> Outcome<Self> {
        match term {
            Term::Literal(literal)
                if literal.language().is_some() || literal.datatype() == xsd::STRING =>
            {
                Ok(Self { value: literal.value(), language: literal.language() })
            }
            _ => Err(Stop::Error),
        }
    }

    /// Two compatible arguments (section 17.4.3.1.2): the second has no language, or the first's.
    fn pair(first: &'a Term, second: &'a Term) -> Outcome<(Self, &'a str)> {
        let (first, second) = (Self::of(first)?, Self::of(second)?);
        let is_compatible = second.language.is_none() || second.language == first.language;
        if is_compatible { Ok((first, second.value)) } else { Err(Stop::Error) }
    }

    /// Another string in the same language (section 17.4.3.1.3).
    fn with(self, value: impl Into<String>) -> Shared {
        match self.language {
            Some(tag) => Rc::new(Literal::new_language_tagged_literal_unchecked(value, tag).into()),
            None => simple(value),
        }
    }
}

pub(super) fn simple_text(term: &Term) -> Outcome<&str> {
    let text = Text::of(term)?;
    if text.language.is_none() { Ok(text.value) } else { Err(Stop::Error) }
}

pub(super) fn function(
    function: &Function,
    arguments: &[&Term],
    choices: &dyn Choices,
) -> Outcome<Shared> {
    use Function::*;
    Ok(match (function, arguments) {
        (StrLen, [text]) => typed(Text::of(text)?.value.chars().count().to_string(), "integer"),
        (SubStr, [text, start, length @ ..]) => {
            substring(Text::of(text)?, start, length.first(), choices)?
        }
        (UCase, [text]) => Text::of(text).map(|text| text.with(text.value.to_uppercase()))?,
        (LCase, [text]) => Text::of(text).map(|text| text.with(text.value.to_lowercase()))?,
        (StrStarts | StrEnds | Contains | StrBefore | StrAfter, [text, part]) => {
            let (text, part) = Text::pair(text, part)?;
            match (function, text.value.split_once(part)) {
                (StrStarts, _) => boolean(text.value.starts_with(part)),
                (StrEnds, _) => boolean(text.value.ends_with(part)),
                (Contains, found) => boolean(found.is_some()),
                (StrBefore, Some((before, _))) => text.with(before),
                (_, Some((_, after))) => text.with(after),
                (_, None) => simple(""),
            }
        }
        (EncodeForUri, [text]) => {
            simple(utf8_percent_encode(Text::of(text)?.value, RESERVED_IN_URIS).to_string())
        }
        (Concat, _) => concatenate(arguments)?,
        (LangMatches, [tag, range]) => {
            boolean(language_matches(simple_text(tag)?, simple_text(range)?))
        }
        (Function::Regex, [text, pattern, flags @ ..]) => {
            boolean(regex(pattern, flags)?.is_match(Text::of(text)?.value)?)
        }
        (Replace, [text, pattern, replacement, flags @ ..]) => {
            let text = Text::of(text)?;
            text.with(regex(pattern, flags)?.replace(text.value, simple_text(replacement)?)?)
        }
        _ => return Err(beyond_the_standard(function)),
    })
}

fn regex(pattern: &Term, flags: &[&Term]) -> Outcome<Rc<Regex>> {
    let flags = flags.first().map_or(Ok(""), |flags| simple_text(flags))?;
    Regex::compiled(simple_text(pattern)?, flags).ok_or(Stop::Error)
}

/// The characters at the positions from `start` up to `start + length`, counting from 1.
/// XPath's `fn:substring` computes with both as doubles.
fn substring(
    text: Text,
    start: &Term,
    length: Option<&&Term>,
    choices: &dyn Choices,
) -> Outcome<Shared> {
    let rounded = |term: &Term| match Value::of(term)? {
        Value::Number(number @ Number::Integer(_)) => Ok(number.to_double()),
        Value::Number(number) if choices.follows(Convention::SubstringRounds) => {
            Ok(number.round().to_double())
        }
        _ => Err(Stop::Error),
    };
    let start = rounded(start)?;
    let end = match length {
        Some(length) => start + rounded(length)?,
        None => f64::INFINITY,
    };
    let numbered = text.value.chars().zip(1..);
    let within = numbered.filter(|(_, position)| (start..end).contains(&f64::from(*position)));
    Ok(text.with(within.map(|(character, _)| character).collect::<String>()))
}

/// The result has a language only if all parts have the same one.
fn concatenate(parts: &[&Term]) -> Outcome<Shared> {
    let parts: Vec<Text> = parts.iter().map(|part| Text::of(part)).collect::<Outcome<_>>()?;
    let joined: String = parts.iter().map(|part| part.value).collect();
    Ok(match parts.first() {
        Some(first) if parts.iter().all(|part| part.language == first.language) => {
            first.with(joined)
        }
        _ => simple(joined),
    })
}

/// Basic filtering, RFC 4647, section 3.3.1.
fn language_matches(tag: &str, range: &str) -> bool {
    let (tag, range) = (tag.to_ascii_lowercase(), range.to_ascii_lowercase());
    if range == "*" { !tag.is_empty() } else { tag == range || tag.starts_with(&(range + "-")) }
}
