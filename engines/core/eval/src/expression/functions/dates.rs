//! Functions on dates and times (section 17.4.5). Each also takes the other types that have the
//! field in question, such as `xsd:date` and `xsd:gYear`.

use super::arguments::ValueArguments;
use crate::expression::column::{Texts, Value};
use crate::value::Failure::TypeError;
use crate::value::{Datum, Duration, Moment, MomentKind, Number, Outcome};

pub(super) fn now(row: &ValueArguments, out: &mut Texts) -> Outcome<Value> {
    Ok(out.typed(&humantime::format_rfc3339_micros(row.site.environment.context.now()), "dateTime"))
}

fn moment_that<'a>(row: &ValueArguments<'a>, has: fn(MomentKind) -> bool) -> Outcome<&'a Moment> {
    Some(row.moment(0)?).filter(|moment| has(moment.kind)).ok_or(TypeError)
}

fn integer(value: impl Into<i64>) -> Value {
    Value::Number(Number::Integer(value.into()))
}

pub(super) fn year(row: &ValueArguments, _: &mut Texts) -> Outcome<Value> {
    Ok(integer(moment_that(row, MomentKind::has_year)?.start.year()))
}

pub(super) fn month(row: &ValueArguments, _: &mut Texts) -> Outcome<Value> {
    Ok(integer(moment_that(row, MomentKind::has_month)?.start.month()))
}

pub(super) fn day(row: &ValueArguments, _: &mut Texts) -> Outcome<Value> {
    Ok(integer(moment_that(row, MomentKind::has_day)?.start.day()))
}

pub(super) fn hours(row: &ValueArguments, _: &mut Texts) -> Outcome<Value> {
    Ok(integer(moment_that(row, MomentKind::has_time)?.start.hour()))
}

pub(super) fn minutes(row: &ValueArguments, _: &mut Texts) -> Outcome<Value> {
    Ok(integer(moment_that(row, MomentKind::has_time)?.start.minute()))
}

pub(super) fn seconds(row: &ValueArguments, _: &mut Texts) -> Outcome<Value> {
    moment_that(row, MomentKind::has_time)?.seconds().map(Value::Number)
}

pub(super) fn timezone(row: &ValueArguments, out: &mut Texts) -> Outcome<Value> {
    let zone = row.moment(0)?.start.timezone().ok_or(TypeError)?;
    Ok(out.datum(Datum::Duration(Duration::DayTime(zone))))
}

pub(super) fn timezone_text(row: &ValueArguments, out: &mut Texts) -> Outcome<Value> {
    let zone = row.moment(0)?.start.timezone_offset();
    Ok(out.string(&zone.map(|zone| zone.to_string()).unwrap_or_default(), ""))
}

pub(super) fn adjust(row: &ValueArguments, out: &mut Texts) -> Outcome<Value> {
    let Datum::Duration(zone) = row.value(1)? else { return Err(TypeError) };
    Ok(out.datum(Datum::Moment(row.moment(0)?.adjust(*zone).ok_or(TypeError)?)))
}
