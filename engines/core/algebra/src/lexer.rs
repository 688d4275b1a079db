//! Just enough tokenising to look at a query without parsing it.

/// The tokens of `text` with their offsets. Comments are skipped. Strings, IRIs and
/// names come whole, and any other character alone.
pub fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let rest = &text[at..];
            let first = rest.chars().next()?;
            let length = match first {
                '#' => rest.find(['\n', '\r']).unwrap_or(rest.len()),
                '"' | '\'' => string_length(rest),
                '<' => iri_length(rest).unwrap_or(1),
                _ => name_length(rest).max(first.len_utf8()),
            };
            at += length;
            if first != '#' && !first.is_whitespace() {
                return Some((at - length, &rest[..length]));
            }
        }
    })
}

fn string_length(text: &str) -> usize {
    let bytes = text.as_bytes();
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

fn iri_length(text: &str) -> Option<usize> {
    let end = 1 + text[1..].find(|c| c <= ' ' || "<>\"{}|^`".contains(c))?;
    text[end..].starts_with('>').then_some(end + 1)
}

/// Bounds the look ahead, so that a long text like `a-a-a-…` takes linear time.
const LONGEST_PREFIX: usize = 256;

fn name_length(text: &str) -> usize {
    let run = |text: &str, extra: &str| {
        let mut escaped = false;
        let end = text.find(|c: char| {
            let inside = escaped || c.is_alphanumeric() || extra.contains(c);
            escaped = !escaped && c == '\\';
            !inside
        });
        end.unwrap_or(text.len())
    };
    // A prefix may hold dots and hyphens, as in `dbpedia-owl:`. In `a.:b` and `1-b:c` there is none.
    let is_prefixed = text.starts_with(|c: char| c.is_alphabetic() || c == '_' || c == ':')
        && (text.char_indices().take(LONGEST_PREFIX))
            .find(|(_, c)| !c.is_alphanumeric() && !"_.-".contains(*c))
            .is_some_and(|(end, c)| c == ':' && !text[..end].ends_with('.'));
    // In `GRAPH?g` and `?a?b`, the sign starts another token.
    let sign = usize::from(text.starts_with(['?', '$', '@']));
    if is_prefixed { run(text, "_:\\.-%") } else { sign + run(&text[sign..], "_") }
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
