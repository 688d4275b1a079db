//! Functions on strings (section 17.4.3), and hashes (section 17.4.6).

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use sha2::Digest;

use super::arguments::{TermArguments, ValueArguments};
use crate::expression::column::{Texts, Value};
use crate::value::Failure::TypeError;
use crate::value::{Datum, Number, Outcome};

pub(super) fn length(row: &TermArguments, _: &mut Texts) -> Outcome<Value> {
    Ok(Value::Number(Number::Integer(row.string(0)?.0.chars().count() as i64)))
}

/// The characters at the positions from `start` up to `start + length`. The first one is at 1.
pub(super) fn substring(row: &ValueArguments, out: &mut Texts) -> Outcome<Value> {
    let Datum::String(text, language) = row.value(0)? else { return Err(TypeError) };
    let offset = |position: &Number| {
        let skipped = (position.saturated().max(1) - 1) as usize;
        text.char_indices().nth(skipped).map_or(text.len(), |(offset, _)| offset)
    };
    let start = row.integer(1)?;
    let end = if row.count() > 2 { offset(&start.add(row.integer(2)?)?) } else { text.len() };
    Ok(out.string(&text[offset(start).min(end)..end], language))
}

pub(super) fn upper_case(row: &TermArguments, out: &mut Texts) -> Outcome<Value> {
    change_case(row, out, str::make_ascii_uppercase, str::to_uppercase)
}

pub(super) fn lower_case(row: &TermArguments, out: &mut Texts) -> Outcome<Value> {
    change_case(row, out, str::make_ascii_lowercase, str::to_lowercase)
}

fn change_case(
    row: &TermArguments,
    out: &mut Texts,
    of_ascii: impl Fn(&mut str),
    of_unicode: impl Fn(&str) -> String,
) -> Outcome<Value> {
    let (text, language) = row.string(0)?;
    if !text.is_ascii() {
        return Ok(out.string(&of_unicode(text), language));
    }
    out.compose(language, |changed| {
        changed.push_str(text);
        of_ascii(changed);
        Ok(())
    })
}

pub(super) fn starts_with(row: &TermArguments, _: &mut Texts) -> Outcome<Value> {
    row.compatible().map(|(text, part)| Value::Boolean(text.starts_with(part)))
}

pub(super) fn ends_with(row: &TermArguments, _: &mut Texts) -> Outcome<Value> {
    row.compatible().map(|(text, part)| Value::Boolean(text.ends_with(part)))
}

pub(super) fn contains(row: &TermArguments, _: &mut Texts) -> Outcome<Value> {
    row.compatible().map(|(text, part)| Value::Boolean(text.contains(part)))
}

pub(super) fn before(row: &TermArguments, out: &mut Texts) -> Outcome<Value> {
    let (text, part) = row.compatible()?;
    Ok(match text.split_once(part) {
        Some((before, _)) => out.string(before, row.string(0)?.1),
        None => out.string("", ""),
    })
}

pub(super) fn after(row: &TermArguments, out: &mut Texts) -> Outcome<Value> {
    let (text, part) = row.compatible()?;
    Ok(match text.split_once(part) {
        Some((_, after)) => out.string(after, row.string(0)?.1),
        None => out.string("", ""),
    })
}

pub(super) fn encode_for_uri(row: &TermArguments, out: &mut Texts) -> Outcome<Value> {
    const RESERVED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');
    out.compose("", |encoded| {
        encoded.extend(utf8_percent_encode(row.string(0)?.0, RESERVED));
        Ok(())
    })
}

/// The result has a language tag if all parts have the same one.
pub(super) fn concat(row: &TermArguments, out: &mut Texts) -> Outcome<Value> {
    let language_of = |index| row.string(index).map_or("", |(_, language)| language);
    let is_shared = (1..row.count()).all(|index| language_of(index) == language_of(0));
    out.compose(if is_shared { language_of(0) } else { "" }, |whole| {
        for index in 0..row.count() {
            whole.push_str(row.string(index)?.0);
        }
        Ok(())
    })
}

/// Basic filtering, RFC 4647, section 3.3.1.
pub(super) fn language_matches(row: &TermArguments, _: &mut Texts) -> Outcome<Value> {
    let (tag, range) = (row.simple(0)?, row.simple(1)?);
    if range == "*" {
        return Ok(Value::Boolean(!tag.is_empty()));
    }
    Ok(Value::Boolean(tag.split_at_checked(range.len()).is_some_and(|(start, rest)| {
        start.eq_ignore_ascii_case(range) && (rest.is_empty() || rest.starts_with('-'))
    })))
}

pub(super) fn matches(row: &TermArguments, _: &mut Texts) -> Outcome<Value> {
    let (text, _) = row.string(0)?;
    let flags = if row.count() > 2 { row.simple(2)? } else { "" };
    row.site.regexes.get(row.simple(1)?, flags)?.is_match(text).map(Value::Boolean)
}

pub(super) fn replace(row: &TermArguments, out: &mut Texts) -> Outcome<Value> {
    let ((text, language), replacement) = (row.string(0)?, row.simple(2)?);
    let flags = if row.count() > 3 { row.simple(3)? } else { "" };
    let regex = row.site.regexes.get(row.simple(1)?, flags)?;
    let most_bytes = out.most_bytes;
    out.compose(language, |replaced| regex.replace(text, replacement, most_bytes, replaced))
}

pub(super) fn hash<D: Digest>(row: &TermArguments, out: &mut Texts) -> Outcome<Value> {
    Ok(out.string(&hex::encode(D::digest(row.simple(0)?)), ""))
}
