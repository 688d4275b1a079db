//! The operator table (section 17.3).

use std::cmp::Ordering;

use optbench_api::algebra::Operator;
use oxrdf::Term;
use oxsdatatypes::{DateTime, TimezoneOffset};

use super::{Outcome, Stop, beyond_the_standard, boolean};
use crate::choices::{Convention, Site};
use crate::evaluator::Evaluator;
use crate::solution::Shared;
use crate::values::{Number, Value};

/// How the table compares two values.
enum Comparison {
    Ordered(Ordering),
    /// One is NaN, so every comparison is false.
    Unordered,
    /// The table has no entry for their types.
    NotInTable,
}

impl Evaluator<'_> {
    pub(super) fn operator(
        &self,
        operator: &Operator,
        operands: &[&Term],
        site: Site,
    ) -> Outcome<Shared> {
        let outcome = self.by_table(operator, operands, site);
        if matches!(outcome, Err(Stop::Error)) && numbers(operands).is_err() {
            self.has_left_the_table.set(true);
        }
        outcome
    }

    fn by_table(&self, operator: &Operator, operands: &[&Term], site: Site) -> Outcome<Shared> {
        match (operator, operands) {
            (Operator::SameTerm, [a, b]) => Ok(boolean(a == b)),
            (Operator::Equal, [a, b]) => self.equals(a, b).map(boolean),
            (Operator::Less, [a, b]) => self.is_ordered(a, b, Ordering::is_lt),
            (Operator::LessOrEqual, [a, b]) => self.is_ordered(a, b, Ordering::is_le),
            (Operator::Greater, [a, b]) => self.is_ordered(a, b, Ordering::is_gt),
            (Operator::GreaterOrEqual, [a, b]) => self.is_ordered(a, b, Ordering::is_ge),
            _ => match (operator, &numbers(operands)?[..]) {
                (Operator::UnaryPlus, [a]) => self.number(a.clone()),
                (Operator::UnaryMinus, [a]) => self.number(a.negate()),
                (Operator::Add, [a, b]) => self.number(a.add(b)),
                (Operator::Subtract, [a, b]) => self.number(a.subtract(b)),
                (Operator::Multiply, [a, b]) => self.number(a.multiply(b)),
                (Operator::Divide, [a, b]) => self.divide(a, b, site),
                _ => Err(beyond_the_standard(format!("{operator:?}"))),
            },
        }
    }

    pub(crate) fn divide(&self, a: &Number, b: &Number, site: Site) -> Outcome<Shared> {
        let quotient = a.divide(b).ok_or(Stop::Error)?;
        self.number(match quotient.error_of_dividing() {
            Some(error) => quotient.biased(self.choices.bias(site), error),
            None => quotient,
        })
    }

    /// Values in the table compare as values, and all else by RDFterm-equal (section 17.4.1.7).
    pub(super) fn equals(&self, a: &Term, b: &Term) -> Outcome<bool> {
        if !a.is_literal() || !b.is_literal() {
            return Ok(a == b);
        }
        let values = [Value::of(a)?, Value::of(b)?];
        match self.compare(&values[0], &values[1])? {
            Comparison::Ordered(order) => Ok(order.is_eq()),
            Comparison::Unordered => Ok(false),
            Comparison::NotInTable if a == b => Ok(true),
            Comparison::NotInTable => {
                // A literal of an unknown type may have any value but a string with a language.
                let surely_differ = values.iter().any(|value| matches!(value, Value::Tagged(..)))
                    || values.iter().all(|value| !matches!(value, Value::Unknown(_)));
                if surely_differ && self.has_extensions() { Ok(false) } else { Err(Stop::Error) }
            }
        }
    }

    fn is_ordered(&self, a: &Term, b: &Term, holds: fn(Ordering) -> bool) -> Outcome<Shared> {
        match self.compare(&Value::of(a)?, &Value::of(b)?)? {
            Comparison::Ordered(order) => Ok(boolean(holds(order))),
            Comparison::Unordered => Ok(boolean(false)),
            Comparison::NotInTable => Err(Stop::Error),
        }
    }

    fn compare(&self, a: &Value, b: &Value) -> Outcome<Comparison> {
        let first_instant = |date| DateTime::try_from(date).map_err(|_| Stop::Error);
        Ok(Comparison::Ordered(match (a, b) {
            (Value::Number(a), Value::Number(b)) => match a.compare(b) {
                Some(order) => order,
                None => return Ok(Comparison::Unordered),
            },
            (Value::String(a), Value::String(b)) => a.cmp(b),
            (Value::Boolean(a), Value::Boolean(b)) => a.cmp(b),
            (Value::DateTime(a), Value::DateTime(b)) => self.compare_instants(*a, *b)?,
            (Value::Date(_), Value::Date(_)) if self.choices.follows(Convention::NoDates) => {
                return Err(Stop::Error);
            }
            (Value::Date(a), Value::Date(b)) => {
                self.compare_instants(first_instant(*a)?, first_instant(*b)?)?
            }
            (Value::Tagged(a, language), Value::Tagged(b, other))
                if language == other && self.has_extensions() =>
            {
                a.cmp(b)
            }
            _ if a.is_other_temporal() && b.is_other_temporal() => {
                return Err(beyond_the_standard("comparing durations, times or parts of dates"));
            }
            _ => return Ok(Comparison::NotInTable),
        }))
    }

    fn compare_instants(&self, a: DateTime, b: DateTime) -> Outcome<Ordering> {
        let in_utc = |instant: DateTime| instant.adjust(Some(TimezoneOffset::UTC));
        match a.partial_cmp(&b) {
            Some(order) => Ok(order),
            None if self.choices.follows(Convention::ImplicitTimezone) => {
                in_utc(a).partial_cmp(&in_utc(b)).ok_or(Stop::Error)
            }
            None => Err(Stop::Error),
        }
    }

    fn has_extensions(&self) -> bool {
        !self.choices.follows(Convention::NoExtensions)
    }
}

fn numbers(operands: &[&Term]) -> Outcome<Vec<Number>> {
    let values = operands.iter().map(|operand| Value::of(operand));
    let values: Vec<Value> = values.collect::<Result<_, _>>()?;
    let is_quantity = |value: &Value| value.is_temporal() || matches!(value, Value::Number(_));
    if values.iter().any(Value::is_other_temporal) && values.iter().all(is_quantity)
        || values.len() == 2 && values.iter().all(Value::is_temporal)
    {
        return Err(beyond_the_standard("arithmetic on dates, times and durations"));
    }
    let number =
        |value| if let Value::Number(number) = value { Ok(number) } else { Err(Stop::Error) };
    values.into_iter().map(number).collect()
}
