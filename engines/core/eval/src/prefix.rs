//! Tests of how a string starts. Ids follow the order of the terms' texts, so the strings that pass have a range of ids.

use std::ops::Range;

use optbench_algebra::{Expression, Function, Operator, Var};
use optbench_api::Id;
use optbench_store::Dictionary;
use oxrdf::Term;
use oxrdf::vocab::xsd;

/// What STRSTARTS, or REGEX with a pattern such as `^abc`, demands of the start of a variable's value.
pub(crate) struct Prefix<'q> {
    pub var: Var,
    /// This has no character that term text escapes.
    start: &'q str,
    /// Whether every string that starts so passes.
    pub is_whole_test: bool,
}

impl<'q> Prefix<'q> {
    pub fn of(test: &'q Expression) -> Option<Self> {
        let Expression::Call(Operator::Function(function), arguments) = test else { return None };
        let [Expression::Var(var), Expression::Constant(Term::Literal(constant))] = &arguments[..]
        else {
            return None;
        };
        let (text, start) = match function {
            Function::StrStarts => {
                let text = constant.value();
                (text, text.split(|c: char| c.is_ascii_control() || c == '"' || c == '\\').next()?)
            }
            Function::Regex => {
                let text = constant.value().strip_prefix('^').filter(|rest| !rest.contains('|'))?;
                (text, plain_start(text)?)
            }
            _ => return None,
        };
        Some(Self {
            var: *var,
            start,
            is_whole_test: start == text && constant.datatype() == xsd::STRING,
        })
    }

    /// The stored literals that start so. Some of them may be no strings.
    pub fn ids(&self, dictionary: Dictionary) -> Range<Id> {
        dictionary.starting_with(&[b"\"", self.start.as_bytes()].concat())
    }
}

/// Returns the characters that every match of a regular expression starts with.
fn plain_start(pattern: &str) -> Option<&str> {
    let (plain, after) = pattern.split_at(
        pattern.find(|c: char| !c.is_alphanumeric() && c != ' ').unwrap_or(pattern.len()),
    );
    // A quantifier may make the last character optional.
    let end = if after.starts_with(['?', '*', '{']) {
        plain.char_indices().next_back()?.0
    } else {
        plain.len()
    };
    Some(&plain[..end])
}
