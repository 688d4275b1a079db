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
        let finite = numbers.iter().filter(|number| number.is_finite());
        let terms: Vec<(&Self, f64)> = finite.map(|number| (number, number.to_double())).collect();
        let magnitude: f64 = terms.iter().map(|(_, double)| double.abs()).sum();
        let added_as_floats = terms.iter().filter(|(number, _)| !matches!(number, Self::Double(_)));
        let float_magnitude: f64 = added_as_floats.map(|(_, double)| double.abs()).sum();
        if magnitude.is_infinite() || has_floats && float_magnitude > f64::from(f32::MAX) {
            return Some(Self::Double(f64::INFINITY));
        }
        // Without an overflow, the infinities and NaN decide the sum in any order.
        if terms.len() < numbers.len() {
            return None;
        }
        let (precision, least) = if has_floats {
            (f32::MANTISSA_DIGITS, f64::from(0_f32.next_up()))
        } else {
            (f64::MANTISSA_DIGITS, 0_f64.next_up())
        };
        // No partial sum is rounded if each term is a whole multiple of the total's last place.
        let last_place = (magnitude.log2().floor() + 1.0 - f64::from(precision)).exp2().max(least);
        let are_multiples = terms.iter().all(|(_, double)| double % last_place == 0.0);
        // Integers and decimals that meet first are added exactly, and only their sum is converted.
        let loses_digits = terms.iter().any(|&(number, double)| {
            number.exact().is_some() && number.true_value() != Self::Double(double).true_value()
        });
        if are_multiples && !loses_digits {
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
