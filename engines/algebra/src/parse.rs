//! Parsing within limits that keep the parser's time and stack bounded.

use spargebra::SparqlParser;

use crate::lexer::tokens;
use crate::{Algebra, translate};

const MAX_BYTES: usize = 4 << 20;
const MAX_NESTING: usize = 512;
/// The parser's time doubles with each nested `!(…)`, SUBSTR, REPLACE or REGEX.
const MAX_BACKTRACKING: usize = 12;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseError {
    #[error("line {line}, column {column}: {cause}")]
    Syntax { line: usize, column: usize, cause: String },
    #[error("the base IRI is invalid: {0}")]
    BaseIri(String),
    /// The query may be valid, but optbench does not run it.
    #[error("{0}")]
    Unsupported(String),
}

impl Algebra {
    /// Parses a SPARQL 1.1 query. Relative IRIs resolve against `base_iri`.
    ///
    /// A long query makes a deep tree, so parse and evaluate untrusted text on a
    /// thread with a large stack.
    pub fn parse(text: &str, base_iri: Option<&str>) -> Result<Self, ParseError> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        check_limits(text)?;
        let mut parser = SparqlParser::new();
        if let Some(base) = base_iri {
            parser = parser.with_base_iri(base).map_err(|e| ParseError::BaseIri(e.to_string()))?;
        }
        if let Some(unambiguous) = without_operator_iris(text) {
            parser
                .clone()
                .parse_query(&unambiguous)
                .map_err(|error| syntax_error(text, &error.to_string()))?;
        }
        let parsed = parser
            .clone()
            .parse_query(text)
            .or_else(|_| parser.parse_query(&lower_case_booleans(text)))
            .map_err(|error| syntax_error(text, &error.to_string()))?;
        translate::query(parsed, text)
    }
}

fn check_limits(text: &str) -> Result<(), ParseError> {
    let refuse = |cause: String| Err(ParseError::Unsupported(cause));
    if text.len() > MAX_BYTES {
        return refuse(format!("the query is longer than {} MiB; split it", MAX_BYTES >> 20));
    }
    if text.bytes().filter(|byte| b"({[!".contains(byte)).count() <= MAX_BACKTRACKING {
        return Ok(());
    }
    // For each open bracket, how many backtracking forms enclose its contents.
    let mut open = vec![0];
    let mut pending = 0;
    for (offset, token) in tokens(text) {
        let line = || text[..offset].matches('\n').count() + 1;
        match token {
            "(" | "{" | "[" => {
                let backtracking = open[open.len() - 1] + std::mem::take(&mut pending);
                open.push(backtracking);
                if open.len() > MAX_NESTING {
                    return refuse(format!(
                        "line {}: brackets nest more than {MAX_NESTING} deep; flatten the query",
                        line()
                    ));
                }
                if backtracking > MAX_BACKTRACKING {
                    return refuse(format!(
                        "line {}: `!`, SUBSTR, REPLACE and REGEX nest more than \
                         {MAX_BACKTRACKING} deep; compute the inner part with BIND",
                        line()
                    ));
                }
            }
            ")" | "}" | "]" if open.len() > 1 => drop(open.pop()),
            _ if ["!", "substr", "replace", "regex"]
                .iter()
                .any(|w| token.eq_ignore_ascii_case(w)) =>
            {
                pending += 1;
            }
            // A function's name may stand between `!` and the bracket.
            _ if token.starts_with(|c: char| c.is_alphabetic() || c == '<' || c == ':') => {}
            _ => pending = 0,
        }
    }
    Ok(())
}

/// The standard's keywords ignore case, but spargebra knows only `true` and `false`.
fn lower_case_booleans(text: &str) -> String {
    let mut lowered = text.to_owned();
    for (offset, token) in tokens(text) {
        if token.eq_ignore_ascii_case("true") || token.eq_ignore_ascii_case("false") {
            lowered[offset..offset + token.len()].make_ascii_lowercase();
        }
    }
    lowered
}

/// By the longest-token rule `?x<?a&&?b>?y` holds an IRI, but spargebra reads two
/// comparisons. The query is valid only if it still is with an unmistakable IRI there.
fn without_operator_iris(text: &str) -> Option<String> {
    let mut replaced = None;
    for (offset, token) in tokens(text.contains("&&").then_some(text)?) {
        if token.starts_with('<') && token.contains("&&") {
            let iri = format!("<e:{}>", "x".repeat(token.len() - 4));
            replaced
                .get_or_insert_with(|| text.to_owned())
                .replace_range(offset..offset + token.len(), &iri);
        }
    }
    replaced
}

/// Rewords spargebra's `error at LINE:COLUMN: expected …`, which can list a whole alphabet.
fn syntax_error(text: &str, message: &str) -> ParseError {
    let located = message.strip_prefix("error at ").and_then(|rest| {
        let (line, rest) = rest.split_once(':')?;
        let (column, expected) = rest.split_once(": ")?;
        Some((line.parse().ok()?, column.parse().ok()?, expected))
    });
    let (line, column, expected): (usize, usize, _) = located.unwrap_or((1, 1, message));
    // The parser does not always say that a prefix is what it stumbled over.
    let is_reached = |(offset, _): &(usize, &str)| text[..*offset].matches('\n').count() < line;
    if let Some((offset, prefix)) = undeclared_prefix(text).filter(is_reached) {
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

fn undeclared_prefix(text: &str) -> Option<(usize, &str)> {
    let (prologue, body) = crate::split_prologue(text);
    let declared: Vec<&str> = tokens(prologue).map(|(_, token)| token).collect();
    tokens(body).find_map(|(offset, token)| {
        let prefix = &token[..=token.find(':')?];
        let is_name = token.starts_with(|c: char| c.is_alphabetic() || c == ':');
        (is_name && !declared.contains(&prefix)).then_some((prologue.len() + offset, prefix))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error(text: &str) -> String {
        Algebra::parse(text, None).unwrap_err().to_string()
    }

    #[test]
    fn errors_name_the_place_and_the_remedy() {
        assert_eq!(
            error("SELECT * {\n  ?s ub:name ?o }"),
            "line 2, column 6: the prefix `ub:` is not declared; add `PREFIX ub: <…>`"
        );
        assert!(error("SELECT * {\n ?s ?p }").starts_with("line 2, "));
        assert!(error("SELECT (1 AS ?o) { ?s ?p ?o }").contains("overrides"));
    }

    #[test]
    fn service_is_refused() {
        assert!(error("SELECT * { SERVICE <e:remote> { ?s ?p ?o } }").contains("SERVICE"));
    }

    #[test]
    fn deep_and_exponential_queries_are_refused_before_parsing() {
        let nest = |open: &str, close: &str, n| format!("{}1{}", open.repeat(n), close.repeat(n));
        assert!(error(&format!("ASK {{ FILTER({}) }}", nest("(", ")", 5000))).contains("nest"));
        assert!(error(&format!("ASK {{ FILTER({}) }}", nest("!(", ")", 40))).contains("BIND"));
        assert!(error(&format!("ASK {{ FILTER({}) }}", nest("!STR(", ")", 40))).contains("BIND"));
        assert!(Algebra::parse(&format!("ASK {{ FILTER({}) }}", nest("!(", ")", 5)), None).is_ok());
    }

    #[test]
    fn byte_order_marks_and_upper_case_booleans_are_accepted() {
        assert!(Algebra::parse("\u{feff}SELECT (TRUE AS ?t) {}", None).is_ok());
    }
}
