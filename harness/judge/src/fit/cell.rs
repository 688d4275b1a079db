//! What may stand in one cell of an answer.

use std::cmp::Ordering;

use foldhash::{HashMap, HashSet};
use optbench_api::term::{self, View};
use optbench_reference::oracle::{Number, Value};

use crate::answer::is_blank;

#[derive(Clone)]
pub(crate) enum Cell {
    /// The cell must have this term text. A blank node may have another label, if it has that label
    /// throughout.
    Term(String),
    /// A value of the [`Open`] of this number, and the same one in every such cell.
    Open(usize),
    /// A number of the same type that lies no further from the first than the second says.
    Near(Box<(Number, Number)>),
    Any,
}

impl Cell {
    /// Allows the usual rounding error, for a sum or quotient whose operands are unknown.
    pub fn roughly(text: String) -> Self {
        let Some(value) = number(&text) else { return Self::Term(text) };
        let share = match value {
            Number::Float(_) => 1e-3,
            Number::Double(_) | Number::Decimal(_) => 1e-9,
            Number::Integer(_) => return Self::Term(text),
        };
        match value.to_double().abs() * share {
            slack if slack.is_finite() => Self::Near((value, Number::Double(slack)).into()),
            _ => Self::Term(text),
        }
    }
}

pub(super) fn is_near(text: &str, (value, slack): &(Number, Number)) -> bool {
    let found = number(text).filter(|found| found.type_name() == value.type_name());
    found.and_then(|found| found.subtract(value).abs().compare(slack)).is_some_and(Ordering::is_le)
}

fn number(text: &str) -> Option<Number> {
    match Value::of(&term::parse(text.as_bytes())?) {
        Ok(Value::Number(number)) => Some(number),
        _ => None,
    }
}

/// The values that an aggregate may have for one group.
pub(crate) enum Open {
    /// Term texts, of which at most one is a blank node.
    OneOf(HashSet<String>),
    Concatenation {
        parts: Vec<String>,
        separator: String,
    },
}

impl Open {
    /// The blank node that it may be.
    pub(super) fn blank_node(&self) -> Option<&str> {
        let Self::OneOf(texts) = self else { return None };
        texts.iter().map(String::as_str).find(|text| is_blank(text))
    }

    /// Whether it may be this term, which is no blank node. Each try uses up one of the `steps`.
    pub fn allows(&self, text: &str, steps: &mut usize) -> bool {
        match (self, View::of(text.as_bytes())) {
            (Self::OneOf(texts), _) => texts.contains(text),
            (Self::Concatenation { parts, separator }, Some(View::String(joined, ""))) => {
                is_concatenation(&joined, parts, separator, steps)
            }
            _ => false,
        }
    }
}

/// Whether `joined` is the parts in some order. A part may hold the separator, too.
fn is_concatenation(joined: &str, parts: &[String], separator: &str, steps: &mut usize) -> bool {
    let sorted_bytes = |text: &str| {
        let mut bytes = text.as_bytes().to_vec();
        bytes.sort_unstable();
        bytes
    };
    if sorted_bytes(joined) != sorted_bytes(&parts.join(separator)) {
        return false;
    }
    let mut unused: HashMap<String, usize> = HashMap::default();
    parts.iter().for_each(|part| *unused.entry(format!("{part}{separator}")).or_default() += 1);
    let mut lengths: Vec<usize> = unused.keys().map(String::len).collect();
    lengths.sort_unstable_by(|a, b| b.cmp(a));
    lengths.dedup();
    *steps += parts.len();
    parts.is_empty() || consume(&format!("{joined}{separator}"), &mut unused, &lengths, steps)
}

/// The text is as long as all unused pieces together, so reaching its end uses them all.
fn consume(
    text: &str,
    unused: &mut HashMap<String, usize>,
    lengths: &[usize],
    steps: &mut usize,
) -> bool {
    if text.is_empty() {
        return true;
    }
    lengths.iter().filter_map(|&length| text.split_at_checked(length)).any(|(piece, rest)| {
        let Some(left) = unused.get_mut(piece).filter(|left| **left > 0 && *steps > 0) else {
            return false;
        };
        *left -= 1;
        *steps -= 1;
        let is_consumed = consume(rest, unused, lengths, steps);
        unused.entry(piece.to_owned()).and_modify(|left| *left += 1);
        is_consumed
    })
}
