//! Why a query is refused, in words for its author.

use crate::lexer::undeclared_prefixes;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ParseError {
    #[error("line {line}, column {column}: {cause}")]
    Syntax { line: usize, column: usize, cause: String },
    #[error("the base IRI is invalid: {0}")]
    BaseIri(String),
    /// The query may be valid, but optbench does not run it.
    #[error("{0}")]
    Unsupported(String),
}

/// Rewords spargebra's `error at LINE:COLUMN: expected …`, which can list a whole alphabet.
/// Its place is in the `respelt` text, and `written_offset` leads back to the author's.
pub(crate) fn syntax_error(
    text: &str,
    message: &str,
    respelt: &str,
    written_offset: impl Fn(usize) -> usize,
) -> ParseError {
    let located = message.strip_prefix("error at ").and_then(|rest| {
        let (line, rest) = rest.split_once(':')?;
        let (column, expected) = rest.split_once(": ")?;
        Some((line.parse().ok()?, column.parse().ok()?, expected))
    });
    let (line, column, expected): (usize, usize, _) = located.unwrap_or((1, 1, message));
    let line_start: usize = respelt.split_inclusive('\n').take(line - 1).map(str::len).sum();
    let in_line: usize = respelt[line_start..].chars().take(column - 1).map(char::len_utf8).sum();
    let before = &text[..text.floor_char_boundary(written_offset(line_start + in_line))];
    let line = before.matches('\n').count() + 1;
    let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
    // The parser does not always report an undeclared prefix as the cause of its failure.
    let is_reached = |(offset, _): &(usize, &str)| text[..*offset].matches('\n').count() < line;
    if let Some((offset, prefix)) = undeclared_prefixes(text).next().filter(is_reached) {
        let before = &text[..offset];
        return ParseError::Syntax {
            line: before.matches('\n').count() + 1,
            column: before.chars().rev().take_while(|&c| c != '\n').count() + 1,
            cause: format!("the prefix `{prefix}` is not declared; add `PREFIX {prefix} <…>`"),
        };
    }
    let source = text.lines().nth(line - 1).unwrap_or_default();
    let near: String = source.chars().skip(column.saturating_sub(30)).take(60).collect();
    let place = match near.trim() {
        "" => "at the end of the query".to_owned(),
        near => format!("near `{near}`"),
    };
    // Checks beyond the grammar, such as BIND's scope, report themselves as sentences.
    let sentence = expected
        .trim_start_matches("expected ")
        .trim_start_matches("one of ")
        .split(", ")
        .find(|item| item.starts_with(char::is_alphabetic) && item.matches(' ').count() > 1);
    let cause = match sentence {
        Some(sentence) => format!("{sentence}, {place}; correct the query there"),
        None => format!(
            "this is not valid SPARQL {place}; correct the query at or just before that place"
        ),
    };
    ParseError::Syntax { line, column, cause }
}
