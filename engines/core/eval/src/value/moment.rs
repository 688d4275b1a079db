//! `xsd:dateTime`, and the seven types that leave some of its fields out.
//!
//! Each is held as the instant at which it starts (XPath Functions 3.1, section 9.4).
//! `oxsdatatypes` does the calendar, in whole seconds. Their fraction is kept here, as it may
//! have more digits than that crate holds.

use std::cmp::Ordering;
use std::fmt;

use oxsdatatypes::{self as xsd, DateTime, DayTimeDuration, TimezoneOffset};

use super::decimal::{Decimal, Rounding};
use super::duration::Duration;
use super::failure::{Failure, Outcome};
use super::number::Number;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum MomentKind {
    DateTime,
    Date,
    Time,
    YearMonth,
    Year,
    MonthDay,
    Month,
    Day,
}

impl MomentKind {
    pub(super) fn named(name: &str) -> Option<Self> {
        use MomentKind::*;
        let all = [DateTime, Date, Time, YearMonth, Year, MonthDay, Month, Day];
        all.into_iter().find(|kind| kind.type_name() == name)
    }

    pub fn type_name(self) -> &'static str {
        match self {
            Self::DateTime => "dateTime",
            Self::Date => "date",
            Self::Time => "time",
            Self::YearMonth => "gYearMonth",
            Self::Year => "gYear",
            Self::MonthDay => "gMonthDay",
            Self::Month => "gMonth",
            Self::Day => "gDay",
        }
    }

    /// Returns the prefix of this kind's lexical forms, and the texts to put before and after the
    /// rest of one to make it a dateTime.
    fn padding(self) -> [&'static str; 3] {
        match self {
            Self::DateTime => ["", "", ""],
            Self::Date => ["", "", "T00:00:00"],
            Self::Time => ["", "1972-12-31T", ""],
            Self::YearMonth => ["", "", "-01T00:00:00"],
            Self::Year => ["", "", "-01-01T00:00:00"],
            Self::MonthDay => ["--", "1972-", "T00:00:00"],
            Self::Month => ["--", "1972-", "-01T00:00:00"],
            Self::Day => ["---", "1972-12-", "T00:00:00"],
        }
    }

    pub fn has_year(self) -> bool {
        matches!(self, Self::DateTime | Self::Date | Self::YearMonth | Self::Year)
    }

    pub fn has_month(self) -> bool {
        !matches!(self, Self::Time | Self::Year | Self::Day)
    }

    pub fn has_day(self) -> bool {
        matches!(self, Self::DateTime | Self::Date | Self::MonthDay | Self::Day)
    }

    pub fn has_time(self) -> bool {
        matches!(self, Self::DateTime | Self::Time)
    }

    fn fields(self) -> [bool; 4] {
        [self.has_year(), self.has_month(), self.has_day(), self.has_time()]
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Moment {
    pub kind: MomentKind,
    /// The start is cut to whole seconds.
    pub start: DateTime,
    /// The fraction is boxed, so that it does not enlarge the values of other types.
    fraction: Option<Box<Decimal>>,
}

impl Moment {
    pub(super) fn parse(lexical: &str, kind: MomentKind) -> Option<Self> {
        let [marker, before, after] = kind.padding();
        let (local, zone) = split_zone(lexical.strip_prefix(marker)?);
        let (whole, fraction) = match local.find('.') {
            Some(point) if kind.has_time() && !local.ends_with('.') => {
                let fraction = Decimal::parse(&local[point..]).ok()?;
                (&local[..point], (fraction != 0.into()).then(|| Box::new(fraction)))
            }
            _ => (local, None),
        };
        // A zone must come last, and only once.
        if !split_zone(whole).1.is_empty() {
            return None;
        }
        let start: DateTime = if kind == MomentKind::DateTime && fraction.is_none() {
            lexical.parse().ok()?
        } else {
            [before, whole, after, zone].concat().parse().ok()?
        };
        if kind.has_time() && whole.ends_with("24:00:00") {
            // 24:00:00 is the next day's first instant, but a time has no next day.
            return Self { kind, start, fraction: None }
                .with_kind(kind)
                .filter(|_| fraction.is_none());
        }
        Some(Self { kind, start, fraction })
    }

    /// Forgets the fields that `kind` lacks.
    fn with_kind(self, kind: MomentKind) -> Option<Self> {
        let moment = Self { kind, ..self };
        if kind == MomentKind::DateTime {
            Some(moment)
        } else {
            Self::parse(&moment.to_string(), kind)
        }
    }

    /// A cast may drop fields. It adds none, except midnight to a date.
    pub(super) fn cast(&self, kind: MomentKind) -> Option<Self> {
        let mut fields = self.kind.fields().into_iter().zip(kind.fields());
        let is_allowed = fields.all(|(has, needs)| has || !needs)
            || (self.kind, kind) == (MomentKind::Date, MomentKind::DateTime);
        is_allowed.then(|| self.clone().with_kind(kind))?
    }

    fn fraction(&self) -> Decimal {
        self.fraction.as_deref().cloned().unwrap_or(0.into())
    }

    /// The seconds within its minute, with their fraction.
    pub fn seconds(&self) -> Outcome<Number> {
        decimal(self.start.second()).add(&self.fraction()).map(Number::Decimal)
    }

    /// XML Schema's order: one without a zone may be up to 14 hours either side of UTC.
    pub(super) fn compare(&self, other: &Self) -> Option<Ordering> {
        if self.kind != other.kind {
            return None;
        }
        if self.start.timezone_offset().is_some() == other.start.timezone_offset().is_some() {
            let whole = self.start.partial_cmp(&other.start)?;
            return Some(whole.then_with(|| self.fraction.cmp(&other.fraction)));
        }
        let distance = self.timeline().ok()?.subtract(&other.timeline().ok()?).ok()?;
        let [ahead, behind] = [14, -14].map(|hours| distance.cmp(&Decimal::from(hours * 3600)));
        (ahead == behind).then_some(ahead)
    }

    /// Seconds since 1970, reading one without a zone as UTC.
    pub(super) fn timeline(&self) -> Outcome<Decimal> {
        static EPOCH: std::sync::LazyLock<DateTime> = std::sync::LazyLock::new(|| {
            "1970-01-01T00:00:00Z".parse().expect("the epoch is a dateTime")
        });
        let zoned = self.start.adjust(Some(TimezoneOffset::UTC));
        let whole = zoned.and_then(|start| start.checked_sub(*EPOCH)).ok_or(Failure::TypeError)?;
        decimal(whole.as_seconds()).add(&self.fraction())
    }

    fn has_arithmetic(&self) -> bool {
        self.kind.has_time() || self.kind == MomentKind::Date
    }

    pub(super) fn add(&self, duration: Duration) -> Outcome<Self> {
        let is_meaningless =
            self.kind == MomentKind::Time && matches!(duration, Duration::YearMonth(_));
        if !self.has_arithmetic() || is_meaningless {
            return Err(Failure::TypeError);
        }
        let (months, time) = duration.parts();
        let seconds = decimal(time.as_seconds()).add(&self.fraction())?;
        let whole = seconds.round(Rounding::Floor)?;
        let fraction = Some(seconds.subtract(&whole)?).filter(|rest| *rest != 0.into());
        let moved = || {
            let start = self.start.checked_add_year_month_duration(months)?;
            let start =
                start.checked_add_day_time_duration(DayTimeDuration::new(whole.to_i64()?))?;
            Self { kind: self.kind, start, fraction: fraction.map(Box::new) }.with_kind(self.kind)
        };
        moved().ok_or(Failure::TypeError)
    }

    /// The time from `earlier` to this one. Both have a zone, or neither.
    pub(super) fn since(&self, earlier: &Self) -> Outcome<Duration> {
        let has_zone = |moment: &Self| moment.start.timezone_offset().is_some();
        if self.kind != earlier.kind
            || !self.has_arithmetic()
            || has_zone(self) != has_zone(earlier)
        {
            return Err(Failure::TypeError);
        }
        Duration::of_seconds(&self.timeline()?.subtract(&earlier.timeline()?)?)
    }

    /// The same instant in another zone, or the same fields if it has none.
    pub fn adjust(&self, zone: Duration) -> Option<Self> {
        let start = self.start.adjust(Some(zone.general().try_into().ok()?))?;
        Self { start, ..self.clone() }.with_kind(self.kind)
    }
}

/// `oxsdatatypes` counts in units of 10^-18.
fn decimal(seconds: xsd::Decimal) -> Decimal {
    Decimal::Short { units: i128::from_be_bytes(seconds.to_be_bytes()), scale: 18 }
}

fn split_zone(lexical: &str) -> (&str, &str) {
    let length = match lexical.as_bytes() {
        [.., b'Z'] => 1,
        [.., b'+' | b'-', _, _, b':', _, _] => 6,
        _ => 0,
    };
    lexical.split_at(lexical.len() - length)
}

/// The canonical form, in the zone that it has.
impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, start) = (self.kind, self.start);
        f.write_str(kind.padding()[0])?;
        if kind.has_year() {
            write!(f, "{}{:04}", if start.year() < 0 { "-" } else { "" }, start.year().abs())?;
        }
        if kind.has_month() {
            write!(f, "{}{:02}", if kind.has_year() { "-" } else { "" }, start.month())?;
        }
        if kind.has_day() {
            write!(f, "{}{:02}", if kind.has_month() { "-" } else { "" }, start.day())?;
        }
        if kind.has_time() {
            let separator = if kind.has_day() { "T" } else { "" };
            let seconds = start.second().to_string();
            write!(f, "{separator}{:02}:{:02}:{seconds:0>2}", start.hour(), start.minute())?;
            f.write_str(self.fraction().to_string().trim_start_matches('0'))?;
        }
        start.timezone_offset().map_or(Ok(()), |zone| zone.fmt(f))
    }
}
