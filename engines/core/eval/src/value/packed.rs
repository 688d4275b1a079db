//! The common values in nine bytes, so that they need no parsing.

use super::datum::Datum;
use super::decimal::Decimal;
use super::moment::{Moment, MomentKind};
use super::number::Number;

/// What the bits of a [`Packed`] value mean. The numbers are those of the value index's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Packing(pub u8);

impl Packing {
    /// The value is not packed, and must be parsed from its text. An unbound variable has this kind
    /// too.
    pub const NONE: Self = Self(0);
    /// An IRI or a blank node. Like the two kinds of string, it equals only itself, and has no bits.
    pub const RESOURCE: Self = Self(1);
    pub const STRING: Self = Self(2);
    pub const TAGGED: Self = Self(3);
    pub const BOOLEAN: Self = Self(4);
    /// These three hold their fields from the year down, so that the bits sort as the moments do.
    pub const DATE: Self = Self(5);
    pub const DATE_TIME: Self = Self(6);
    pub const UTC_DATE_TIME: Self = Self(7);
    /// Floats and doubles both hold the bits of an `f64`.
    pub const FLOAT: Self = Self(8);
    pub const DOUBLE: Self = Self(9);
    pub const INTEGER: Self = Self(10);
    /// This is a decimal without fraction digits. The kinds after it are the decimals with one to
    /// 18 of them.
    const WHOLE_DECIMAL: Self = Self(11);

    pub fn decimal(scale: u32) -> Option<Self> {
        (scale <= 18).then(|| Self(Self::WHOLE_DECIMAL.0 + scale as u8))
    }

    /// The fraction digits of an integer or a decimal.
    #[inline]
    pub fn scale(self) -> Option<u32> {
        (self.0 >= Self::INTEGER.0).then(|| self.0.saturating_sub(Self::WHOLE_DECIMAL.0).into())
    }

    pub fn is_floating(self) -> bool {
        matches!(self, Self::FLOAT | Self::DOUBLE)
    }

    pub fn is_number(self) -> bool {
        self.0 >= Self::FLOAT.0
    }

    pub fn is_moment(self) -> bool {
        matches!(self, Self::DATE | Self::DATE_TIME | Self::UTC_DATE_TIME)
    }

    pub fn equals_only_itself(self) -> bool {
        matches!(self, Self::RESOURCE | Self::STRING | Self::TAGGED)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Packed {
    pub kind: Packing,
    pub bits: i64,
}

impl Packed {
    /// The lowest bit and the width of a moment's fields. The time of day lies below, in microseconds.
    pub const YEAR: (u32, u32) = (46, 18);
    pub const MONTH: (u32, u32) = (42, 4);
    pub const DAY: (u32, u32) = (37, 5);

    pub const fn bare(kind: Packing) -> Self {
        Self { kind, bits: 0 }
    }

    pub fn of(datum: &Datum) -> Self {
        let floating = |kind, value: f64| Some((kind, value.to_bits() as i64));
        let packed = match datum {
            Datum::Blank(_) | Datum::Iri(_) => Some((Packing::RESOURCE, 0)),
            Datum::String(_, "") => Some((Packing::STRING, 0)),
            Datum::String(..) => Some((Packing::TAGGED, 0)),
            Datum::Boolean(truth) => Some((Packing::BOOLEAN, i64::from(*truth))),
            Datum::Number(Number::Integer(value)) => Some((Packing::INTEGER, *value)),
            Datum::Number(Number::Decimal(Decimal::Short { units, scale })) => {
                Packing::decimal(*scale).zip(i64::try_from(*units).ok())
            }
            Datum::Number(Number::Float(value)) => floating(Packing::FLOAT, (*value).into()),
            Datum::Number(Number::Double(value)) => floating(Packing::DOUBLE, *value),
            Datum::Moment(moment) => pack_moment(moment),
            _ => None,
        };
        packed.map_or(Self::bare(Packing::NONE), |(kind, bits)| Self { kind, bits })
    }

    #[inline]
    pub fn number(self) -> Option<Number> {
        let double = f64::from_bits(self.bits as u64);
        Some(match self.kind {
            Packing::INTEGER => Number::Integer(self.bits),
            Packing::DOUBLE => Number::Double(double),
            Packing::FLOAT => Number::Float(double as f32),
            kind => {
                Number::Decimal(Decimal::Short { units: self.bits.into(), scale: kind.scale()? })
            }
        })
    }

    /// The bits of its sum with another number of its kind, unless that overflows.
    #[inline]
    pub fn plus(self, bits: i64) -> Option<i64> {
        let sum = f64::from_bits(self.bits as u64) + f64::from_bits(bits as u64);
        match self.kind {
            Packing::DOUBLE => Some(sum.to_bits() as i64),
            Packing::FLOAT => Some(f64::from(sum as f32).to_bits() as i64),
            _ => self.bits.checked_add(bits),
        }
    }

    /// A sum of values of one exact kind.
    pub fn exact_sum(kind: Packing, units: i128) -> Option<Number> {
        let sum = Decimal::Short { units, scale: kind.scale()? };
        Some(if kind == Packing::INTEGER { Number::integer(sum) } else { Number::Decimal(sum) })
    }
}

fn pack_moment(moment: &Moment) -> Option<(Packing, i64)> {
    let start = moment.start;
    let kind = match (moment.kind, start.timezone_offset()) {
        (MomentKind::Date, None) => Packing::DATE,
        (MomentKind::DateTime, None) => Packing::DATE_TIME,
        (MomentKind::DateTime, Some(oxsdatatypes::TimezoneOffset::UTC)) => Packing::UTC_DATE_TIME,
        _ => return None,
    };
    let exact = moment.seconds().ok()?.exact()?.multiply(&1_000_000.into()).ok()?;
    let microseconds =
        Some(exact.to_f64() as i64).filter(|&whole| Decimal::from(whole) == exact)?;
    let minutes = 60 * i64::from(start.hour()) + i64::from(start.minute());
    let year = Some(start.year()).filter(|year| year.abs() < 1 << (Packed::YEAR.1 - 1))?;
    let date = year << Packed::YEAR.0
        | i64::from(start.month()) << Packed::MONTH.0
        | i64::from(start.day()) << Packed::DAY.0;
    Some((kind, date + 60_000_000 * minutes + microseconds))
}

#[test]
fn the_common_moments_are_packed_in_their_order() {
    let pack = |lexical: &str, name: &str| {
        let text = format!("\"{lexical}\"^^<http://www.w3.org/2001/XMLSchema#{name}>");
        Packed::of(&Datum::of(text.as_bytes()))
    };
    assert_eq!(pack("2008-09-22", "date").kind, Packing::DATE);
    assert_eq!(pack("2008-09-22T01:02:03Z", "dateTime").kind, Packing::UTC_DATE_TIME);
    assert_eq!(pack("2008-09-22T01:02:03.0000001", "dateTime").kind, Packing::NONE);
    let ascending = ["-0044-03-15T12:00:00", "2008-09-22T23:59:59.5", "2008-09-22T24:00:00"];
    let packed = ascending.map(|lexical| pack(lexical, "dateTime"));
    assert!(packed.iter().all(|moment| moment.kind == Packing::DATE_TIME));
    assert!(packed.is_sorted_by(|a, b| a.bits < b.bits));
}
