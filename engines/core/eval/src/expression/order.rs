//! The total order of ORDER BY, MIN and MAX (SPARQL 1.1, section 15.1).

use std::cmp::Ordering;

use optbench_api::{Decoder, Id, TermTexts};
use oxsdatatypes::{DateTime, Decimal, TimezoneOffset};

use super::Number;
use super::datum::Datum;
use crate::Terms;
use crate::key_table::KeyTable;

/// Each id's rank among `ids`. Terms of equal value get the same rank.
pub(crate) fn ranks(ids: &[Id], terms: &Terms) -> Vec<u32> {
    let (mut distinct, mut numbers) = (KeyTable::new(1), Vec::with_capacity(ids.len()));
    distinct.insert(&[ids], ids.len(), &mut numbers);
    let mut texts = TermTexts::default();
    terms.decode(&distinct.keys()[0], &mut texts);
    let mut sorted: Vec<(Key, u32)> = (0..distinct.size())
        .map(|number| (Key::of(Datum::of(texts.get(number))), number as u32))
        .collect();
    sorted.sort_unstable_by(|a, b| a.0.cmp(&b.0));

    let mut rank_of = vec![0; sorted.len()];
    for (rank, ties) in sorted.chunk_by(|a, b| a.0 == b.0).enumerate() {
        ties.iter().for_each(|(_, number)| rank_of[*number as usize] = rank as u32);
    }
    numbers.into_iter().map(|number| rank_of[number as usize]).collect()
}

/// Literals that `<` cannot compare sort by kind, which the standard leaves open.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Key<'a> {
    Unbound,
    Blank(&'a str),
    Iri(&'a str),
    Number(Magnitude, Option<Decimal>),
    Boolean(bool),
    DateTime(Option<Decimal>),
    Date(Option<Decimal>),
    String(std::borrow::Cow<'a, str>, &'a str),
    Other(&'a str, std::borrow::Cow<'a, str>),
}

/// The bits of a double, arranged to compare as integers.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Magnitude(i64);

impl<'a> Key<'a> {
    fn of(datum: Datum<'a>) -> Self {
        match datum {
            Datum::Error => Self::Unbound,
            Datum::Blank(label) => Self::Blank(label),
            Datum::Iri(iri) => Self::Iri(iri),
            Datum::Number(number) => Self::number(number),
            Datum::Boolean(truth) => Self::Boolean(truth),
            Datum::DateTime(instant) => Self::DateTime(seconds(instant)),
            Datum::Date(date) => Self::Date(date.try_into().ok().and_then(seconds)),
            Datum::String(value, language) => Self::String(value, language),
            Datum::Other(lexical, datatype) => Self::Other(datatype, lexical),
        }
    }

    fn number(number: Number) -> Self {
        // Adding zero turns -0 into 0.
        let rounded = number.to_f64() + 0.0;
        let bits = rounded.to_bits() as i64;
        // Beyond 2^53 different integers round to one double.
        let exact = number
            .to_decimal()
            .filter(|_| rounded.abs().partial_cmp(&9e15) == Some(Ordering::Greater));
        Self::Number(Magnitude(if bits < 0 { bits ^ i64::MAX } else { bits }), exact)
    }
}

/// Seconds since 1970, reading a time without a zone as UTC.
fn seconds(instant: DateTime) -> Option<Decimal> {
    static EPOCH: std::sync::LazyLock<Option<DateTime>> =
        std::sync::LazyLock::new(|| "1970-01-01T00:00:00Z".parse().ok());
    Some(instant.adjust(Some(TimezoneOffset::UTC))?.checked_sub((*EPOCH)?)?.as_seconds())
}
