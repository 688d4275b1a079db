//! The limits that keep the time and the stack of parsing and planning bounded.

use crate::lexer::tokens;
use crate::{Expression, ParseError, Pattern};

const MAX_BYTES: usize = 4 << 20;
const MAX_NESTING: usize = 512;
/// The parser's time doubles with each nested `!(…)`, SUBSTR, REPLACE, REGEX or GROUP_CONCAT.
const MAX_BACKTRACKING: usize = 12;
const MAX_PATTERNS: usize = 20_000;
/// Choosing a join order takes at least quadratic time.
const MAX_JOINED_PATTERNS: usize = 2_000;

fn refuse(cause: String) -> Result<(), ParseError> {
    Err(ParseError::Unsupported(cause))
}

pub(crate) fn check_length(text: &str) -> Result<(), ParseError> {
    if text.len() > MAX_BYTES {
        return refuse(format!("the query is longer than {} MiB; split it", MAX_BYTES >> 20));
    }
    Ok(())
}

pub(crate) fn check_nesting(text: &str) -> Result<(), ParseError> {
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
                        "line {}: `!`, SUBSTR, REPLACE, REGEX and GROUP_CONCAT nest more than \
                         {MAX_BACKTRACKING} deep; compute the inner part with BIND",
                        line()
                    ));
                }
            }
            ")" | "}" | "]" if open.len() > 1 => drop(open.pop()),
            _ if ["!", "substr", "replace", "regex", "group_concat"]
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

pub(crate) fn check_pattern(pattern: &Pattern) -> Result<(), ParseError> {
    match size(pattern) {
        (all, _) if all > MAX_PATTERNS => refuse(format!(
            "the query has {all} patterns, and the limit is {MAX_PATTERNS}; split it, or list constants in VALUES"
        )),
        (_, joined) if joined > MAX_JOINED_PATTERNS => refuse(format!(
            "the query joins {joined} patterns, and the limit is {MAX_JOINED_PATTERNS}; split it"
        )),
        _ => Ok(()),
    }
}

/// Counts the patterns in total, and in the largest choice of UNION branches. Every leaf counts as
/// at least one.
fn size(pattern: &Pattern) -> (usize, usize) {
    let mut operands = pattern.children();
    for expression in pattern.expressions() {
        expression.walk(&mut |node| {
            if let Expression::Exists(inner) = node {
                operands.push(inner);
            }
        });
    }
    let sizes = operands.into_iter().map(size);
    let size = match pattern {
        Pattern::Bgp(bgp) => Some((bgp.triples().len().max(1), bgp.triples().len().max(1))),
        Pattern::Union(_) => sizes.reduce(|a, b| (a.0 + b.0, a.1.max(b.1))),
        _ => sizes.reduce(|a, b| (a.0 + b.0, a.1 + b.1)),
    };
    size.unwrap_or((1, 1))
}
