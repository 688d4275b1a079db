//! The four numeric types and their promotion (XPath Functions 3.1, section 4).

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use super::decimal::{Decimal, Rounding};
use super::failure::{Failure, Outcome};

#[derive(Clone, Debug)]
pub(crate) enum Number {
    Integer(i64),
    /// An integer that does not fit 64 bits.
    LongInteger(Decimal),
    Decimal(Decimal),
    Float(f32),
    Double(f64),
}

/// Two numbers, promoted to their common type.
enum Pair {
    Integers(Decimal, Decimal),
    Decimals(Decimal, Decimal),
    Floats(f32, f32),
    Doubles(f64, f64),
}

/// The least and the greatest value of `xsd:integer` or a type derived from it, where it has them.
pub(super) fn integer_bounds(name: &str) -> Option<(Option<i128>, Option<i128>)> {
    let signed = |bits: u32| (Some(-1 << (bits - 1)), Some((1 << (bits - 1)) - 1));
    let unsigned = |bits: u32| (Some(0), Some((1 << bits) - 1));
    Some(match name {
        "integer" => (None, None),
        "long" => signed(64),
        "int" => signed(32),
        "short" => signed(16),
        "byte" => signed(8),
        "unsignedLong" => unsigned(64),
        "unsignedInt" => unsigned(32),
        "unsignedShort" => unsigned(16),
        "unsignedByte" => unsigned(8),
        "nonNegativeInteger" => (Some(0), None),
        "positiveInteger" => (Some(1), None),
        "nonPositiveInteger" => (None, Some(0)),
        "negativeInteger" => (None, Some(-1)),
        _ => return None,
    })
}

impl Number {
    /// Whether `name` is that of a numeric XSD type.
    pub(super) fn is_type(name: &str) -> bool {
        matches!(name, "decimal" | "float" | "double") || integer_bounds(name).is_some()
    }

    /// Reads a literal of the XSD type `name`.
    #[inline]
    pub(super) fn parse(lexical: &str, name: &str) -> Outcome<Self> {
        match name {
            "decimal" => Decimal::parse(lexical).map(Self::Decimal),
            "float" => parse_floating(lexical).map(Self::Float),
            "double" => parse_floating(lexical).map(Self::Double),
            _ => Self::parse_integer(lexical, name),
        }
    }

    #[inline]
    fn parse_integer(lexical: &str, name: &str) -> Outcome<Self> {
        let (least, greatest) = integer_bounds(name).ok_or(Failure::TypeError)?;
        let is_allowed = |value: i128| {
            least.is_none_or(|least| least <= value) && greatest.is_none_or(|most| value <= most)
        };
        if let Ok(short) = lexical.parse::<i64>() {
            return is_allowed(short.into())
                .then_some(Self::Integer(short))
                .ok_or(Failure::TypeError);
        }
        // Beyond 128 bits only the sign matters to the bounds.
        let extreme = if lexical.starts_with('-') { i128::MIN } else { i128::MAX };
        if lexical.contains('.') || !is_allowed(lexical.parse().unwrap_or(extreme)) {
            return Err(Failure::TypeError);
        }
        Decimal::parse(lexical).map(Self::integer)
    }

    /// Makes an integer of a `value` that is whole.
    pub(super) fn integer(value: Decimal) -> Self {
        value.to_i64().map_or(Self::LongInteger(value), Self::Integer)
    }

    /// The name of its XSD type.
    pub fn type_name(&self) -> &'static str {
        match self {
            Self::Integer(_) | Self::LongInteger(_) => "integer",
            Self::Decimal(_) => "decimal",
            Self::Float(_) => "float",
            Self::Double(_) => "double",
        }
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Self::Integer(_) | Self::LongInteger(_))
    }

    /// Returns the nearest 64-bit value of an integer.
    pub fn saturated(&self) -> i64 {
        if let Self::Integer(value) = self { *value } else { self.to_f64() as i64 }
    }

    #[inline]
    pub fn to_f64(&self) -> f64 {
        match self {
            Self::Integer(value) => *value as f64,
            Self::LongInteger(value) | Self::Decimal(value) => value.to_f64(),
            Self::Float(value) => (*value).into(),
            Self::Double(value) => *value,
        }
    }

    pub(super) fn to_f32(&self) -> f32 {
        match self {
            Self::Integer(value) => *value as f32,
            Self::LongInteger(value) | Self::Decimal(value) => value.to_f32(),
            Self::Float(value) => *value,
            Self::Double(value) => *value as f32,
        }
    }

    /// The value of an integer or decimal.
    #[inline]
    pub(super) fn exact(&self) -> Option<Decimal> {
        match self {
            Self::Integer(value) => Some((*value).into()),
            Self::LongInteger(value) | Self::Decimal(value) => Some(value.clone()),
            Self::Float(_) | Self::Double(_) => None,
        }
    }

    /// A float or double gives the shortest digits that identify it, and none if it is not finite.
    pub(super) fn to_decimal(&self) -> Outcome<Decimal> {
        match self {
            Self::Float(value) => Decimal::parse(&value.to_string()),
            Self::Double(value) => Decimal::parse(&value.to_string()),
            _ => self.exact().ok_or(Failure::TypeError),
        }
    }

    /// The effective boolean value.
    pub fn is_true(&self) -> bool {
        self.compare(&Self::Integer(0)).is_some_and(Ordering::is_ne)
    }

    #[inline]
    fn promote(&self, other: &Self) -> Pair {
        match (self.exact(), other.exact()) {
            (Some(a), Some(b)) if self.is_integer() && other.is_integer() => Pair::Integers(a, b),
            (Some(a), Some(b)) => Pair::Decimals(a, b),
            _ if matches!(self, Self::Double(_)) || matches!(other, Self::Double(_)) => {
                Pair::Doubles(self.to_f64(), other.to_f64())
            }
            _ => Pair::Floats(self.to_f32(), other.to_f32()),
        }
    }

    /// Returns `None` if either number is NaN.
    #[inline]
    pub(super) fn compare(&self, other: &Self) -> Option<Ordering> {
        if let (Self::Integer(a), Self::Integer(b)) = (self, other) {
            return Some(a.cmp(b));
        }
        match self.promote(other) {
            Pair::Integers(a, b) | Pair::Decimals(a, b) => Some(a.cmp(&b)),
            Pair::Floats(a, b) => a.partial_cmp(&b),
            Pair::Doubles(a, b) => a.partial_cmp(&b),
        }
    }

    #[inline]
    pub fn add(&self, other: &Self) -> Outcome<Self> {
        self.combine(other, i64::checked_add, Decimal::add, |a, b| a + b)
    }

    pub(super) fn subtract(&self, other: &Self) -> Outcome<Self> {
        self.combine(other, i64::checked_sub, Decimal::subtract, |a, b| a - b)
    }

    pub fn multiply(&self, other: &Self) -> Outcome<Self> {
        self.combine(other, i64::checked_mul, Decimal::multiply, |a, b| a * b)
    }

    pub fn divide(&self, other: &Self) -> Outcome<Self> {
        // The quotient of two integers is a decimal.
        let dividend = self.exact().map_or_else(|| self.clone(), Self::Decimal);
        dividend.combine(other, |_, _| None, Decimal::divide, |a, b| a / b)
    }

    /// Floats are computed as doubles, which rounds these four operations to the same result.
    #[inline]
    fn combine(
        &self,
        other: &Self,
        short_integers: impl Fn(i64, i64) -> Option<i64>,
        decimals: impl Fn(&Decimal, &Decimal) -> Outcome<Decimal>,
        doubles: impl Fn(f64, f64) -> f64,
    ) -> Outcome<Self> {
        if let (Self::Integer(a), Self::Integer(b)) = (self, other)
            && let Some(result) = short_integers(*a, *b)
        {
            return Ok(Self::Integer(result));
        }
        Ok(match self.promote(other) {
            Pair::Integers(a, b) => Self::integer(decimals(&a, &b)?),
            Pair::Decimals(a, b) => Self::Decimal(decimals(&a, &b)?),
            Pair::Floats(a, b) => Self::Float(doubles(a.into(), b.into()) as f32),
            Pair::Doubles(a, b) => Self::Double(doubles(a, b)),
        })
    }

    pub(super) fn negate(&self) -> Outcome<Self> {
        self.multiply(&Self::Integer(-1))
    }

    pub fn abs(&self) -> Outcome<Self> {
        match self {
            Self::Float(value) => Ok(Self::Float(value.abs())),
            Self::Double(value) => Ok(Self::Double(value.abs())),
            _ if self.compare(&Self::Integer(0)) == Some(Ordering::Less) => self.negate(),
            _ => Ok(self.clone()),
        }
    }

    /// Rounds to a whole number of the same type.
    pub fn round(&self, rounding: Rounding) -> Outcome<Self> {
        Ok(match self {
            Self::Integer(_) | Self::LongInteger(_) => self.clone(),
            Self::Decimal(value) => Self::Decimal(value.round(rounding)?),
            Self::Float(value) => Self::Float(rounding.of((*value).into()) as f32),
            Self::Double(value) => Self::Double(rounding.of(*value)),
        })
    }
}

fn parse_floating<T: FromStr>(lexical: &str) -> Outcome<T> {
    // Rust would also read such words as `inf` and `nan`.
    let is_allowed = matches!(lexical, "INF" | "+INF" | "-INF" | "NaN")
        || lexical
            .bytes()
            .all(|byte| matches!(byte, b'0'..=b'9' | b'+' | b'-' | b'.' | b'e' | b'E'));
    lexical.parse().ok().filter(|_| is_allowed).ok_or(Failure::TypeError)
}

/// Prints a number as XPath casts it to a string (section 19.1.2.2).
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => write!(f, "{value}"),
            Self::LongInteger(value) | Self::Decimal(value) => write!(f, "{value}"),
            Self::Float(value) => write_floating(*value, (1e-6..1e6).contains(&value.abs()), f),
            Self::Double(value) => write_floating(*value, (1e-6..1e6).contains(&value.abs()), f),
        }
    }
}

fn write_floating<T>(value: T, is_moderate: bool, f: &mut fmt::Formatter<'_>) -> fmt::Result
where
    T: Copy + Into<f64> + fmt::Display + fmt::UpperExp,
{
    let double: f64 = value.into();
    if double.is_infinite() {
        return f.write_str(if double < 0.0 { "-INF" } else { "INF" });
    }
    if is_moderate || double == 0.0 || double.is_nan() {
        return write!(f, "{value}");
    }
    let scientific = format!("{value:E}");
    if scientific.contains('.') {
        f.write_str(&scientific)
    } else {
        f.write_str(&scientific.replace('E', ".0E"))
    }
}
