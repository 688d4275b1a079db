//! One spelling for each value, so that terms can be compared by what they mean.

use optbench_api::term;
use optbench_reference::oracle::{Number, Value};
use oxrdf::vocab::xsd;
use oxrdf::{Literal, Term};
use serde::{Deserialize, Serialize};

/// How stored numbers and dates are compared. Computed ones always count by value and type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Spelling {
    /// Literals are compared as the data spells them.
    Exact,
    /// Literals are compared by value, with all integer types as one, since many stores respell
    /// what they load.
    #[default]
    ByValue,
    /// The same, and numbers of all types as one, to `LOOSE_DIGITS` digits.
    AnyNumber,
}

/// QLever keeps each fraction as a double, and writes this many digits of it as a decimal.
const LOOSE_DIGITS: usize = 13;

/// Virtuoso writes this many significant digits of a float or a double.
const CUT_DIGITS: usize = 6;

/// The term text of a float or a double as such a server cuts it, in its spelling by value.
pub(crate) fn cut(text: &[u8], spelling: Spelling) -> Option<String> {
    if !text.ends_with(b"#double>") && !text.ends_with(b"#float>") {
        return None;
    }
    let term = term::parse(text)?;
    let (Term::Literal(literal), Ok(Value::Number(number))) = (&term, Value::of(&term)) else {
        return None;
    };
    let value = Some(number.to_double()).filter(|value| value.is_finite())?;
    respell(format!("\"{value:.*e}\"^^{}", CUT_DIGITS - 1, literal.datatype()).as_bytes(), spelling)
}

/// The term text of a number, boolean or date in its one spelling.
pub(crate) fn respell(text: &[u8], spelling: Spelling) -> Option<String> {
    // Only a typed literal starts with a quote and ends with an IRI.
    if !text.starts_with(b"\"") || !text.ends_with(b">") {
        return None;
    }
    let mut term = term::parse(text)?;
    // QLever writes a small decimal with an exponent, which only a double may have.
    if let (Spelling::AnyNumber, Term::Literal(literal)) = (spelling, &mut term)
        && literal.datatype() == xsd::DECIMAL
        && literal.value().contains(['e', 'E'])
    {
        *literal = Literal::new_typed_literal(literal.value(), xsd::DOUBLE);
    }
    let (Term::Literal(literal), Ok(value)) = (&term, Value::of(&term)) else { return None };
    if let (Spelling::AnyNumber, Value::Number(number)) = (spelling, &value) {
        // A float counts as it is written, and not as the nearest of its type.
        let value = literal.value().trim().parse().unwrap_or_else(|_| number.to_double()) + 0.0;
        let digits = if value.fract() == 0.0 { f64::DIGITS as usize + 2 } else { LOOSE_DIGITS };
        let rounded: f64 = format!("{value:.*e}", digits - 1).parse().ok()?;
        return Some(format!("\"{rounded:e}\"^^{}", xsd::DOUBLE));
    }
    let datatype = match (spelling, &value) {
        (Spelling::ByValue, Value::Number(Number::Integer(_))) => xsd::INTEGER,
        (Spelling::ByValue | Spelling::AnyNumber, Value::DateTime(_)) => xsd::DATE_TIME,
        _ => literal.datatype(),
    };
    // The digests in run folders depend on these forms. Adding zero turns -0 into 0.
    let canonical = match value {
        Value::Number(Number::Float(value)) if value.is_finite() => format!("{:e}", value + 0.0),
        Value::Number(Number::Double(value)) if value.is_finite() => format!("{:e}", value + 0.0),
        _ => value.canonical()?,
    };
    Some(format!("\"{canonical}\"^^{datatype}"))
}
