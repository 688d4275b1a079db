//! One spelling for each value, so that terms can be compared by what they mean. Nothing is rounded.

use optbench_api::term;
use optbench_reference::oracle::{Number, Value};
use oxrdf::Term;
use oxrdf::vocab::xsd;
use serde::{Deserialize, Serialize};

/// How stored numbers and dates are compared. Computed ones always count by value and type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Spelling {
    /// As the data spells them.
    Exact,
    /// By value, and all kinds of integer as one, since many stores respell what they load.
    ByValue,
}

/// The term text of a number, boolean or date in its one spelling.
pub(crate) fn respell(text: &[u8], spelling: Spelling) -> Option<String> {
    // Only a typed literal starts with a quote and ends with an IRI.
    if !text.starts_with(b"\"") || !text.ends_with(b">") {
        return None;
    }
    let term = term::parse(text)?;
    let (Term::Literal(literal), Ok(value)) = (&term, Value::of(&term)) else { return None };
    let datatype = match (spelling, &value) {
        (Spelling::ByValue, Value::Number(Number::Integer(_))) => xsd::INTEGER,
        (Spelling::ByValue, Value::DateTime(_)) => xsd::DATE_TIME,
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
