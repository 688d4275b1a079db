//! A column of packed values of one kind, and the operations on it. Each gives `None` to decline.

use std::cmp::Ordering;

use optbench_api::Id;

use super::column::{Column, Value};
use crate::Terms;
use crate::table::indexes_where;
use crate::value::{Number, Packed, Packing, Rounding};

/// A column of packed values of one kind. A string is represented by its rank.
pub(crate) struct Typed {
    kind: Packing,
    bits: Vec<i64>,
}

fn double(bits: i64) -> f64 {
    f64::from_bits(bits as u64)
}

/// A float is computed as a double, which rounds the four operations to the same result.
fn bits_of(kind: Packing, value: f64) -> i64 {
    (if kind == Packing::FLOAT { f64::from(value as f32) } else { value }).to_bits() as i64
}

fn has_bits(kind: Packing) -> bool {
    kind != Packing::NONE && !kind.equals_only_itself()
}

impl Typed {
    pub(super) fn gather(ids: &[Id], terms: &Terms) -> Option<Self> {
        let kind = terms.known(*ids.first()?)?.kind;
        if kind == Packing::STRING {
            terms.values.gather(ids, kind)?;
            let ranks = ids.iter().map(|&id| terms.values.rank(id).map(i64::from));
            return Some(Self { kind, bits: ranks.collect::<Option<_>>()? });
        }
        if let Some(bits) = has_bits(kind).then(|| terms.values.gather(ids, kind))? {
            return Some(Self { kind, bits });
        }
        // The values may be decimals of several scales, or integers that the query has computed.
        let is_alike = |value: &Packed| {
            value.kind.scale().is_some()
                && (value.kind == Packing::INTEGER) == (kind == Packing::INTEGER)
        };
        let values: Vec<Packed> =
            ids.iter().map(|&id| terms.known(id).filter(is_alike)).collect::<Option<_>>()?;
        let kind = Packing(values.iter().map(|value| value.kind.0).max()?);
        let rescale =
            |value: &Packed| value.bits.checked_mul(10i64.pow(kind.scale()? - value.kind.scale()?));
        Some(Self { kind, bits: values.iter().map(rescale).collect::<Option<_>>()? })
    }

    pub(super) fn repeat(
        id: Id,
        Packed { kind, bits }: Packed,
        rows: usize,
        terms: &Terms,
    ) -> Option<Self> {
        let bits = if kind == Packing::STRING {
            terms.values.rank(id)?.into()
        } else {
            has_bits(kind).then_some(bits)?
        };
        Some(Self { kind, bits: vec![bits; rows] })
    }

    pub(super) fn truths(truths: impl Iterator<Item = bool>) -> Self {
        Self { kind: Packing::BOOLEAN, bits: truths.map(i64::from).collect() }
    }

    pub(super) fn integers(values: impl Iterator<Item = i64>) -> Self {
        Self { kind: Packing::INTEGER, bits: values.collect() }
    }

    pub(super) fn true_rows(&self) -> Option<Vec<u32>> {
        (self.kind == Packing::BOOLEAN)
            .then(|| indexes_where(self.bits.iter().map(|&bit| bit != 0)))
    }

    pub(super) fn to_column(&self) -> Option<Column> {
        if self.kind == Packing::BOOLEAN {
            return Some(self.bits.iter().map(|&bit| Value::Boolean(bit != 0)).collect());
        }
        Some(self.numbers()?.map(Value::Number).collect())
    }

    /// The values, if all are integers that need no memory as terms.
    pub(super) fn naturals(&self) -> Option<&[i64]> {
        let are_small = || self.bits.iter().all(|bits| Terms::FREE_INTEGERS.contains(bits));
        (self.kind == Packing::INTEGER && are_small()).then_some(&self.bits)
    }

    pub fn numbers(&self) -> Option<impl Iterator<Item = Number>> {
        Some(self.packed_numbers()?.filter_map(Packed::number))
    }

    pub fn packed_numbers(&self) -> Option<impl Iterator<Item = Packed>> {
        self.kind
            .is_number()
            .then(|| self.bits.iter().map(|&bits| Packed { kind: self.kind, bits }))
    }

    pub fn sum(&self, weights: Option<&[u64]>) -> Option<Number> {
        if self.kind.is_floating() {
            let weight = |row: usize| weights.map_or(1.0, |all| all[row] as f64);
            let terms = self.bits.iter().enumerate().map(|(row, &bits)| double(bits) * weight(row));
            return Packed { kind: self.kind, bits: bits_of(self.kind, terms.sum()) }.number();
        }
        let units = self.bits.iter().map(|&bits| i128::from(bits));
        let sum = match weights {
            None => units.sum(),
            Some(all) => units.zip(all).try_fold(0i128, |sum, (value, &weight)| {
                sum.checked_add(value.checked_mul(weight.into())?)
            })?,
        };
        Packed::exact_sum(self.kind, sum)
    }

    fn map(mut self, kind: Packing, apply: impl Fn(i64) -> (i64, bool)) -> Option<Self> {
        let mut has_overflown = false;
        for bits in &mut self.bits {
            let (result, overflows) = apply(*bits);
            (*bits, has_overflown) = (result, has_overflown | overflows);
        }
        (!has_overflown).then_some(Self { kind, ..self })
    }

    fn zip(
        mut self,
        other: &Self,
        kind: Packing,
        apply: impl Fn(i64, i64) -> (i64, bool),
    ) -> Option<Self> {
        let mut has_overflown = false;
        for (bits, &other) in self.bits.iter_mut().zip(&other.bits) {
            let (result, overflows) = apply(*bits, other);
            (*bits, has_overflown) = (result, has_overflown | overflows);
        }
        (!has_overflown).then_some(Self { kind, ..self })
    }

    /// Converts the values to a numeric kind that is at least as wide.
    fn convert(self, kind: Packing) -> Option<Self> {
        let Some(scale) = self.kind.scale().filter(|_| self.kind != kind) else {
            return Some(Self { kind, ..self });
        };
        match kind.scale() {
            Some(wider) => {
                let factor = 10i64.pow(wider - scale);
                self.map(kind, |units| units.overflowing_mul(factor))
            }
            // A decimal would be rounded twice on its way to a float.
            None if kind == Packing::FLOAT && scale > 0 => None,
            None => {
                let divisor = 10i64.pow(scale) as f64;
                self.map(kind, |units| {
                    (bits_of(kind, units as f64 / divisor), units.unsigned_abs() > 1 << 53)
                })
            }
        }
    }

    /// Promotes both columns to their common type.
    fn promote(self, other: Self) -> Option<(Self, Self)> {
        let kinds = [self.kind, other.kind];
        let kind = match kinds {
            [a, b] if a == b => a,
            [a, b] if !a.is_number() || !b.is_number() => return None,
            _ if kinds.contains(&Packing::DOUBLE) => Packing::DOUBLE,
            _ if kinds.contains(&Packing::FLOAT) => Packing::FLOAT,
            [a, b] => Packing(a.0.max(b.0)),
        };
        Some((self.convert(kind)?, other.convert(kind)?))
    }

    fn zip_floating(self, other: Self, apply: impl Fn(f64, f64) -> f64) -> Option<Self> {
        let (a, b) = self.promote(other)?;
        let kind = Some(a.kind).filter(|kind| kind.is_floating())?;
        a.zip(&b, kind, |a, b| (bits_of(kind, apply(double(a), double(b))), false))
    }

    pub(super) fn compare(self, other: Self, holds: impl Fn(Ordering) -> bool) -> Option<Self> {
        let (a, b) = self.promote(other)?;
        if a.kind.is_floating() {
            let test = |a, b| double(a).partial_cmp(&double(b)).is_some_and(&holds);
            return a.zip(&b, Packing::BOOLEAN, |a, b| (test(a, b).into(), false));
        }
        a.zip(&b, Packing::BOOLEAN, |a, b| (holds(a.cmp(&b)).into(), false))
    }

    pub(super) fn connect(self, other: Self, apply: impl Fn(i64, i64) -> i64) -> Option<Self> {
        let are_truths = self.kind == Packing::BOOLEAN && other.kind == Packing::BOOLEAN;
        are_truths.then(|| self.zip(&other, Packing::BOOLEAN, |a, b| (apply(a, b), false)))?
    }

    pub(super) fn not(self) -> Option<Self> {
        (self.kind == Packing::BOOLEAN)
            .then(|| self.map(Packing::BOOLEAN, |bit| (1 - bit, false)))?
    }

    pub(super) fn choose(self, then: Self, otherwise: Self) -> Option<Self> {
        (self.kind == Packing::BOOLEAN && then.kind == otherwise.kind).then(|| {
            let branches = then.bits.iter().zip(otherwise.bits);
            let bits =
                self.bits.iter().zip(branches).map(|(&bit, (&a, b))| if bit != 0 { a } else { b });
            Self { kind: then.kind, bits: bits.collect() }
        })
    }

    /// Adds or subtracts two columns.
    pub(super) fn add(
        self,
        other: Self,
        exact: impl Fn(i64, i64) -> (i64, bool),
        floating: impl Fn(f64, f64) -> f64,
    ) -> Option<Self> {
        if self.kind.scale().and(other.kind.scale()).is_none() {
            return self.zip_floating(other, floating);
        }
        let (a, b) = self.promote(other)?;
        a.zip(&b, b.kind, exact)
    }

    pub(super) fn multiply(self, other: Self) -> Option<Self> {
        let kind = match self.kind.scale().zip(other.kind.scale()) {
            None => return self.zip_floating(other, |a, b| a * b),
            _ if self.kind == Packing::INTEGER && other.kind == Packing::INTEGER => {
                Packing::INTEGER
            }
            Some((a, b)) => Packing::decimal(a + b)?,
        };
        self.zip(&other, kind, i64::overflowing_mul)
    }

    pub(super) fn divide(self, other: Self) -> Option<Self> {
        self.zip_floating(other, |a, b| a / b)
    }

    pub(super) fn abs(self) -> Option<Self> {
        match self.kind {
            kind if kind.is_floating() => self.map(kind, |bits| (bits & i64::MAX, false)),
            kind => kind.scale().and_then(|_| self.map(kind, i64::overflowing_abs)),
        }
    }

    pub(super) fn round(self, rounding: Rounding) -> Option<Self> {
        let unit = match self.kind {
            Packing::INTEGER => return Some(self),
            kind if kind.is_floating() => {
                return self.map(kind, |bits| (bits_of(kind, rounding.of(double(bits))), false));
            }
            kind => 10i64.pow(kind.scale()?),
        };
        let bias = match rounding {
            Rounding::Floor => 0,
            Rounding::Ceiling => unit - 1,
            Rounding::Nearest => unit / 2,
            Rounding::TowardZero => return None,
        };
        self.map(Packing::decimal(0)?, |units| {
            let (biased, overflows) = units.overflowing_add(bias);
            (biased.div_euclid(unit), overflows)
        })
    }

    /// A moment's year, month or day. Only the year, in the highest bits, has a sign.
    pub(super) fn field(self, (lowest, width): (u32, u32)) -> Option<Self> {
        let mask = if lowest + width == 64 { -1 } else { (1 << width) - 1 };
        self.kind
            .is_moment()
            .then(|| self.map(Packing::INTEGER, |bits| (bits >> lowest & mask, false)))?
    }
}
