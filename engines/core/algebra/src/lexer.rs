//! Just enough tokenising to look at a query without parsing it.

use memchr::memchr2;

/// The tokens of `text` with their offsets. Comments are skipped. Strings, IRIs, names, language
/// tags and unsigned numbers come whole, and any other character alone.
pub fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let (offset, token) = token_from(text, at)?;
        at = offset + token.len();
        Some((offset, token))
    })
}

/// The first token at or after the offset `at`.
#[inline]
pub(crate) fn token_from(text: &str, mut at: usize) -> Option<(usize, &str)> {
    let bytes = text.as_bytes();
    loop {
        at += length_while(&bytes[at..], |byte| matches!(byte, b' ' | b'\t'..=b'\r'));
        let rest = &bytes[at..];
        let length = match rest {
            [] => return None,
            [b'#', ..] => {
                at += memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
                continue;
            }
            [b'"' | b'\'', ..] => string_length(rest),
            [b'<', ..] => iri_length(rest).unwrap_or(1),
            [b'?' | b'$', name @ ..] => 1 + length_while(name, is_in_word),
            [b'@', tag @ ..] => 1 + language_tag_length(tag),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => number_length(rest),
            [first, ..] if *first != b':' && !is_in_word(*first) => 1,
            name => prefixed_name_length(name).unwrap_or_else(|| length_while(name, is_in_word)),
        };
        return Some((at, &text[at..at + length]));
    }
}

#[inline]
fn length_while(bytes: &[u8], holds: impl Fn(u8) -> bool) -> usize {
    bytes.iter().position(|&byte| !holds(byte)).unwrap_or(bytes.len())
}

/// Tests a byte against a pattern by a table, since short queries spend a tenth of their time here.
macro_rules! is_among {
    ($byte:expr, $pattern:pat) => {{
        static TABLE: [bool; 256] = {
            let (mut table, mut byte) = ([false; 256], 0);
            while byte < table.len() {
                table[byte] = matches!(byte as u8, $pattern);
                byte += 1;
            }
            table
        };
        TABLE[usize::from($byte)]
    }};
}

/// The grammar has no use for a character beyond ASCII outside of names, strings and IRIs.
#[inline]
fn is_in_word(byte: u8) -> bool {
    is_among!(byte, b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' | b'_' | 0x80..)
}

fn string_length(bytes: &[u8]) -> usize {
    let quotes = if bytes.starts_with(&[bytes[0]; 3]) { &bytes[..3] } else { &bytes[..1] };
    let mut at = quotes.len();
    while at < bytes.len() {
        if bytes[at..].starts_with(quotes) {
            return at + quotes.len();
        }
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    bytes.len()
}

fn iri_length(bytes: &[u8]) -> Option<usize> {
    let is_inside = |byte: u8| {
        !is_among!(byte, 0..=b' ' | b'<' | b'>' | b'"' | b'{' | b'}' | b'|' | b'^' | b'`')
    };
    let end = 1 + length_while(&bytes[1..], is_inside);
    (bytes.get(end) == Some(&b'>')).then_some(end + 1)
}

fn language_tag_length(bytes: &[u8]) -> usize {
    let mut length = length_while(bytes, |byte| byte.is_ascii_alphabetic());
    while let [b'-', rest @ ..] = &bytes[length..]
        && let subtag @ 1.. = length_while(rest, |byte| byte.is_ascii_alphanumeric())
    {
        length += 1 + subtag;
    }
    length
}

/// A point belongs to the number only if digits or an exponent follow it.
fn number_length(bytes: &[u8]) -> usize {
    let digits = |at: usize| length_while(&bytes[at..], |byte| byte.is_ascii_digit());
    let exponent = |at: usize| match bytes[at..] {
        [b'e' | b'E', b'0'..=b'9', ..] => 1 + digits(at + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => 2 + digits(at + 2),
        _ => 0,
    };
    let mut length = digits(0);
    if bytes.get(length) == Some(&b'.') && digits(length + 1) + exponent(length + 1) > 0 {
        length += 1 + digits(length + 1);
    }
    length + exponent(length)
}

/// Bounds the look ahead, so that a long text like `a-a-a-…` takes linear time.
const LONGEST_PREFIX: usize = 256;

/// The length of a prefixed name, or of a blank node's label.
fn prefixed_name_length(bytes: &[u8]) -> Option<usize> {
    // A prefix may hold dots and hyphens, as in `dbpedia-owl:`. In `a.:b` and `-b:c` there is none.
    let start = &bytes[..bytes.len().min(LONGEST_PREFIX)];
    let colon = length_while(start, |byte| is_in_word(byte) || byte == b'.' || byte == b'-');
    let (prefix, [b':', local @ ..]) = bytes.split_at(colon) else { return None };
    if matches!(prefix, [b'.' | b'-', ..] | [.., b'.']) {
        return None;
    }
    let (mut at, mut length) = (0, 0);
    loop {
        match local[at..] {
            [byte, ..] if is_in_word(byte) => at += length_while(&local[at..], is_in_word),
            [b'.', ..] if at > 0 => {
                // A dot at the end of a name ends the triple.
                at += 1;
                continue;
            }
            [b'\\', escaped, ..] if escaped.is_ascii() => at += 2,
            [b'-', ..] if at > 0 => at += 1,
            [b':' | b'%', ..] if prefix != b"_" => at += 1,
            _ => return Some(colon + 1 + length),
        }
        length = at;
    }
}

/// Splits a query after its BASE and PREFIX declarations.
pub fn split_prologue(text: &str) -> (&str, &str) {
    let is_declaration = |token: &str| {
        let keyword = |word: &str| token.eq_ignore_ascii_case(word);
        keyword("base") || keyword("prefix") || token.starts_with('<') || token.ends_with(':')
    };
    let mut previous_is_prefix = false;
    let body = tokens(text).find(|(_, token)| {
        // A declaration ends at its IRI.
        let inside = previous_is_prefix || is_declaration(token);
        previous_is_prefix = inside && !token.starts_with('<');
        !inside
    });
    text.split_at(body.map_or(text.len(), |(offset, _)| offset))
}

/// Each use of a prefix that the query does not declare, with its offset and its colon.
pub fn undeclared_prefixes(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let (prologue, body) = split_prologue(text);
    let declared: Vec<&str> = tokens(prologue).map(|(_, token)| token).collect();
    tokens(body).filter_map(move |(offset, token)| {
        let prefix = &token[..=token.find(':')?];
        let is_name = token.starts_with(|c: char| c.is_alphabetic() || c == ':');
        (is_name && !declared.contains(&prefix)).then_some((prologue.len() + offset, prefix))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_in_strings_iris_and_comments_are_not_tokens() {
        let text = "{ <a#(> \"\\\"(\" '''('x''' # (\n ?a<2 :b\\( }";
        let found: Vec<_> = tokens(text).map(|(_, token)| token).collect();
        assert_eq!(found, ["{", "<a#(>", "\"\\\"(\"", "'''('x'''", "?a", "<", "2", ":b\\(", "}"]);
    }

    #[test]
    fn the_longest_token_wins() {
        let text = ":2.7.11. _:a.b:c 1.e5 1.:a .5e-3-1 ''@zh-min-nan-.";
        let found: Vec<_> = tokens(text).map(|(_, token)| token).collect();
        let expected = ":2.7.11 . _:a.b :c 1.e5 1 . :a .5e-3 - 1 '' @zh-min-nan - .";
        assert_eq!(found.join(" "), expected);
    }

    #[test]
    fn a_prefix_may_hold_hyphens_and_dots() {
        let text = "PREFIX a-b: <e:> ASK { ?s a-b:p c.d-e:f . ?s a.:g ?o FILTER(?o-h:i(1-j:k())) }";
        let found: Vec<_> = undeclared_prefixes(text).map(|(_, prefix)| prefix).collect();
        assert_eq!(found, ["c.d-e:", ":", "h:", "j:"]);
    }

    #[test]
    fn the_prologue_ends_at_the_query_form() {
        let text = "# SELECT\nBASE <e:> prefix select.a: <e:#> PREFIX:<e:>SELECT * {}";
        assert_eq!(split_prologue(text).1, "SELECT * {}");
    }
}
