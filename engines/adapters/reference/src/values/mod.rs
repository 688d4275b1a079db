//! What terms mean: the operand data types of section 17.1.

mod number;
mod numerals;
mod order;
mod rounding;

pub use number::Number;
use optbench_api::Result;
pub use order::Key;
use oxrdf::{Literal, Term};
use oxsdatatypes::{Date, DateTime};
pub use rounding::Bias;

pub(crate) const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

#[derive(Clone, Debug)]
pub enum Value<'a> {
    Blank,
    Iri(&'a str),
    /// A simple literal, which is the same as an `xsd:string`.
    String(&'a str),
    /// A string and its language.
    Tagged(&'a str, &'a str),
    Boolean(bool),
    Number(Number),
    DateTime(DateTime),
    /// An extension (section 17.3.1) that the W3C's tests and every benchmark rely on.
    Date(Date),
    /// A literal of another type, or one whose text is not of its type.
    Unknown(&'a Literal),
}

impl<'a> Value<'a> {
    /// Fails only on a number that is too long.
    pub fn of(term: &'a Term) -> Result<Self> {
        let literal = match term {
            Term::BlankNode(_) => return Ok(Self::Blank),
            Term::NamedNode(iri) => return Ok(Self::Iri(iri.as_str())),
            Term::Literal(literal) => literal,
        };
        let text = literal.value();
        if let Some(language) = literal.language() {
            return Ok(Self::Tagged(text, language));
        }
        Ok(Self::parse(text, xsd_name(literal).unwrap_or_default())?
            .unwrap_or(Self::Unknown(literal)))
    }

    /// The value that `text` has in the XSD type of this name.
    pub(crate) fn parse(text: &'a str, name: &str) -> Result<Option<Self>> {
        Ok(match name {
            "string" => Some(Self::String(text)),
            "boolean" => match text {
                "true" | "1" => Some(Self::Boolean(true)),
                "false" | "0" => Some(Self::Boolean(false)),
                _ => None,
            },
            "dateTime" => text.parse().ok().map(Self::DateTime),
            "dateTimeStamp" => {
                let instant = text.parse::<DateTime>().ok();
                instant.filter(|instant| instant.timezone().is_some()).map(Self::DateTime)
            }
            "date" => text.parse().ok().map(Self::Date),
            _ => Number::parse(text, name)?.map(Self::Number),
        })
    }

    /// The one spelling of a number, boolean or time, as XPath casts it to a string.
    pub fn canonical(&self) -> Option<String> {
        match self {
            Self::Boolean(truth) => Some(truth.to_string()),
            Self::Number(number) => Some(number.to_string()),
            Self::DateTime(instant) => Some(instant.to_string()),
            Self::Date(date) => Some(date.to_string()),
            _ => None,
        }
    }

    /// The effective boolean value (section 17.2.2).
    pub(crate) fn effective_boolean(&self) -> Option<bool> {
        match self {
            Self::Boolean(truth) => Some(*truth),
            Self::String(text) | Self::Tagged(text, _) => Some(!text.is_empty()),
            Self::Number(number) => Some(!number.is_zero_or_nan()),
            Self::Unknown(literal) => {
                let name = xsd_name(literal)?;
                (name == "boolean" || Number::is_type(name)).then_some(false)
            }
            _ => None,
        }
    }

    /// Whether this is a duration, a time of day or a part of a date. Many engines compute with
    /// these, as section 17.3.1 allows, so the reference cannot say what is right.
    pub(crate) fn is_other_temporal(&self) -> bool {
        let Self::Unknown(literal) = self else { return false };
        xsd_name(literal).is_some_and(|name| {
            ["time", "gYear", "gYearMonth", "gMonth", "gMonthDay", "gDay"].contains(&name)
                || ["duration", "dayTimeDuration", "yearMonthDuration"].contains(&name)
        })
    }

    pub(crate) fn is_temporal(&self) -> bool {
        matches!(self, Self::DateTime(_) | Self::Date(_)) || self.is_other_temporal()
    }
}

fn xsd_name(literal: &Literal) -> Option<&str> {
    literal.datatype().as_str().strip_prefix(XSD)
}
