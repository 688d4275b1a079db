//! Numbers, and XPath's operators on them (XPath Functions 3.1, section 4).

use std::cmp::Ordering;

use bigdecimal::num_bigint::BigInt;
use bigdecimal::{BigDecimal, RoundingMode, Signed, Zero};
use optbench_api::{Error, Result};

/// The most digits that an integer or decimal may have.
const MAX_DIGITS: u64 = 10_000;
/// The digits that a quotient without an end keeps: after the point, and after its leading zeros.
const QUOTIENT_DIGITS: i64 = 18;

/// A number. The variants are in the order of type promotion.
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

    pub(super) fn exact(&self) -> Option<&BigDecimal> {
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

    /// Converts a float or double to the shortest decimal that rounds to it. Infinities and NaN
    /// give `None`.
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

    pub(super) fn is_finite(&self) -> bool {
        self.exact().is_some() || self.to_double().is_finite()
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

    /// Returns `None` if either number is NaN.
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

    /// Rounds a half towards positive infinity.
    pub(crate) fn round(&self) -> Self {
        self.map(
            |value| (value + BigDecimal::new(5.into(), 1)).with_scale_round(0, RoundingMode::Floor),
            |value| if value - value.floor() >= 0.5 { value.ceil() } else { value.floor() },
        )
    }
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
