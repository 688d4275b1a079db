//! Functions on dates and times (section 17.4.5).

use std::time::Duration;

use optbench_api::algebra::Function;
use oxrdf::Term;
use oxsdatatypes::DateTime;

use super::{Outcome, Stop, beyond_the_standard, simple, typed};
use crate::choices::Convention;
use crate::evaluator::Evaluator;
use crate::solution::Shared;
use crate::values::{Number, Value};

impl Evaluator<'_> {
    pub(super) fn now(&self) -> Shared {
        let hours_ago = u64::from(self.choices.follows(Convention::EarlierNow));
        let now = self.context.now() - Duration::from_hours(hours_ago);
        typed(humantime::format_rfc3339_micros(now).to_string(), "dateTime")
    }

    /// As an extension, a date has the parts that it shares with a dateTime.
    pub(super) fn part_of_time(&self, part: &Function, time: &Term) -> Outcome<Shared> {
        use Function::*;
        let instant: DateTime = match Value::of(time)? {
            Value::DateTime(instant) => instant,
            Value::Date(date)
                if !matches!(part, Hours | Minutes | Seconds)
                    && !self.choices.follows(Convention::NoDates) =>
            {
                date.try_into().map_err(|_| Stop::Error)?
            }
            other if other.is_other_temporal() => {
                return Err(beyond_the_standard(format!("{part} of a time or a part of a date")));
            }
            _ => return Err(Stop::Error),
        };
        let integer = |value: i64| self.number(Number::from(value));
        match part {
            Year => integer(instant.year()),
            Month => integer(instant.month().into()),
            Day => integer(instant.day().into()),
            Hours => integer(instant.hour().into()),
            Minutes => integer(instant.minute().into()),
            Seconds => {
                let seconds = Number::parse(&instant.second().to_string(), "decimal")?;
                self.number(seconds.ok_or(Stop::Error)?)
            }
            Timezone => {
                Ok(typed(instant.timezone().ok_or(Stop::Error)?.to_string(), "dayTimeDuration"))
            }
            _ => Ok(simple(
                instant.timezone_offset().map(|zone| zone.to_string()).unwrap_or_default(),
            )),
        }
    }
}
