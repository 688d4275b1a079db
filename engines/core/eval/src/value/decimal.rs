//! Exact decimal numbers.
//!
//! Each operation first tries 128-bit integers, and turns to `bigdecimal` if those overflow.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use bigdecimal::num_bigint::BigInt;
use bigdecimal::{BigDecimal, RoundingMode, Signed, ToPrimitive, Zero};

use super::failure::{Failure, MAX_DIGITS, Outcome};

/// A quotient that does not end keeps this many fraction digits, and this many significant ones.
const QUOTIENT_DIGITS: i64 = 18;
/// Every number of this many digits fits an `i128`.
const SHORT_DIGITS: usize = 38;

#[derive(Clone, Debug)]
pub(crate) enum Decimal {
    /// `units / 10^scale`, with a scale of at most [`SHORT_DIGITS`].
    Short {
        units: i128,
        scale: u32,
    },
    Long(Arc<BigDecimal>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rounding {
    Floor,
    Ceiling,
    /// Rounds to the nearest integer, and a half upwards, as `fn:round` does.
    Nearest,
    TowardZero,
}

impl Rounding {
    #[inline]
    pub fn of(self, value: f64) -> f64 {
        match self {
            Self::Floor => value.floor(),
            Self::Ceiling => value.ceil(),
            Self::Nearest if value.fract() == -0.5 => value.ceil(),
            Self::Nearest => value.round(),
            Self::TowardZero => value.trunc(),
        }
    }
}

#[inline]
fn power_of_ten(exponent: u32) -> Option<i128> {
    const POWERS: [i128; SHORT_DIGITS + 1] = {
        let (mut powers, mut index) = ([1; SHORT_DIGITS + 1], 1);
        while index < powers.len() {
            powers[index] = 10 * powers[index - 1];
            index += 1;
        }
        powers
    };
    POWERS.get(exponent as usize).copied()
}

impl From<i64> for Decimal {
    #[inline]
    fn from(value: i64) -> Self {
        Self::Short { units: value.into(), scale: 0 }
    }
}

impl Decimal {
    /// Reads the lexical form of an `xsd:decimal`.
    pub fn parse(lexical: &str) -> Outcome<Self> {
        let unsigned = lexical.strip_prefix(['+', '-']).unwrap_or(lexical);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let is_empty = whole.is_empty() && fraction.is_empty();
        if is_empty || !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
            return Err(Failure::TypeError);
        }
        let (whole, fraction) = (whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
        let digits = whole.bytes().chain(fraction.bytes());
        let sign = if lexical.starts_with('-') { -1 } else { 1 };
        match whole.len() + fraction.len() {
            length if length <= SHORT_DIGITS => {
                let units = digits.fold(0, |units, digit| 10 * units + i128::from(digit - b'0'));
                Ok(Self::Short { units: sign * units, scale: fraction.len() as u32 })
            }
            length if length <= MAX_DIGITS => {
                let units = BigInt::parse_bytes(&digits.collect::<Vec<_>>(), 10);
                let units = units.ok_or(Failure::TypeError)? * sign;
                Ok(Self::Long(BigDecimal::new(units, fraction.len() as i64).into()))
            }
            _ => Err(Failure::TooManyDigits),
        }
    }

    fn short(units: i128, scale: i64) -> Option<Self> {
        if scale < 0 {
            let units = units.checked_mul(power_of_ten(u32::try_from(-scale).ok()?)?)?;
            return Some(Self::Short { units, scale: 0 });
        }
        (scale <= SHORT_DIGITS as i64).then_some(Self::Short { units, scale: scale as u32 })
    }

    /// Enforces the limit on digits, and returns to the short form where the value fits it.
    fn of_long(value: &BigDecimal) -> Outcome<Self> {
        let value = value.normalized();
        let (units, scale) = value.as_bigint_and_scale();
        let whole_digits = (value.digits() as i64 - scale).max(0);
        if whole_digits + scale.max(0) > MAX_DIGITS as i64 {
            return Err(Failure::TooManyDigits);
        }
        let short = units.to_i128().and_then(|units| Self::short(units, scale));
        Ok(short.unwrap_or_else(|| Self::Long(value.into())))
    }

    pub(super) fn to_long(&self) -> Arc<BigDecimal> {
        match self {
            Self::Short { units, scale } => {
                BigDecimal::new((*units).into(), (*scale).into()).into()
            }
            Self::Long(value) => value.clone(),
        }
    }

    #[inline]
    fn parts(&self) -> Option<(i128, u32)> {
        if let Self::Short { units, scale } = *self { Some((units, scale)) } else { None }
    }

    /// The units of both numbers at their common scale, and that scale.
    #[inline]
    fn aligned(&self, other: &Self) -> Option<(i128, i128, u32)> {
        let ((a, a_scale), (b, b_scale)) = (self.parts()?, other.parts()?);
        Some(match a_scale.cmp(&b_scale) {
            Ordering::Equal => (a, b, a_scale),
            Ordering::Less => (a.checked_mul(power_of_ten(b_scale - a_scale)?)?, b, b_scale),
            Ordering::Greater => (a, b.checked_mul(power_of_ten(a_scale - b_scale)?)?, a_scale),
        })
    }

    #[inline]
    pub fn add(&self, other: &Self) -> Outcome<Self> {
        let short = || {
            let (a, b, scale) = self.aligned(other)?;
            Some(Self::Short { units: a.checked_add(b)?, scale })
        };
        short().map_or_else(|| Self::of_long(&(&*self.to_long() + &*other.to_long())), Ok)
    }

    pub fn subtract(&self, other: &Self) -> Outcome<Self> {
        self.add(&other.negate())
    }

    pub fn negate(&self) -> Self {
        match self.parts() {
            Some((units, scale)) if units != i128::MIN => Self::Short { units: -units, scale },
            _ => Self::Long((-&*self.to_long()).into()),
        }
    }

    #[inline]
    pub fn multiply(&self, other: &Self) -> Outcome<Self> {
        let short = || {
            let ((a, a_scale), (b, b_scale)) = (self.parts()?, other.parts()?);
            Self::short(a.checked_mul(b)?, (a_scale + b_scale).into())
        };
        short().map_or_else(|| Self::of_long(&(&*self.to_long() * &*other.to_long())), Ok)
    }

    /// The exact quotient if it ends within the limit on digits. Otherwise it is cut off toward
    /// zero after [`quotient_scale`] digits.
    pub fn divide(&self, other: &Self) -> Outcome<Self> {
        if *other == Self::from(0) {
            return Err(Failure::TypeError);
        }
        self.divide_short(other).map_or_else(|| self.divide_long(other), Ok)
    }

    fn divide_short(&self, other: &Self) -> Option<Self> {
        let (dividend, divisor, _) = self.aligned(other)?;
        let (a, b) = (dividend.checked_abs()?, divisor.checked_abs()?);
        // The quotient terminates if the reduced divisor has no prime factors but two and five.
        let twos = b.trailing_zeros();
        let (mut rest, mut fives) = (b >> twos, 0);
        while rest % 5 == 0 {
            rest /= 5;
            fives += 1;
        }
        let scale = if a % rest == 0 {
            twos.max(fives)
        } else if a >= b {
            quotient_scale(0)
        } else {
            quotient_scale(((b - 1) / a).ilog10().into())
        };
        Self::short(dividend.checked_mul(power_of_ten(scale)?)? / divisor, scale.into())
    }

    fn divide_long(&self, other: &Self) -> Outcome<Self> {
        let (a, b) = (self.to_long(), other.to_long());
        let common = a.fractional_digit_count().max(b.fractional_digit_count());
        let [dividend, divisor] = [a, b].map(|n| n.with_scale(common).into_bigint_and_scale().0);
        let shifted = |scale: u32| &dividend * BigInt::from(10).pow(scale);
        // The divisor has fewer factors two and five than bits, so a terminating quotient has at
        // most that many further digits.
        let last = divisor.bits() as u32;
        let whole = shifted(last);
        if (&whole % &divisor).is_zero()
            && let Ok(exact) = Self::of_long(&BigDecimal::new(whole / &divisor, last.into()))
        {
            return Ok(exact);
        }
        let ratio: BigInt = (divisor.abs() - 1) / dividend.abs();
        let scale = quotient_scale(BigDecimal::from(ratio).digits() as i64 - 1);
        Self::of_long(&BigDecimal::new(shifted(scale) / divisor, scale.into()))
    }

    /// Rounds to a whole number.
    pub fn round(&self, rounding: Rounding) -> Outcome<Self> {
        let Some((units, one)) =
            self.parts().and_then(|(u, scale)| Some((u, power_of_ten(scale)?)))
        else {
            let value = self.to_long();
            let mode = match rounding {
                Rounding::Floor => RoundingMode::Floor,
                Rounding::Ceiling => RoundingMode::Ceiling,
                Rounding::Nearest if value.is_negative() => RoundingMode::HalfDown,
                Rounding::Nearest => RoundingMode::HalfUp,
                Rounding::TowardZero => RoundingMode::Down,
            };
            return Self::of_long(&value.with_scale_round(0, mode));
        };
        let (floor, rest) = (units.div_euclid(one), units.rem_euclid(one));
        let goes_up = match rounding {
            Rounding::Floor => false,
            Rounding::Ceiling => rest > 0,
            Rounding::Nearest => rest >= one - rest,
            Rounding::TowardZero => rest > 0 && units < 0,
        };
        Ok(Self::Short { units: floor + i128::from(goes_up), scale: 0 })
    }

    /// Converts a number that was read, computed or rounded as a whole one.
    pub fn to_i64(&self) -> Option<i64> {
        match self.parts()? {
            (units, 0) => units.try_into().ok(),
            _ => None,
        }
    }

    /// The nearest double. One division of two exact doubles rounds correctly, as parsing does.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        match self.parts() {
            Some((units, scale @ ..=18)) if units.unsigned_abs() < 1 << f64::MANTISSA_DIGITS => {
                units as i64 as f64 / 10_i64.pow(scale) as f64
            }
            _ => self.to_string().parse().expect("a decimal is also spelt as a double"),
        }
    }

    /// The nearest float. Going through a double would round twice.
    pub fn to_f32(&self) -> f32 {
        match self.parts() {
            Some((units, scale @ ..=10)) if units.unsigned_abs() < 1 << f32::MANTISSA_DIGITS => {
                units as i32 as f32 / 10_i64.pow(scale) as f32
            }
            _ => self.to_string().parse().expect("a decimal is also spelt as a float"),
        }
    }
}

/// The fraction digits kept of a quotient that has `leading_zeros` right after its point.
fn quotient_scale(leading_zeros: i64) -> u32 {
    (QUOTIENT_DIGITS + leading_zeros) as u32
}

impl Ord for Decimal {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match self.aligned(other) {
            Some((a, b, _)) => a.cmp(&b),
            None => self.to_long().cmp(&other.to_long()),
        }
    }
}

impl PartialOrd for Decimal {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Decimal {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Decimal {}

/// Prints no trailing zeros, and no point if the number is whole.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((units, scale)) = self.parts() else {
            return self.to_long().normalized().write_plain_string(f);
        };
        let (sign, one) = (if units < 0 { "-" } else { "" }, 10_u128.pow(scale));
        let (whole, mut fraction) = (units.unsigned_abs() / one, units.unsigned_abs() % one);
        if fraction == 0 {
            return write!(f, "{sign}{whole}");
        }
        let mut width = scale as usize;
        while fraction % 10 == 0 {
            fraction /= 10;
            width -= 1;
        }
        write!(f, "{sign}{whole}.{fraction:0width$}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decimal(lexical: &str) -> Decimal {
        Decimal::parse(lexical).unwrap()
    }

    #[test]
    fn the_short_and_the_long_form_agree() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut any = || {
            let sign = ["", "-"][random.usize(..2)];
            let mut digits = || -> String {
                let most = [2, 4, 19][random.usize(..3)];
                let length = random.usize(1..=most);
                (0..length).map(|_| char::from(b"00012345559"[random.usize(..11)])).collect()
            };
            let short = decimal(&format!("{sign}{}.{}", digits(), digits()));
            (Decimal::Long(short.to_long()), short)
        };
        let spelt = |outcome: Outcome<Decimal>| outcome.map(|number| number.to_string());
        for _ in 0..5000 {
            let ((long_a, a), (long_b, b)) = (any(), any());
            for operation in [Decimal::add, Decimal::subtract, Decimal::multiply, Decimal::divide] {
                assert_eq!(spelt(operation(&a, &b)), spelt(operation(&long_a, &long_b)), "{a} {b}");
            }
            use Rounding::*;
            for rounding in [Floor, Ceiling, Nearest, TowardZero] {
                assert_eq!(spelt(a.round(rounding)), spelt(long_a.round(rounding)), "{a}");
            }
            assert_eq!(a.cmp(&b), long_a.cmp(&long_b), "{a} {b}");
            assert_eq!((a.to_f32(), a.to_f64()), (long_a.to_f32(), long_a.to_f64()), "{a}");
            assert_eq!(a.to_string(), long_a.to_string());
        }
    }

    #[test]
    fn the_limit_counts_digits_on_both_sides_of_the_point() {
        let nines = "9".repeat(MAX_DIGITS);
        let (greatest, least) = (decimal(&format!("00{nines}.00")), decimal(&format!(".{nines}")));
        assert_eq!(greatest.to_string(), nines);
        assert_eq!(Decimal::parse(&format!("1.{nines}")), Err(Failure::TooManyDigits));
        assert_eq!(greatest.add(&1.into()), Err(Failure::TooManyDigits));
        assert_eq!(least.multiply(&decimal("0.1")), Err(Failure::TooManyDigits));
        assert_eq!(least.divide(&2.into()), Ok(decimal("0.499999999999999999")));
    }
}
