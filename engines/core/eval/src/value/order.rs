//! The total order of ORDER BY, MIN and MAX (SPARQL 1.1, section 15.1).
//!
//! It agrees with `<` wherever that decides. Literals that `<` cannot compare sort by kind.

use std::borrow::Cow;
use std::cmp::Ordering;

use bigdecimal::BigDecimal;

use super::datum::Datum;
use super::decimal::Decimal;
use super::failure::{Failure, Outcome};
use super::moment::{Moment, MomentKind};
use super::number::Number;

/// Which numbers share a rank. The decimal 0.1 is less than the double 0.1e0, but `=` promotes
/// the decimal and finds them equal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ties {
    SameValue,
    /// Neighbours that are equal after promotion share a rank too, so that a later sort key
    /// decides.
    EqualWhenPromoted,
}

/// The rank of each value among all of them.
pub(crate) fn rank<'a>(values: impl Iterator<Item = Datum<'a>>, ties: Ties) -> Outcome<Vec<u32>> {
    let keys = values.zip(0..).map(|(value, index)| Ok((Key::of(value)?, index)));
    let mut sorted: Vec<(Key, u32)> = keys.collect::<Outcome<_>>()?;
    sorted.sort_unstable_by(|a, b| a.0.cmp(&b.0));

    let (mut ranks, mut rank) = (vec![0; sorted.len()], 0);
    let mut tied: Vec<&[(Key, u32)]> = Vec::new();
    for same in sorted.chunk_by(|a, b| a.0 == b.0) {
        let joins_them = ties == Ties::EqualWhenPromoted
            && tied.iter().copied().flatten().all(|a| same.iter().all(|b| a.0.equals_number(&b.0)));
        if !joins_them {
            tied.clear();
            rank += 1;
        }
        tied.push(same);
        same.iter().for_each(|(_, index)| ranks[*index as usize] = rank);
    }
    Ok(ranks)
}

/// The order of two values.
pub(crate) fn compare(a: Datum, b: Datum, ties: Ties) -> Outcome<Ordering> {
    let (a, b) = (Key::of(a)?, Key::of(b)?);
    let is_tie = ties == Ties::EqualWhenPromoted && a.equals_number(&b);
    Ok(if is_tie { Ordering::Equal } else { a.cmp(&b) })
}

/// Orders two values, with the numbers that are too long to compare after everything else.
pub(crate) fn total_order(a: Datum, b: Datum) -> Ordering {
    let key = |datum| Key::of(datum).map_err(drop);
    key(a).cmp(&key(b))
}

/// Returns `Equal` if `<` may compare the values, and otherwise the order of their types.
pub(crate) fn class_order(a: Datum, b: Datum) -> Ordering {
    match (&a, &b) {
        (Datum::Number(_), Datum::Number(_)) | (Datum::String(..), Datum::String(..)) => {
            Ordering::Equal
        }
        (Datum::Moment(a), Datum::Moment(b)) => a.kind.cmp(&b.kind),
        _ => total_order(a, b),
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Key<'a> {
    Unbound,
    Blank(&'a str),
    Iri(&'a str),
    Number(NumberKey),
    Boolean(bool),
    /// A moment has its place on the timeline, unless it is too remote.
    Moment(MomentKind, Option<Decimal>),
    /// A duration sorts by the instant that it leads to from one of XML Schema's reference dates.
    Duration(Option<Decimal>),
    String(Cow<'a, str>, &'a str),
    Other(&'a str, Cow<'a, str>),
}

impl<'a> Key<'a> {
    fn of(datum: Datum<'a>) -> Outcome<Self> {
        Ok(match datum {
            Datum::Error => Self::Unbound,
            Datum::Blank(label) => Self::Blank(label),
            Datum::Iri(iri) => Self::Iri(iri),
            Datum::Number(number) => Self::Number(NumberKey::of(number)),
            Datum::OverlongNumber => return Err(Failure::TooManyDigits),
            Datum::Boolean(truth) => Self::Boolean(truth),
            Datum::Moment(moment) => Self::Moment(moment.kind, moment.timeline().ok()),
            Datum::Duration(duration) => {
                let origin = Moment::parse("1696-09-01T00:00:00Z", MomentKind::DateTime);
                Self::Duration(origin.and_then(|origin| origin.add(duration).ok()?.timeline().ok()))
            }
            Datum::String(value, language) => Self::String(value, language),
            Datum::Other(lexical, datatype) => Self::Other(datatype, lexical),
        })
    }

    fn equals_number(&self, other: &Self) -> bool {
        let (Self::Number(a), Self::Number(b)) = (self, other) else { return false };
        a.number.compare(&b.number) == Some(Ordering::Equal)
    }
}

/// Orders by exact value, with NaN last. The nearest double settles nearly every comparison.
struct NumberKey {
    nearest: f64,
    number: Number,
}

impl NumberKey {
    fn of(number: Number) -> Self {
        let double = number.to_f64();
        // Adding zero turns -0 into 0. NaN may have either sign too.
        Self { nearest: if double.is_nan() { double.abs() } else { double + 0.0 }, number }
    }

    /// How `exact` compares with its own nearest double.
    fn rounding_error(&self, exact: &Decimal) -> Ordering {
        match BigDecimal::try_from(self.nearest) {
            Ok(nearest) => (*exact.to_long()).cmp(&nearest),
            Err(_infinite) => 0_f64.total_cmp(&self.nearest),
        }
    }
}

impl Ord for NumberKey {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.nearest.total_cmp(&other.nearest).then_with(|| {
            match (self.number.exact(), other.number.exact()) {
                (Some(a), Some(b)) => a.cmp(&b),
                (Some(a), None) => self.rounding_error(&a),
                (None, Some(b)) => other.rounding_error(&b).reverse(),
                (None, None) => Ordering::Equal,
            }
        })
    }
}

impl PartialOrd for NumberKey {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for NumberKey {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for NumberKey {}
