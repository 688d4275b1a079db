//! Numbers, and XPath's operators on them (XPath Functions 3.1, section 4).

use std::cmp::Ordering;
use std::fmt;

use bigdecimal::num_bigint::BigInt;
use bigdecimal::{BigDecimal, RoundingMode, Signed, Zero};
use optbench_api::{Error, Result};

use crate::choices::Bias;

/// The most digits that an integer or decimal may have.
const MAX_DIGITS: u64 = 10_000;
/// The digits that a quotient without an end keeps: after the point, and after its leading zeros.
const QUOTIENT_DIGITS: i64 = 18;
/// The fewest digits that an implementation may keep (XML Schema 1.1 part 2, section 5.4).
const LEAST_PRECISION: i64 = 16;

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

/// In the order of promotion.
#[derive(Clone, Debug)]
pub enum Number {
    Integer(BigDecimal),
    Decimal(BigDecimal),
    Float(f32),
    Double(f64),
}

/// Two numbers, promoted to their common type.
enum Promoted<'a> {
    Exact(&'a BigDecimal, &'a BigDecimal),
    Floats(f32, f32),
    Doubles(f64, f64),
}

impl From<i64> for Number {
    fn from(value: i64) -> Self {
        Self::Integer(value.into())
    }
}

/// Applies one of `+`, `-` and `*`. Only two integers give an integer.
macro_rules! arithmetic {
    ($a:ident $operator:tt $b:ident) => {
        match $a.promote($b) {
            Promoted::Exact(a, b) if $a.is_integer() && $b.is_integer() => {
                Self::Integer(a $operator b)
            }
            Promoted::Exact(a, b) => Self::Decimal(a $operator b),
            Promoted::Floats(a, b) => Self::Float(a $operator b),
            Promoted::Doubles(a, b) => Self::Double(a $operator b),
        }
    };
}

impl Number {
    pub(crate) fn is_type(name: &str) -> bool {
        ["decimal", "float", "double"].contains(&name)
            || INTEGER_TYPES.iter().any(|(own, ..)| *own == name)
    }

    /// The value of `text` in the XSD type of this name, if that is numeric and has such a value.
    pub(crate) fn parse(text: &str, name: &str) -> Result<Option<Self>> {
        let number = match name {
            "decimal" if is_decimal(text) => exact(text).map(Self::Decimal),
            "float" if is_floating(text) => text.parse().ok().map(Self::Float),
            "double" if is_floating(text) => text.parse().ok().map(Self::Double),
            _ if is_integer(text) => {
                let own_type = INTEGER_TYPES.iter().find(|(own, ..)| *own == name);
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

    pub(crate) fn within_limit(self) -> Result<Self> {
        if self.exact().is_some_and(|value| plain_digits(value) > MAX_DIGITS) {
            return Err(Error::Unsupported(format!(
                "a number has more than {MAX_DIGITS} digits, which is the limit"
            )));
        }
        Ok(self)
    }

    /// The name of its XSD type.
    pub fn type_name(&self) -> &'static str {
        match self {
            Self::Integer(_) => "integer",
            Self::Decimal(_) => "decimal",
            Self::Float(_) => "float",
            Self::Double(_) => "double",
        }
    }

    fn is_integer(&self) -> bool {
        matches!(self, Self::Integer(_))
    }

    fn exact(&self) -> Option<&BigDecimal> {
        match self {
            Self::Integer(value) | Self::Decimal(value) => Some(value),
            Self::Float(_) | Self::Double(_) => None,
        }
    }

    /// The nearest float. Reading the digits rounds once.
    pub(crate) fn to_float(&self) -> f32 {
        match self {
            Self::Integer(value) | Self::Decimal(value) => {
                value.to_scientific_notation().parse().unwrap_or(f32::NAN)
            }
            Self::Float(value) => *value,
            Self::Double(value) => *value as f32,
        }
    }

    pub fn to_double(&self) -> f64 {
        match self {
            Self::Integer(value) | Self::Decimal(value) => {
                value.to_scientific_notation().parse().unwrap_or(f64::NAN)
            }
            Self::Float(value) => f64::from(*value),
            Self::Double(value) => *value,
        }
    }

    /// For a float or double, the shortest decimal that rounds to it. Infinities and NaN have none.
    pub fn to_decimal(&self) -> Option<BigDecimal> {
        match self {
            Self::Integer(value) | Self::Decimal(value) => Some(value.clone()),
            Self::Float(value) => format!("{value:e}").parse().ok(),
            Self::Double(value) => format!("{value:e}").parse().ok(),
        }
    }

    /// Its value without any rounding, unless it is infinite or NaN.
    pub(crate) fn true_value(&self) -> Option<BigDecimal> {
        self.exact().cloned().or_else(|| self.to_double().try_into().ok())
    }

    pub(crate) fn is_zero_or_nan(&self) -> bool {
        self.compare(&Self::from(0)).is_none_or(Ordering::is_eq)
    }

    fn promote<'a>(&'a self, other: &'a Self) -> Promoted<'a> {
        if let (Some(a), Some(b)) = (self.exact(), other.exact()) {
            Promoted::Exact(a, b)
        } else if matches!(self, Self::Double(_)) || matches!(other, Self::Double(_)) {
            Promoted::Doubles(self.to_double(), other.to_double())
        } else {
            Promoted::Floats(self.to_float(), other.to_float())
        }
    }

    /// `None` if either is NaN.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        match self.promote(other) {
            Promoted::Exact(a, b) => Some(a.cmp(b)),
            Promoted::Floats(a, b) => a.partial_cmp(&b),
            Promoted::Doubles(a, b) => a.partial_cmp(&b),
        }
    }

    pub fn add(&self, other: &Self) -> Self {
        arithmetic!(self + other)
    }

    pub fn subtract(&self, other: &Self) -> Self {
        arithmetic!(self - other)
    }

    pub fn multiply(&self, other: &Self) -> Self {
        arithmetic!(self * other)
    }

    /// Integers give a decimal. Only integers and decimals cannot be divided by zero.
    pub(crate) fn divide(&self, other: &Self) -> Option<Self> {
        match self.promote(other) {
            Promoted::Exact(_, b) if b.is_zero() => None,
            Promoted::Exact(a, b) => Some(Self::Decimal(quotient(a, b))),
            Promoted::Floats(a, b) => Some(Self::Float(a / b)),
            Promoted::Doubles(a, b) => Some(Self::Double(a / b)),
        }
    }

    /// Applies one of two functions, and keeps the type.
    fn map(&self, exact: impl Fn(&BigDecimal) -> BigDecimal, floating: fn(f64) -> f64) -> Self {
        match self {
            Self::Integer(value) => Self::Integer(exact(value)),
            Self::Decimal(value) => Self::Decimal(exact(value)),
            Self::Float(value) => Self::Float(floating(f64::from(*value)) as f32),
            Self::Double(value) => Self::Double(floating(*value)),
        }
    }

    pub(crate) fn negate(&self) -> Self {
        self.map(|value| -value, |value| -value)
    }

    pub fn abs(&self) -> Self {
        self.map(BigDecimal::abs, f64::abs)
    }

    pub(crate) fn ceil(&self) -> Self {
        self.map(|value| value.with_scale_round(0, RoundingMode::Ceiling), f64::ceil)
    }

    pub(crate) fn floor(&self) -> Self {
        self.map(|value| value.with_scale_round(0, RoundingMode::Floor), f64::floor)
    }

    /// A half goes towards positive infinity.
    pub(crate) fn round(&self) -> Self {
        self.map(
            |value| (value + BigDecimal::new(5.into(), 1)).with_scale_round(0, RoundingMode::Floor),
            |value| if value - value.floor() >= 0.5 { value.ceil() } else { value.floor() },
        )
    }

    /// How far the sum of these numbers can move with the order of adding them, if at all.
    pub(crate) fn error_of_adding(numbers: &[Self]) -> Option<Self> {
        if numbers.len() < 3 || numbers.iter().all(|number| number.exact().is_some()) {
            return None;
        }
        let has_floats = numbers.iter().any(|number| matches!(number, Self::Float(_)));
        let precision = if has_floats { f32::MANTISSA_DIGITS } else { f64::MANTISSA_DIGITS };
        let doubles = || numbers.iter().map(Self::to_double);
        let magnitude: f64 = doubles().map(f64::abs).sum();
        // No partial sum is rounded if each term is a whole multiple of the total's last place.
        let last_place = (magnitude.log2().floor() + 1.0 - f64::from(precision)).exp2();
        if !magnitude.is_normal() || doubles().all(|value| value % last_place == 0.0) {
            return None;
        }
        // Each addition errs by at most half of that place, in our order and in the engine's.
        Some(Self::Double(numbers.len() as f64 * last_place))
    }

    /// How far another implementation's decimal quotient may lie from this one, if at all.
    pub(crate) fn error_of_dividing(&self) -> Option<Self> {
        let Self::Decimal(value) = self else { return None };
        let whole_digits = (value.order_of_magnitude() + 1).max(1);
        let kept_places = LEAST_PRECISION - whole_digits;
        (value.normalized().fractional_digit_count() > kept_places.max(0))
            .then(|| Self::Decimal(BigDecimal::new(1.into(), kept_places)))
    }

    /// The number at one end of its range of error. It keeps its type.
    pub(crate) fn biased(self, bias: Bias, error: Self) -> Self {
        let error = if let Self::Float(_) = self { Self::Float(error.to_float()) } else { error };
        match bias {
            Bias::None => self,
            Bias::Lowest => self.subtract(&error),
            Bias::Highest => self.add(&error),
        }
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

/// As XPath casts a number to a string (section 19.1.2.2).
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

/// The digits that it takes to write a number without an exponent, and without needless zeros.
fn plain_digits(value: &BigDecimal) -> u64 {
    let value = value.normalized();
    let places = value.fractional_digit_count();
    if places < 0 {
        value.digits() + places.unsigned_abs()
    } else {
        value.digits().max(places as u64)
    }
}

/// Exact if it has an end within the limit, and otherwise cut off.
fn quotient(dividend: &BigDecimal, divisor: &BigDecimal) -> BigDecimal {
    let (a, a_places) = dividend.as_bigint_and_exponent();
    let (b, b_places) = divisor.as_bigint_and_exponent();
    // Enough for every factor 2 and 5 of the divisor, and for the digits that are kept.
    let shift = b.abs().bits() as i64 + QUOTIENT_DIGITS + (b_places - a_places).max(0);
    let shifted = a * BigInt::from(10).pow(shift as u32);
    let long = BigDecimal::new(&shifted / &b, shift + a_places - b_places);
    if (shifted % b).is_zero() && plain_digits(&long) <= MAX_DIGITS {
        return long.normalized();
    }
    let leading_zeros = (-long.order_of_magnitude() - 1).max(0);
    long.with_scale_round(QUOTIENT_DIGITS + leading_zeros, RoundingMode::Down)
}
