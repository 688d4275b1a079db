//! XSD numbers and their promotion.

use std::cmp::Ordering;
use std::io::Write;

use optbench_api::Id;
use oxsdatatypes::{Decimal, Double, Float};

use super::datum::{Datum, XSD};
use crate::Terms;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Number {
    Integer(i64),
    Decimal(Decimal),
    Float(f32),
    Double(f64),
}

/// Two numbers, promoted to their common type.
enum Pair {
    Integers(i64, i64),
    Decimals(Decimal, Decimal),
    Floats(f32, f32),
    Doubles(f64, f64),
}

impl Number {
    /// Reads a literal of the XSD type `name`. The outer `None` means that the type is not
    /// numeric, and the inner that the literal is not one of its values.
    pub(super) fn parse(lexical: &str, name: &str) -> Option<Option<Self>> {
        let is_float = || {
            matches!(lexical, "INF" | "+INF" | "-INF" | "NaN")
                || lexical.bytes().all(|byte| b"0123456789+-.eE".contains(&byte))
        };
        let range = match name {
            "decimal" => return Some(lexical.parse().ok().map(Self::Decimal)),
            "float" => return Some(lexical.parse().ok().filter(|_| is_float()).map(Self::Float)),
            "double" => return Some(lexical.parse().ok().filter(|_| is_float()).map(Self::Double)),
            "integer" | "long" => i64::MIN..=i64::MAX,
            "int" => i32::MIN.into()..=i32::MAX.into(),
            "short" => i16::MIN.into()..=i16::MAX.into(),
            "byte" => i8::MIN.into()..=i8::MAX.into(),
            "nonNegativeInteger" | "unsignedLong" => 0..=i64::MAX,
            "unsignedInt" => 0..=u32::MAX.into(),
            "unsignedShort" => 0..=u16::MAX.into(),
            "unsignedByte" => 0..=u8::MAX.into(),
            "positiveInteger" => 1..=i64::MAX,
            "nonPositiveInteger" => i64::MIN..=0,
            "negativeInteger" => i64::MIN..=-1,
            _ => return None,
        };
        Some(lexical.parse().ok().filter(|value| range.contains(value)).map(Self::Integer))
    }

    pub fn of_text(text: &[u8]) -> Option<Self> {
        Datum::of(text).number()
    }

    /// Appends the number's term text.
    pub(super) fn write(self, out: &mut Vec<u8>) {
        let written = match self {
            Self::Integer(value) => write!(out, "\"{value}\"^^<{XSD}integer>"),
            Self::Decimal(value) => write!(out, "\"{value}\"^^<{XSD}decimal>"),
            Self::Float(value) => write!(out, "\"{}\"^^<{XSD}float>", Float::from(value)),
            Self::Double(value) => write!(out, "\"{}\"^^<{XSD}double>", Double::from(value)),
        };
        written.expect("writing to memory cannot fail");
    }

    pub fn intern(self, terms: &Terms) -> Id {
        let mut text = Vec::with_capacity(72);
        self.write(&mut text);
        terms.intern_text(&text)
    }

    pub(super) fn to_f64(self) -> f64 {
        match self {
            Self::Integer(value) => value as f64,
            Self::Decimal(value) => Double::from(value).into(),
            Self::Float(value) => value.into(),
            Self::Double(value) => value,
        }
    }

    pub(super) fn to_decimal(self) -> Option<Decimal> {
        match self {
            Self::Integer(value) => Some(value.into()),
            Self::Decimal(value) => Some(value),
            Self::Float(_) | Self::Double(_) => None,
        }
    }

    pub(super) fn is_true(self) -> bool {
        self.compare(Self::Integer(0)).is_some_and(Ordering::is_ne)
    }

    #[inline]
    fn promote(self, other: Self) -> Pair {
        match (self, other, self.to_decimal().zip(other.to_decimal())) {
            (Self::Integer(a), Self::Integer(b), _) => Pair::Integers(a, b),
            (_, _, Some((a, b))) => Pair::Decimals(a, b),
            (Self::Double(_), _, _) | (_, Self::Double(_), _) => {
                Pair::Doubles(self.to_f64(), other.to_f64())
            }
            _ => Pair::Floats(self.to_f64() as f32, other.to_f64() as f32),
        }
    }

    /// `None` if either is NaN.
    #[inline]
    pub(super) fn compare(self, other: Self) -> Option<Ordering> {
        match self.promote(other) {
            Pair::Integers(a, b) => Some(a.cmp(&b)),
            Pair::Decimals(a, b) => Some(a.cmp(&b)),
            Pair::Floats(a, b) => a.partial_cmp(&b),
            Pair::Doubles(a, b) => a.partial_cmp(&b),
        }
    }

    /// `None` on overflow, as with the other operations.
    pub fn add(self, other: Self) -> Option<Self> {
        self.combine(other, i64::checked_add, Decimal::checked_add, |a, b| a + b)
    }

    pub(super) fn subtract(self, other: Self) -> Option<Self> {
        self.combine(other, i64::checked_sub, Decimal::checked_sub, |a, b| a - b)
    }

    pub(super) fn multiply(self, other: Self) -> Option<Self> {
        self.combine(other, i64::checked_mul, Decimal::checked_mul, |a, b| a * b)
    }

    pub fn divide(self, other: Self) -> Option<Self> {
        // The quotient of two integers is a decimal.
        let dividend = self.to_decimal().map_or(self, Self::Decimal);
        dividend.combine(other, |_, _| None, Decimal::checked_div, |a, b| a / b)
    }

    pub(super) fn negate(self) -> Option<Self> {
        self.multiply(Self::Integer(-1))
    }

    /// Floats are computed as doubles, which rounds these four operations to the same result.
    #[inline]
    fn combine(
        self,
        other: Self,
        integers: impl Fn(i64, i64) -> Option<i64>,
        decimals: impl Fn(Decimal, Decimal) -> Option<Decimal>,
        doubles: impl Fn(f64, f64) -> f64,
    ) -> Option<Self> {
        match self.promote(other) {
            Pair::Integers(a, b) => integers(a, b).map(Self::Integer),
            Pair::Decimals(a, b) => decimals(a, b).map(Self::Decimal),
            Pair::Floats(a, b) => Some(Self::Float(doubles(a.into(), b.into()) as f32)),
            Pair::Doubles(a, b) => Some(Self::Double(doubles(a, b))),
        }
    }
}
