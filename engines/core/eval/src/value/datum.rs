//! What a term means to the operators of SPARQL 1.1, section 17.3.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::hash::BuildHasher;

use optbench_api::term::View;

use super::duration::Duration;
use super::failure::{Failure, Outcome};
use super::moment::{Moment, MomentKind};
use super::number::Number;

pub(crate) const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// Where a value lies on one line of numbers. If `<=` holds between two values, it holds between their
/// positions, apart from the rounding to a float.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Position {
    At {
        value: f64,
        is_float: bool,
    },
    /// The value can be compared, but has no place on the line.
    Unknown,
    /// No comparison with it is true.
    Incomparable,
}

#[derive(Clone, Debug)]
pub(crate) enum Datum<'a> {
    /// An error, or an unbound variable.
    Error,
    Blank(&'a str),
    Iri(&'a str),
    /// A string with its language tag, which is empty for `xsd:string`.
    String(Cow<'a, str>, &'a str),
    Boolean(bool),
    Number(Number),
    /// A number beyond the limit on digits, which ends a query that needs its value.
    OverlongNumber,
    Moment(Moment),
    Duration(Duration),
    /// A literal that is ill-formed or of an unknown type, with its datatype.
    Other(Cow<'a, str>, &'a str),
}

impl<'a> Datum<'a> {
    /// Reads [term text](optbench_api::term).
    #[inline]
    pub fn of(text: &'a [u8]) -> Self {
        match View::of(text) {
            None => Self::Error,
            Some(View::Blank(label)) => Self::Blank(label),
            Some(View::Iri(iri)) => Self::Iri(iri),
            Some(View::String(value, language)) => Self::String(value, language),
            Some(View::Typed(lexical, datatype)) => {
                let known = datatype.strip_prefix(XSD).and_then(|name| Self::parse(&lexical, name));
                known.unwrap_or(Self::Other(lexical, datatype))
            }
        }
    }

    /// Reads a literal of the XSD type `name`, if that type is known and has this lexical form.
    #[inline]
    pub(super) fn parse(lexical: &str, name: &str) -> Option<Self> {
        match Number::parse(lexical, name) {
            Ok(number) => return Some(Self::Number(number)),
            Err(Failure::TooManyDigits) => return Some(Self::OverlongNumber),
            Err(_) => {}
        }
        match (name, lexical) {
            ("boolean", "true" | "1") => Some(Self::Boolean(true)),
            ("boolean", "false" | "0") => Some(Self::Boolean(false)),
            ("dateTimeStamp", _) => Moment::parse(lexical, MomentKind::DateTime)
                .filter(|moment| moment.start.timezone_offset().is_some())
                .map(Self::Moment),
            _ => match MomentKind::named(name) {
                Some(kind) => Moment::parse(lexical, kind).map(Self::Moment),
                None => Duration::parse(lexical, name).map(Self::Duration),
            },
        }
    }

    pub fn is_numeric(&self) -> bool {
        matches!(self, Self::Number(_) | Self::OverlongNumber)
    }

    #[inline]
    pub fn number(&self) -> Outcome<&Number> {
        match self {
            Self::Number(number) => Ok(number),
            Self::OverlongNumber => Err(Failure::TooManyDigits),
            _ => Err(Failure::TypeError),
        }
    }

    /// Returns both values as numbers. If one is no number, that type error takes precedence over
    /// the other being too long.
    #[inline]
    pub fn numbers<'n>(&'n self, other: &'n Self) -> Outcome<(&'n Number, &'n Number)> {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => Ok((a, b)),
            _ if self.is_numeric() && other.is_numeric() => Err(Failure::TooManyDigits),
            _ => Err(Failure::TypeError),
        }
    }

    /// The effective boolean value (section 17.2.2), with `None` for a type error.
    pub fn truth(&self) -> Option<bool> {
        match self {
            Self::Boolean(truth) => Some(*truth),
            Self::Number(number) => Some(number.is_true()),
            Self::OverlongNumber => Some(true),
            Self::String(value, _) => Some(!value.is_empty()),
            Self::Other(_, datatype) => {
                // An ill-formed boolean or number is false.
                let name = datatype.strip_prefix(XSD)?;
                (name == "boolean" || Number::is_type(name)).then_some(false)
            }
            _ => None,
        }
    }

    /// Evaluates SPARQL's `=`.
    #[inline]
    pub fn equals(&self, other: &Self) -> Outcome<bool> {
        Ok(match (self, other) {
            (Self::Error, _) | (_, Self::Error) => return Err(Failure::TypeError),
            (Self::Blank(a), Self::Blank(b)) | (Self::Iri(a), Self::Iri(b)) => a == b,
            (Self::String(a, language), Self::String(b, other)) => a == b && language == other,
            (Self::Boolean(a), Self::Boolean(b)) => a == b,
            _ if self.is_numeric() && other.is_numeric() => {
                self.is_ordered(other, Ordering::is_eq)?
            }
            (Self::Moment(a), Self::Moment(b)) if a.kind == b.kind => match a.compare(b) {
                None if matches!(a.kind, MomentKind::DateTime | MomentKind::Date) => {
                    return Err(Failure::TypeError);
                }
                order => order == Some(Ordering::Equal),
            },
            (Self::Duration(a), Self::Duration(b)) => a.general() == b.general(),
            (Self::Other(a, datatype), Self::Other(b, other)) if a == b && datatype == other => {
                true
            }
            // An unknown literal may have any value that a typed literal can have.
            (Self::Other(..), known) | (known, Self::Other(..)) => match known {
                Self::Blank(_) | Self::Iri(_) => false,
                Self::String(_, language) if !language.is_empty() => false,
                _ => return Err(Failure::TypeError),
            },
            _ => false,
        })
    }

    pub fn position(&self) -> Position {
        match self {
            Self::Error | Self::Blank(_) | Self::Iri(_) => Position::Incomparable,
            Self::Number(number) if number.to_f64().is_nan() => Position::Incomparable,
            Self::Number(number) => Position::At {
                value: number.to_f64(),
                is_float: matches!(number, Number::Float(_)),
            },
            Self::Moment(moment) if let Ok(seconds) = moment.timeline() => {
                Position::At { value: seconds.to_f64(), is_float: false }
            }
            _ => Position::Unknown,
        }
    }

    /// As [`Self::equality_hash`], but it tells large numbers apart. So it has no hash for a float,
    /// which many of those equal.
    pub fn precise_equality_hash(&self) -> Option<u64> {
        match self {
            Self::Number(Number::Float(_)) => None,
            Self::Number(number) => Some(
                foldhash::fast::FixedState::default().hash_one((number.to_f64() + 0.0).to_bits()),
            ),
            _ => self.equality_hash(),
        }
    }

    /// A hash on which any two values agree that `=` finds equal. `None` for a number so near the
    /// middle of two floats that it equals one as a float, and rounds to the other as a double.
    pub fn equality_hash(&self) -> Option<u64> {
        let hasher = foldhash::fast::FixedState::default();
        Some(match self {
            Self::Blank(text) | Self::Iri(text) => hasher.hash_one(text),
            Self::String(text, _) | Self::Other(text, _) => hasher.hash_one(text),
            Self::Number(number) => {
                // Comparing with a float rounds any number to one. Adding zero turns -0 into 0.
                let [direct, by_double] =
                    [number.to_f32(), number.to_f64() as f32].map(|float| float + 0.0);
                let bits = if direct.is_nan() { 0 } else { direct.to_bits() };
                return (direct == by_double || direct.is_nan()).then(|| hasher.hash_one(bits));
            }
            Self::Moment(moment) => {
                hasher.hash_one(moment.timeline().map_or(0, |seconds| seconds.to_f64().to_bits()))
            }
            Self::Boolean(truth) => hasher.hash_one(truth),
            Self::Error | Self::OverlongNumber | Self::Duration(_) => 0,
        })
    }

    /// Evaluates `<`, `<=`, `>` or `>=`. `holds` tells which orderings make it true.
    #[inline]
    pub fn is_ordered(&self, other: &Self, holds: impl Fn(Ordering) -> bool) -> Outcome<bool> {
        let order = match (self, other) {
            (Self::String(a, language), Self::String(b, other)) if language == other => {
                Some(a.cmp(b))
            }
            (Self::Boolean(a), Self::Boolean(b)) => Some(a.cmp(b)),
            (Self::Moment(a), Self::Moment(b)) => a.compare(b),
            (Self::Duration(a), Self::Duration(b)) => a.compare(*b),
            _ => {
                // Comparing with NaN is false, and no error.
                let (a, b) = self.numbers(other)?;
                return Ok(a.compare(b).is_some_and(holds));
            }
        };
        order.map(holds).ok_or(Failure::TypeError)
    }

    #[inline]
    pub fn add(&self, other: &Self) -> Outcome<Self> {
        match (self, other) {
            (Self::Moment(a), Self::Duration(b)) => a.add(*b).map(Self::Moment),
            (Self::Duration(a), Self::Duration(b)) => a.add(*b).map(Self::Duration),
            _ => self.numbers(other).and_then(|(a, b)| a.add(b)).map(Self::Number),
        }
    }

    #[inline]
    pub fn subtract(&self, other: &Self) -> Outcome<Self> {
        match (self, other) {
            (Self::Moment(a), Self::Moment(b)) => a.since(b).map(Self::Duration),
            (_, Self::Duration(_)) => self.add(&other.negate()?),
            _ => self.numbers(other).and_then(|(a, b)| a.subtract(b)).map(Self::Number),
        }
    }

    #[inline]
    pub fn multiply(&self, other: &Self) -> Outcome<Self> {
        self.numbers(other).and_then(|(a, b)| a.multiply(b)).map(Self::Number)
    }

    #[inline]
    pub fn divide(&self, other: &Self) -> Outcome<Self> {
        self.numbers(other).and_then(|(a, b)| a.divide(b)).map(Self::Number)
    }

    /// Unary `+`.
    pub fn plus(&self) -> Outcome<Self> {
        match self {
            Self::Duration(_) => Ok(self.clone()),
            _ => self.number().cloned().map(Self::Number),
        }
    }

    pub fn negate(&self) -> Outcome<Self> {
        match self {
            Self::Duration(duration) => duration.negate().map(Self::Duration),
            _ => self.number()?.negate().map(Self::Number),
        }
    }
}
