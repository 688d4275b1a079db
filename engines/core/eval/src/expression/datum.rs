//! What a term means to the operators of SPARQL 1.1, section 17.3.

use std::borrow::Cow;
use std::cmp::Ordering;

use optbench_api::term::View;
use oxsdatatypes::{Date, DateTime};

use super::Number;

pub(super) const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

#[derive(Clone, Debug)]
pub(super) enum Datum<'a> {
    Error,
    Blank(&'a str),
    Iri(&'a str),
    /// With its language tag, which is empty for `xsd:string`.
    String(Cow<'a, str>, &'a str),
    Boolean(bool),
    Number(Number),
    DateTime(DateTime),
    Date(Date),
    /// Any other literal, with its datatype.
    Other(Cow<'a, str>, &'a str),
}

impl<'a> Datum<'a> {
    #[inline]
    pub fn of(text: &'a [u8]) -> Self {
        match View::of(text) {
            None => Self::Error,
            Some(View::Blank(label)) => Self::Blank(label),
            Some(View::Iri(iri)) => Self::Iri(iri),
            Some(View::String(value, language)) => Self::String(value, language),
            Some(View::Typed(lexical, datatype)) => {
                let known = datatype.strip_prefix(XSD).and_then(|name| match (name, &*lexical) {
                    ("boolean", "true" | "1") => Some(Self::Boolean(true)),
                    ("boolean", "false" | "0") => Some(Self::Boolean(false)),
                    ("dateTime" | "dateTimeStamp", _) => lexical.parse().ok().map(Self::DateTime),
                    ("date", _) => lexical.parse().ok().map(Self::Date),
                    _ => Number::parse(&lexical, name)?.map(Self::Number),
                });
                known.unwrap_or(Self::Other(lexical, datatype))
            }
        }
    }

    pub fn number(&self) -> Option<Number> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    /// Whether this is a time, a duration or a part of a date, which spareval can compare.
    pub fn is_rare_temporal(&self) -> bool {
        let is_rare =
            |name: &str| name == "time" || name.starts_with('g') || name.ends_with("uration");
        matches!(self, Self::Other(_, datatype) if datatype.strip_prefix(XSD).is_some_and(is_rare))
    }

    pub fn is_temporal(&self) -> bool {
        matches!(self, Self::DateTime(_) | Self::Date(_)) || self.is_rare_temporal()
    }

    /// The effective boolean value (section 17.2.2).
    pub fn truth(&self) -> Option<bool> {
        match self {
            Self::Boolean(truth) => Some(*truth),
            Self::Number(number) => Some(number.is_true()),
            Self::String(value, _) => Some(!value.is_empty()),
            Self::Other(lexical, datatype) => {
                let name = datatype.strip_prefix(XSD)?;
                // A malformed boolean or number is false. One that is only too long is not.
                let is_long = name == "integer"
                    && lexical.parse::<f64>().is_ok_and(|value| value.abs() > 9e18);
                (name == "boolean" || Number::parse("", name).is_some()).then_some(is_long)
            }
            _ => None,
        }
    }

    /// `=`, with `None` for a type error.
    #[inline]
    pub fn equals(&self, other: &Self) -> Option<bool> {
        match (self, other) {
            (Self::Error, _) | (_, Self::Error) => None,
            (Self::Blank(a), Self::Blank(b)) | (Self::Iri(a), Self::Iri(b)) => Some(a == b),
            (Self::String(a, language), Self::String(b, other)) => {
                Some(a == b && language == other)
            }
            (Self::Boolean(a), Self::Boolean(b)) => Some(a == b),
            (Self::Number(a), Self::Number(b)) => Some(a.compare(*b) == Some(Ordering::Equal)),
            (Self::DateTime(a), Self::DateTime(b)) => a.partial_cmp(b).map(Ordering::is_eq),
            (Self::Date(a), Self::Date(b)) => a.partial_cmp(b).map(Ordering::is_eq),
            (Self::Other(a, datatype), Self::Other(b, other)) if a == b && datatype == other => {
                Some(true)
            }
            // An unknown literal may have any value that a typed literal can have.
            (Self::Other(..), known) | (known, Self::Other(..)) => match known {
                Self::Blank(_) | Self::Iri(_) => Some(false),
                Self::String(_, language) if !language.is_empty() => Some(false),
                _ => None,
            },
            _ => Some(false),
        }
    }

    /// Whether the order of two values is one that `holds`, with `None` for a type error.
    #[inline]
    pub fn is_ordered(&self, other: &Self, holds: impl Fn(Ordering) -> bool) -> Option<bool> {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => Some(a.compare(*b).is_some_and(holds)),
            (Self::String(a, language), Self::String(b, other)) if language == other => {
                Some(holds(a.cmp(b)))
            }
            (Self::Boolean(a), Self::Boolean(b)) => Some(holds(a.cmp(b))),
            (Self::DateTime(a), Self::DateTime(b)) => a.partial_cmp(b).map(holds),
            (Self::Date(a), Self::Date(b)) => a.partial_cmp(b).map(holds),
            // Section 17.3.1 lets an engine replace a type error. This follows the reference.
            _ => self.equals(other).filter(|&equal| equal).map(|_| holds(Ordering::Equal)),
        }
    }
}
