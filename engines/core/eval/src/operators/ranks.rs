//! Terms as ranks, so that ORDER BY compares integers.

use optbench_api::{Decoder, Id, Result, TermTexts};

use crate::Terms;
use crate::key_table::KeyTable;
use crate::value::{Datum, Packing, Ties, rank};

/// Returns a rank for each id, such that the ranks sort as the values do.
pub(super) fn ranks(ids: &[Id], ties: Ties, terms: &Terms) -> Result<Vec<u32>> {
    stored_ranks(ids, ties, terms)
        .or_else(|| integers(ids, terms))
        .map_or_else(|| decoded_ranks(ids, ties, terms), Ok)
}

/// Uses the store's ranks where they are valid. They distinguish a decimal from a double that `=`
/// finds equal to it.
pub(super) fn stored_ranks(ids: &[Id], ties: Ties, terms: &Terms) -> Option<Vec<u32>> {
    let ranks = ids.iter().map(|&id| terms.values.rank(id)).collect::<Option<_>>()?;
    let has = |test: fn(Packing) -> bool| {
        ids.iter().filter_map(|&id| terms.known(id)).any(|packed| test(packed.kind))
    };
    let may_tie =
        || has(Packing::is_floating) && has(|kind| kind.scale().is_some() || kind == Packing::NONE);
    (ties == Ties::SameValue || !may_tie()).then_some(ranks)
}

/// Uses small natural numbers, such as counts, as their own ranks.
fn integers(ids: &[Id], terms: &Terms) -> Option<Vec<u32>> {
    let value = |&id| {
        terms.known(id).filter(|packed| packed.kind == Packing::INTEGER)?.bits.try_into().ok()
    };
    ids.iter().map(value).collect()
}

/// Ranks the ids by their values, and decodes each distinct term once.
fn decoded_ranks(ids: &[Id], ties: Ties, terms: &Terms) -> Result<Vec<u32>> {
    let (mut distinct, mut numbers) = (KeyTable::new(1), Vec::with_capacity(ids.len()));
    distinct.insert(&[ids], ids.len(), &mut numbers);
    let mut texts = TermTexts::default();
    terms.decode(&distinct.keys()[0], &mut texts);
    let rank_of = rank((0..distinct.size()).map(|number| Datum::of(texts.get(number))), ties)?;
    Ok(numbers.into_iter().map(|number| rank_of[number as usize]).collect())
}
