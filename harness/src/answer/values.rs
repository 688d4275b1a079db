//! One spelling for each value, so that terms can be compared by what they mean.

use optbench_api::term::View;
use oxsdatatypes::{Date, DateTime};

use super::order::XSD;

const INTEGERS: [&str; 12] = [
    "long",
    "int",
    "short",
    "byte",
    "unsignedLong",
    "unsignedInt",
    "unsignedShort",
    "unsignedByte",
    "positiveInteger",
    "nonNegativeInteger",
    "negativeInteger",
    "nonPositiveInteger",
];

/// For a number or boolean. Fractions keep the digits that survive summing in any order.
pub(super) fn computed(text: &[u8]) -> Option<String> {
    let View::Typed(lexical, datatype) = View::of(text)? else { return None };
    let rounded = |digits: usize| {
        lexical.parse::<f64>().ok().map(|value| format!("{:.digits$e}", value + 0.0))
    };
    let value = match datatype.strip_prefix(XSD)? {
        "integer" => lexical.parse::<i128>().ok()?.to_string(),
        "decimal" => rounded(13)?.parse::<f64>().ok()?.to_string(),
        "double" => rounded(9)?.parse::<f64>().ok().map(|value| format!("{value:e}"))?,
        "float" => rounded(4)?.parse::<f64>().ok().map(|value| format!("{value:e}"))?,
        "boolean" => {
            ["false", "true"][lexical.parse::<usize>().ok().filter(|&bit| bit < 2)?].to_owned()
        }
        _ => return None,
    };
    Some(format!("\"{value}\"^^<{datatype}>"))
}

/// Also covers what else stores respell as they load it: dates, and the kinds of integer.
pub(super) fn stored(text: &[u8]) -> Option<String> {
    let View::Typed(lexical, datatype) = View::of(text)? else { return None };
    let (value, name) = match datatype.strip_prefix(XSD)? {
        "dateTime" => (lexical.parse::<DateTime>().ok()?.to_string(), "dateTime"),
        "date" => (lexical.parse::<Date>().ok()?.to_string(), "date"),
        name if INTEGERS.contains(&name) => (lexical.parse::<i128>().ok()?.to_string(), "integer"),
        _ => return computed(text),
    };
    Some(format!("\"{value}\"^^<{XSD}{name}>"))
}
