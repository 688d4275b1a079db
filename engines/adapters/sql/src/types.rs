//! The types of columns whose values SQL compares and computes exactly as SPARQL does.

use optbench_api::term::View;
use oxrdf::vocab::xsd;
use oxsdatatypes::{Date, DateTime};
use serde::{Deserialize, Serialize};

/// Spark rounds a product of decimals that needs more digits than about this.
const MAX_DIGITS: u32 = 36;
/// This many digits fit a `BIGINT`, and a fast decimal.
const SHORT_DIGITS: u32 = 18;
/// No sum of doubles below this overflows.
const MAX_DOUBLE: f64 = 1e200;

/// The type that all terms of a column have. The variants' names appear in a range's metadata.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Type {
    Iri,
    /// Without a language, and without escapes, so that the texts sort as the strings do.
    String,
    Integer {
        digits: u32,
    },
    Decimal {
        digits: u32,
        scale: u32,
    },
    Double,
    /// A date without a time zone.
    Date,
    DateTime,
    UtcDateTime,
}

impl Type {
    /// The type of a [term text](optbench_api::term).
    pub fn of(text: &[u8]) -> Option<Self> {
        let (lexical, datatype) = match View::of(text)? {
            View::Iri(_) => return Some(Self::Iri),
            View::String(_, "") => return (!text.contains(&b'\\')).then_some(Self::String),
            View::Typed(lexical, datatype) => (lexical, datatype),
            _ => return None,
        };
        let is = |known: oxrdf::NamedNodeRef| known.as_str() == datatype;
        let unsigned = lexical.strip_prefix('-').unwrap_or(&lexical);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let is_plain = !whole.is_empty()
            && [whole, fraction].concat().bytes().all(|byte| byte.is_ascii_digit());
        let (digits, scale) = (whole.len() as u32, fraction.len() as u32);
        let is_common_day = lexical.starts_with(['1', '2']) && lexical.get(4..5) == Some("-");
        if is(xsd::INTEGER) || is(xsd::LONG) || is(xsd::INT) && digits < 10 {
            (is_plain && whole == unsigned && digits <= SHORT_DIGITS)
                .then_some(Self::Integer { digits })
        } else if is(xsd::DECIMAL) {
            (is_plain && digits + scale <= SHORT_DIGITS).then_some(Self::Decimal { digits, scale })
        } else if is(xsd::DOUBLE) {
            lexical
                .parse::<f64>()
                .is_ok_and(|value| value.abs() < MAX_DOUBLE)
                .then_some(Self::Double)
        } else if is(xsd::DATE) {
            let is_local = lexical.parse::<Date>().ok()?.timezone_offset().is_none();
            (is_common_day && is_local).then_some(Self::Date)
        } else if is(xsd::DATE_TIME) {
            let is_local = lexical.parse::<DateTime>().ok()?.timezone_offset().is_none();
            let fits = is_common_day
                && fraction.trim_end_matches('Z').len() <= 6
                && !lexical.contains("T24");
            let kind = if is_local { Self::DateTime } else { Self::UtcDateTime };
            (fits && (is_local || lexical.ends_with('Z'))).then_some(kind)
        } else {
            None
        }
    }

    /// The type of a column with the terms of both.
    pub fn merge(one: Option<Self>, other: Option<Self>) -> Option<Self> {
        let (one, other) = one.zip(other)?;
        match one.size().zip(other.size()) {
            Some(((a, x), (b, y))) if one.is_integer() == other.is_integer() => {
                Self::exact(one.is_integer(), a.max(b), x.max(y))
            }
            _ => (one == other).then_some(one),
        }
    }

    /// Returns the integer or decimal type of this size, or `None` if SQL cannot hold so many
    /// digits.
    pub fn exact(is_integer: bool, digits: u32, scale: u32) -> Option<Self> {
        let kind =
            if is_integer { Self::Integer { digits } } else { Self::Decimal { digits, scale } };
        (digits + scale <= MAX_DIGITS).then_some(kind)
    }

    pub fn is_integer(self) -> bool {
        matches!(self, Self::Integer { .. })
    }

    /// Whether a column of the type has one of values beside it.
    pub fn has_values(self) -> bool {
        !matches!(self, Self::Iri | Self::String)
    }

    /// The digits of an integer or a decimal, before and after the point.
    pub fn size(self) -> Option<(u32, u32)> {
        match self {
            Self::Integer { digits } => Some((digits, 0)),
            Self::Decimal { digits, scale } => Some((digits, scale)),
            _ => None,
        }
    }

    /// SQL's type. IRIs and strings have none, since their texts stay in the table of terms.
    pub fn in_sql(self, timestamp: &str) -> Option<String> {
        Some(match self {
            Self::Iri | Self::String => return None,
            Self::Integer { digits: ..=SHORT_DIGITS } => "BIGINT".into(),
            Self::Integer { digits } => format!("DECIMAL({digits}, 0)"),
            Self::Decimal { digits, scale } => format!("DECIMAL({}, {scale})", digits + scale),
            Self::Double => "DOUBLE".into(),
            Self::Date => "DATE".into(),
            Self::DateTime | Self::UtcDateTime => timestamp.into(),
        })
    }
}

#[test]
fn only_what_sql_reads_alike_has_a_type() {
    let of = |lexical: &str, name: &str| {
        Type::of(format!("\"{lexical}\"^^<http://www.w3.org/2001/XMLSchema#{name}>").as_bytes())
    };
    assert_eq!(of("-012", "integer"), Some(Type::Integer { digits: 3 }));
    assert_eq!(of("1.50", "decimal"), Some(Type::Decimal { digits: 1, scale: 2 }));
    assert_eq!(of("2020-02-29T23:59:59.5Z", "dateTime"), Some(Type::UtcDateTime));
    for (lexical, name) in [
        ("1.", "integer"),
        ("3000000000", "int"),
        ("1' --", "decimal"),
        ("NaN", "double"),
        ("infinity", "double"),
        ("2021-02-29", "date"),
        ("2020-01-01Z", "date"),
        ("2020-01-01T24:00:00", "dateTime"),
        ("2020-01-01T00:00:00.1234567", "dateTime"),
        ("2020-01-01T00:00:00+01:00", "dateTime"),
    ] {
        assert_eq!(of(lexical, name), None, "{lexical}");
    }
    assert_eq!(Type::merge(of("1", "integer"), of("1", "decimal")), None);
}
