//! How numbers are written (XML Schema 1.1 part 2, sections 3.3 and 3.4).

use std::fmt;

use bigdecimal::BigDecimal;
use bigdecimal::num_bigint::BigInt;
use optbench_api::Result;

use super::number::Number;

/// The types derived from `xsd:integer`, with their least and greatest values.
const INTEGER_TYPES: [(&str, Option<i128>, Option<i128>); 13] = [
    ("integer", None, None),
    ("nonPositiveInteger", None, Some(0)),
    ("negativeInteger", None, Some(-1)),
    ("nonNegativeInteger", Some(0), None),
    ("positiveInteger", Some(1), None),
    ("long", Some(i64::MIN as i128), Some(i64::MAX as i128)),
    ("int", Some(i32::MIN as i128), Some(i32::MAX as i128)),
    ("short", Some(i16::MIN as i128), Some(i16::MAX as i128)),
    ("byte", Some(i8::MIN as i128), Some(i8::MAX as i128)),
    ("unsignedLong", Some(0), Some(u64::MAX as i128)),
    ("unsignedInt", Some(0), Some(u32::MAX as i128)),
    ("unsignedShort", Some(0), Some(u16::MAX as i128)),
    ("unsignedByte", Some(0), Some(u8::MAX as i128)),
];

impl Number {
    pub(crate) fn is_type(name: &str) -> bool {
        ["decimal", "float", "double"].contains(&name)
            || INTEGER_TYPES.iter().any(|(known, ..)| *known == name)
    }

    /// The value of `text` in the XSD type of this name, if that is numeric and has such a value.
    pub(crate) fn parse(text: &str, name: &str) -> Result<Option<Self>> {
        let number = match name {
            "decimal" if is_decimal(text) => exact(text).map(Self::Decimal),
            "float" if is_floating(text) => text.parse().ok().map(Self::Float),
            "double" if is_floating(text) => text.parse().ok().map(Self::Double),
            _ if is_integer(text) => {
                let own_type = INTEGER_TYPES.iter().find(|(known, ..)| *known == name);
                own_type.zip(exact(text)).and_then(|((_, least, greatest), value)| {
                    let is_in_range = least.is_none_or(|least| value >= least)
                        && greatest.is_none_or(|greatest| value <= greatest);
                    is_in_range.then_some(Self::Integer(value))
                })
            }
            _ => None,
        };
        number.map(Self::within_limit).transpose()
    }

    /// The canonical spelling of XML Schema 1.0, which gives every decimal a point and every
    /// floating-point number an exponent.
    pub(crate) fn schema_spelling(&self) -> String {
        let plain = self.to_string();
        match self {
            Self::Decimal(_) if !plain.contains('.') => plain + ".0",
            Self::Float(value) if value.is_finite() => scientific(format!("{value:E}")),
            Self::Double(value) if value.is_finite() => scientific(format!("{value:E}")),
            _ => plain,
        }
    }
}

/// Writes a number as XPath casts it to a string (section 19.1.2.2).
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_plain = |value: f64| value == 0.0 || (1e-6..1e6).contains(&value.abs());
        match self {
            Self::Integer(value) | Self::Decimal(value) => {
                f.write_str(&value.normalized().to_plain_string())
            }
            _ if self.to_double().is_nan() => f.write_str("NaN"),
            _ if self.to_double() == f64::INFINITY => f.write_str("INF"),
            _ if self.to_double() == f64::NEG_INFINITY => f.write_str("-INF"),
            Self::Float(value) if value.abs() == 1e-6 || is_plain(f64::from(*value)) => {
                write!(f, "{value}")
            }
            Self::Double(value) if is_plain(*value) => write!(f, "{value}"),
            Self::Float(value) => f.write_str(&scientific(format!("{value:E}"))),
            Self::Double(value) => f.write_str(&scientific(format!("{value:E}"))),
        }
    }
}

fn scientific(text: String) -> String {
    if text.contains('.') { text } else { text.replace('E', ".0E") }
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['+', '-']).unwrap_or(text)
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_integer(text: &str) -> bool {
    is_digits(unsigned(text))
}

fn is_decimal(text: &str) -> bool {
    is_digits(&unsigned(text).replacen('.', "", 1))
}

fn is_floating(text: &str) -> bool {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    text == "NaN" || unsigned(text) == "INF" || is_decimal(mantissa) && is_integer(exponent)
}

fn exact(text: &str) -> Option<BigDecimal> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let digits: BigInt = format!("{whole}{fraction}").parse().ok()?;
    Some(BigDecimal::new(digits, fraction.len() as i64))
}
