//! How far another implementation's sums and quotients may lie from ours.

use bigdecimal::BigDecimal;

use super::number::Number;

/// The fewest digits that an implementation may keep (XML Schema 1.1 part 2, section 5.4).
const LEAST_PRECISION: i64 = 16;

/// Where a result lies in the range that a conforming implementation can give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bias {
    None,
    Lowest,
    Highest,
}

impl Number {
    /// How far the sum of these numbers can move with the order of adding them, if at all.
    /// That is infinitely far if a partial sum can overflow.
    pub(crate) fn error_of_adding(numbers: &[Self]) -> Option<Self> {
        if numbers.len() < 3 || numbers.iter().all(|number| number.exact().is_some()) {
            return None;
        }
        let has_floats = numbers.iter().any(|number| matches!(number, Self::Float(_)));
        let can_overflow = finite_magnitude(numbers.iter()).is_infinite()
            || has_floats && {
                let added_as_floats = numbers.iter().filter(|own| !matches!(own, Self::Double(_)));
                finite_magnitude(added_as_floats) > f64::from(f32::MAX)
            };
        if can_overflow {
            return Some(Self::Double(f64::INFINITY));
        }
        let (precision, least) = if has_floats {
            (f32::MANTISSA_DIGITS, f64::from(0_f32.next_up()))
        } else {
            (f64::MANTISSA_DIGITS, 0_f64.next_up())
        };
        let doubles = || numbers.iter().map(Self::to_double);
        let magnitude: f64 = doubles().map(f64::abs).sum();
        // No partial sum is rounded if each term is a whole multiple of the total's last place.
        let last_place = (magnitude.log2().floor() + 1.0 - f64::from(precision)).exp2().max(least);
        let are_multiples = doubles().all(|value| value % last_place == 0.0);
        // Integers and decimals that meet first are added exactly, and only their sum is converted.
        let is_rounded = |own: &Self| {
            own.exact().is_some() && own.true_value() != Self::Double(own.to_double()).true_value()
        };
        let loses_digits = numbers.iter().any(is_rounded);
        if !magnitude.is_finite() || are_multiples && !loses_digits {
            return None;
        }
        // Each addition errs by at most half of that place, in our order and in the engine's, and all
        // conversions together by at most one.
        Some(Self::Double((numbers.len() + usize::from(loses_digits)) as f64 * last_place))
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
        let is_unbounded = !error.is_finite();
        match bias {
            Bias::None => self,
            // The number may be infinite itself, and then no subtraction would move it.
            Bias::Lowest if is_unbounded => error.negate(),
            Bias::Highest if is_unbounded => error,
            Bias::Lowest => self.subtract(&error),
            Bias::Highest => self.add(&error),
        }
    }
}

/// The sum of the absolute values, without the infinities and NaN among them.
fn finite_magnitude<'a>(numbers: impl Iterator<Item = &'a Number>) -> f64 {
    numbers.filter(|number| number.is_finite()).map(|number| number.to_double().abs()).sum()
}
