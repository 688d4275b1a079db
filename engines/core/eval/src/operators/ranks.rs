//! Terms as ranks, so that ORDER BY, MIN and MAX compare integers.

use optbench_api::{Decoder, Id, Result, TermTexts};

use crate::Terms;
use crate::key_table::KeyTable;
use crate::value::{Datum, Ties, rank};

/// Each id's rank among `ids`. Each distinct term is decoded once.
pub(super) fn ranks(ids: &[Id], ties: Ties, terms: &Terms) -> Result<Vec<u32>> {
    let (mut distinct, mut numbers) = (KeyTable::new(1), Vec::with_capacity(ids.len()));
    distinct.insert(&[ids], ids.len(), &mut numbers);
    let mut texts = TermTexts::default();
    terms.decode(&distinct.keys()[0], &mut texts);
    let rank_of = rank((0..distinct.size()).map(|number| Datum::of(texts.get(number))), ties)?;
    Ok(numbers.into_iter().map(|number| rank_of[number as usize]).collect())
}
