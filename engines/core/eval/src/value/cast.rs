//! XSD constructor functions (SPARQL 1.1, section 17.5; XPath Functions 3.1, section 19).

use std::borrow::Cow;

use super::datum::{Datum, XSD};
use super::decimal::Rounding;
use super::failure::{Failure, Outcome};
use super::moment::MomentKind;
use super::number::{Number, integer_bounds};

/// Casts to the type with the IRI `datatype`.
pub(crate) fn cast<'a>(source: &Datum<'a>, datatype: &'a str) -> Outcome<Datum<'a>> {
    let name = datatype.strip_prefix(XSD).ok_or(Failure::TypeError)?;
    if name == "string" {
        return Ok(Datum::String(to_string(source)?, ""));
    }
    let result = match source {
        Datum::String(lexical, "") => {
            Datum::parse(lexical.trim_matches([' ', '\t', '\n', '\r']), name)
        }
        Datum::Boolean(truth) => of_number(&Number::Integer((*truth).into()), name)?,
        Datum::Number(_) | Datum::OverlongNumber => of_number(source.number()?, name)?,
        Datum::Moment(moment) => {
            MomentKind::named(name).and_then(|kind| moment.cast(kind)).map(Datum::Moment)
        }
        Datum::Duration(duration) => duration.cast(name).map(Datum::Duration),
        _ => None,
    };
    // A value does not remember a derived type, so such a result is given as a literal.
    let is_derived = name == "dateTimeStamp" || name != "integer" && integer_bounds(name).is_some();
    match result.ok_or(Failure::TypeError)? {
        Datum::OverlongNumber => Err(Failure::TooManyDigits),
        value if is_derived => Ok(Datum::Other(to_string(&value)?, datatype)),
        value => Ok(value),
    }
}

fn of_number<'a>(number: &Number, name: &str) -> Outcome<Option<Datum<'a>>> {
    let converted = match name {
        "boolean" => return Ok(Some(Datum::Boolean(number.is_true()))),
        "double" => Number::Double(number.to_f64()),
        "float" => Number::Float(number.to_f32()),
        "decimal" => Number::Decimal(number.to_decimal()?),
        "integer" => Number::integer(number.to_decimal()?.round(Rounding::TowardZero)?),
        _ => Number::parse(&number.to_decimal()?.round(Rounding::TowardZero)?.to_string(), name)?,
    };
    Ok(Some(Datum::Number(converted)))
}

/// A value gives its canonical spelling. The standard's table has no row for a tagged string or
/// an unknown literal. They give their lexical form, which queries in the wild rely on.
fn to_string<'a>(source: &Datum<'a>) -> Outcome<Cow<'a, str>> {
    Ok(match source {
        Datum::Error | Datum::Blank(_) => return Err(Failure::TypeError),
        Datum::Iri(iri) => (*iri).into(),
        Datum::String(lexical, _) | Datum::Other(lexical, _) => lexical.clone(),
        Datum::Boolean(truth) => truth.to_string().into(),
        Datum::Number(_) | Datum::OverlongNumber => source.number()?.to_string().into(),
        Datum::Moment(moment) => moment.to_string().into(),
        Datum::Duration(duration) => duration.to_string().into(),
    })
}
