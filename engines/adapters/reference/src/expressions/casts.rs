//! The constructor functions (section 17.5), which follow XPath's casts.

use bigdecimal::RoundingMode;
use oxrdf::{NamedNode, Term};
use oxsdatatypes::{Date, DateTime};

use super::{Outcome, Stop, beyond_the_standard, boolean, simple, typed};
use crate::evaluator::Evaluator;
use crate::solution::Shared;
use crate::values::{Number, Value, XSD};

/// The standard's seven, and dates as an extension.
const TARGETS: [&str; 8] =
    ["string", "boolean", "integer", "decimal", "float", "double", "dateTime", "date"];

/// The name of the XSD type that a function casts to.
pub(super) fn target(function: &NamedNode) -> Outcome<&str> {
    let name = function.as_str().strip_prefix(XSD).filter(|name| TARGETS.contains(name));
    name.ok_or_else(|| beyond_the_standard(format!("the function {function}")))
}

impl Evaluator<'_> {
    pub(super) fn cast(&self, term: &Term, target: &str) -> Outcome<Shared> {
        let value = match Value::of(term)? {
            Value::String(text) if target != "string" => {
                let trimmed = text.trim_matches([' ', '\t', '\n', '\r']);
                Value::parse(trimmed, target)?.ok_or(Stop::Error)?
            }
            value => value,
        };
        match (target, value) {
            ("string", Value::Iri(text) | Value::String(text) | Value::Tagged(text, _)) => {
                Ok(simple(text))
            }
            ("string", Value::Unknown(literal)) => Ok(simple(literal.value())),
            ("string", value) => value.canonical().map(simple).ok_or(Stop::Error),

            ("boolean", Value::Boolean(truth)) => Ok(boolean(truth)),
            ("boolean", Value::Number(number)) => Ok(boolean(!number.is_zero_or_nan())),

            ("dateTime", Value::DateTime(instant)) => Ok(typed(instant.to_string(), target)),
            ("dateTime", Value::Date(date)) => {
                Ok(typed(DateTime::try_from(date).map_err(|_| Stop::Error)?.to_string(), target))
            }
            ("date", Value::Date(date)) => Ok(typed(date.to_string(), target)),
            ("date", Value::DateTime(instant)) => {
                Ok(typed(Date::try_from(instant).map_err(|_| Stop::Error)?.to_string(), target))
            }

            (_, Value::Boolean(truth)) => self.cast_number(&Number::from(i64::from(truth)), target),
            (_, Value::Number(number)) => self.cast_number(&number, target),
            _ => Err(Stop::Error),
        }
    }

    fn cast_number(&self, number: &Number, target: &str) -> Outcome<Shared> {
        let decimal = || number.to_decimal().ok_or(Stop::Error);
        self.number(match target {
            "integer" => Number::Integer(decimal()?.with_scale_round(0, RoundingMode::Down)),
            "decimal" => Number::Decimal(decimal()?),
            "float" => Number::Float(number.to_float()),
            "double" => Number::Double(number.to_double()),
            _ => return Err(Stop::Error),
        })
    }
}
