//! Turtle's strings, names and numbers. Each function returns one from the start of a text, and the text after it.

use std::borrow::Cow;

use memchr::memchr2;
use oxrdf::NamedNodeRef;
use oxrdf::vocab::xsd;

pub(super) fn string(text: &str) -> Option<(Cow<'_, str>, &str)> {
    let quote = text.as_bytes()[0];
    let is_long = text.as_bytes().starts_with(&[quote; 3]);
    let (end, mut rest) = text.split_at(if is_long { 3 } else { 1 });
    let mut value = Cow::Borrowed("");
    loop {
        let (plain, after) = rest.split_at(memchr2(quote, b'\\', rest.as_bytes())?);
        if !is_long && memchr2(b'\n', b'\r', plain.as_bytes()).is_some() {
            return None;
        }
        value += plain;
        if let Some(after) = after.strip_prefix(end) {
            return Some((value, after));
        }
        let (character, length) =
            if after.starts_with('\\') { escape(after)? } else { (quote.into(), 1) };
        value.to_mut().push(character);
        rest = &after[length..];
    }
}

fn escape(text: &str) -> Option<(char, usize)> {
    let length = match text.as_bytes().get(1)? {
        b'u' => 6,
        b'U' => 10,
        letter => {
            return Some((
                b"\t\x08\n\r\x0c\"'\\"[b"tbnrf\"'\\".iter().position(|known| known == letter)?]
                    .into(),
                2,
            ));
        }
    };
    let digits =
        text.get(2..length).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
    Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, length))
}

/// The characters that need no escape anywhere in a name or an IRI, but for a dot or a hyphen at its start.
#[inline]
pub(super) fn is_plain(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() | matches!(byte, b'_' | b'-' | b'.')
}

/// A run of [plain](is_plain) characters, without the dots at its end.
#[inline]
pub(super) fn word(text: &str) -> (&str, &str) {
    let length = text.bytes().position(|byte| !is_plain(byte)).unwrap_or(text.len());
    text.split_at(text[..length].trim_end_matches('.').len())
}

/// The part of a prefixed name after the colon, without its backslashes.
pub(super) fn local_name(text: &str) -> Option<(String, &str)> {
    // These are the ranges of PN_CHARS_BASE beyond ASCII.
    let is_letter = |c: char| matches!(c, '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}' | '\u{f8}'..='\u{2ff}' | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}' | '\u{2c00}'..='\u{2fef}' | '\u{3001}'..='\u{d7ff}');
    let (mut name, mut whole, mut rest) = (String::new(), (0, text), text.chars());
    loop {
        match rest.next() {
            Some('.') => {
                name.push('.');
                continue;
            }
            Some('\\') => name.push(rest.next().filter(|&c| "_~.-!$&'()*+,;=/?#@%".contains(c))?),
            Some('%') => {
                rest.as_str()
                    .get(..2)
                    .filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
                name.push('%');
            }
            Some(c) if c == ':' || is_letter(c) || u8::try_from(c).is_ok_and(is_plain) => {
                name.push(c)
            }
            _ => break,
        }
        whole = (name.len(), rest.as_str());
    }
    name.truncate(whole.0);
    Some((name, whole.1))
}

pub(super) fn number(text: &str) -> Option<((&str, NamedNodeRef<'static>), &str)> {
    let length = text
        .bytes()
        .position(|byte| !matches!(byte, b'0'..=b'9' | b'+' | b'-' | b'.' | b'e' | b'E'))
        .unwrap_or(text.len());
    let (lexical, rest) = text.split_at(text[..length].trim_end_matches('.').len());
    let are_digits =
        |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_integer = |part: &str| are_digits(part.strip_prefix(['+', '-']).unwrap_or(part));
    let is_decimal = |part: &str| {
        part.split_once('.')
            .is_some_and(|(whole, fraction)| is_integer(whole) && are_digits(fraction))
    };
    let datatype = match lexical.split_once(['e', 'E']) {
        None if is_integer(lexical) => xsd::INTEGER,
        None if is_decimal(lexical) => xsd::DECIMAL,
        Some((mantissa, exponent))
            if (is_integer(mantissa) || is_decimal(mantissa)) && is_integer(exponent) =>
        {
            xsd::DOUBLE
        }
        _ => return None,
    };
    Some(((lexical, datatype), rest))
}
