//! As much of ORDER BY's order as the standard fixes (SPARQL 1.1, section 15.1).
//!
//! It is written apart from the engines' own, so that it can catch their mistakes.

use std::borrow::Cow;
use std::cmp::Ordering;

use optbench_api::term::View;
use oxsdatatypes::DateTime;
use serde::{Deserialize, Serialize};

pub(super) const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SortColumn {
    pub name: String,
    pub descending: bool,
}

/// A term's place among its kind. Different kinds of literal have no order.
#[derive(PartialEq, PartialOrd)]
enum Key<'a> {
    Unbound,
    Blank,
    Iri(&'a str),
    Number(f64),
    String(Cow<'a, str>),
    Boolean(bool),
    DateTime(DateTime),
    OtherLiteral,
}

impl<'a> Key<'a> {
    fn of(text: &'a [u8]) -> Self {
        let literal = |lexical: &str, name: &str| match name {
            "boolean" => Some(Self::Boolean(matches!(lexical, "true" | "1"))),
            "dateTime" => lexical.parse().ok().map(Self::DateTime),
            "float" => lexical.parse::<f32>().ok().map(|value| Self::Number(value.into())),
            "decimal" | "double" => lexical.parse().ok().map(Self::Number),
            "integer" | "long" | "int" | "short" | "byte" => {
                lexical.parse::<i64>().ok().map(|value| Self::Number(value as f64))
            }
            _ => None,
        };
        match View::of(text) {
            None => Self::Unbound,
            Some(View::Blank(_)) => Self::Blank,
            Some(View::Iri(iri)) => Self::Iri(iri),
            Some(View::String(value, "")) => Self::String(value),
            Some(View::String(..)) => Self::OtherLiteral,
            Some(View::Typed(lexical, datatype)) => datatype
                .strip_prefix(XSD)
                .and_then(|name| literal(&lexical, name))
                .unwrap_or(Self::OtherLiteral),
        }
    }

    fn is_literal(&self) -> bool {
        !matches!(self, Self::Unbound | Self::Blank | Self::Iri(_))
    }
}

/// `None` where engines may put the two terms either way round.
pub(super) fn compare_terms(a: &[u8], b: &[u8]) -> Option<Ordering> {
    if a == b {
        return Some(Ordering::Equal);
    }
    let (a, b) = (Key::of(a), Key::of(b));
    if a.is_literal() && b.is_literal() && std::mem::discriminant(&a) != std::mem::discriminant(&b)
    {
        return None;
    }
    // Different terms of one value may or may not be a tie for the next key to break.
    a.partial_cmp(&b).filter(|order| order.is_ne())
}

pub(super) fn compare(
    a: &[impl AsRef<[u8]>],
    b: &[impl AsRef<[u8]>],
    columns: &[SortColumn],
) -> Option<Ordering> {
    for ((a, b), column) in a.iter().zip(b).zip(columns) {
        match compare_terms(a.as_ref(), b.as_ref())? {
            Ordering::Equal => {}
            order => return Some(if column.descending { order.reverse() } else { order }),
        }
    }
    Some(Ordering::Equal)
}
