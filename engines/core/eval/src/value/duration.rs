//! The three duration types. SPARQL 1.1 leaves operations on them to extensions (section 17.3.1).

use std::cmp::Ordering;
use std::fmt;

use oxsdatatypes::{self as xsd, DayTimeDuration, YearMonthDuration};

use super::decimal::Decimal;
use super::failure::{Failure, Outcome};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Duration {
    General(xsd::Duration),
    YearMonth(YearMonthDuration),
    DayTime(DayTimeDuration),
}

impl Duration {
    /// Reads a literal of the XSD type `name`.
    pub(super) fn parse(lexical: &str, name: &str) -> Option<Self> {
        match name {
            "duration" => lexical.parse().ok().map(Self::General),
            "yearMonthDuration" => lexical.parse().ok().map(Self::YearMonth),
            "dayTimeDuration" => lexical.parse().ok().map(Self::DayTime),
            _ => None,
        }
    }

    pub(super) fn of_seconds(seconds: &Decimal) -> Outcome<Self> {
        let seconds: xsd::Decimal = seconds.to_string().parse().or(Err(Failure::TypeError))?;
        Ok(Self::DayTime(DayTimeDuration::new(seconds)))
    }

    pub fn type_name(self) -> &'static str {
        match self {
            Self::General(_) => "duration",
            Self::YearMonth(_) => "yearMonthDuration",
            Self::DayTime(_) => "dayTimeDuration",
        }
    }

    pub(super) fn general(self) -> xsd::Duration {
        match self {
            Self::General(duration) => duration,
            Self::YearMonth(duration) => duration.into(),
            Self::DayTime(duration) => duration.into(),
        }
    }

    /// Its whole months, and the time beside them.
    pub(super) fn parts(self) -> (YearMonthDuration, DayTimeDuration) {
        let whole = self.general();
        let months = YearMonthDuration::new(12 * whole.years() + whole.months());
        let time = whole.checked_sub(months).and_then(|rest| rest.try_into().ok());
        (months, time.expect("a duration without its months is a time"))
    }

    /// Keeps the parts that the type `name` has (XPath Functions 3.1, section 19.1.4).
    pub(super) fn cast(self, name: &str) -> Option<Self> {
        match name {
            "duration" => Some(Self::General(self.general())),
            "yearMonthDuration" => Some(Self::YearMonth(self.parts().0)),
            "dayTimeDuration" => Some(Self::DayTime(self.parts().1)),
            _ => None,
        }
    }

    pub(super) fn compare(self, other: Self) -> Option<Ordering> {
        self.general().partial_cmp(&other.general())
    }

    pub(super) fn add(self, other: Self) -> Outcome<Self> {
        let name =
            if self.type_name() == other.type_name() { self.type_name() } else { "duration" };
        let sum = self.general().checked_add(other.general());
        sum.and_then(|sum| Self::General(sum).cast(name)).ok_or(Failure::TypeError)
    }

    pub(super) fn negate(self) -> Outcome<Self> {
        let negated = self.general().checked_neg().map(Self::General);
        negated.and_then(|negated| negated.cast(self.type_name())).ok_or(Failure::TypeError)
    }
}

impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::General(duration) => duration.fmt(f),
            Self::YearMonth(duration) => duration.fmt(f),
            Self::DayTime(duration) => duration.fmt(f),
        }
    }
}
