//! Fills a value index from a dictionary.
//!
//! Ids follow the order of the terms' texts, which for IRIs, blank nodes and strings is nearly that
//! of ORDER BY. So only the others, the *strays*, are sorted, and then merged with the rest.

use std::cmp::Ordering;

use optbench_api::Id;
use optbench_store::Dictionary;

use super::layout::{self, StringFacts, UNRANKED};
use crate::value::{Datum, Packed, Packing, total_order};

/// While the index is built, it marks a term that keeps the order of the ids. Ranks lie above it.
const IN_ORDER: u32 = 1;

/// The first id whose text starts with `sigil` or a later byte.
pub(crate) fn first_with(dictionary: Dictionary, sigil: u8) -> Id {
    let (mut low, mut high) = (0, dictionary.terms());
    while low < high {
        let middle = low + (high - low) / 2;
        if dictionary.sigil(middle) < sigil {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    low
}

pub(super) fn fill(dictionary: Dictionary, bytes: &mut [u8]) {
    let terms = dictionary.terms();
    let [literals, blanks] = [b'<', b'_'].map(|sigil| first_with(dictionary, sigil));
    let by_kind = || (blanks..terms).chain(literals..blanks).chain(0..literals);
    let decode = |id: Id, text: &mut Vec<u8>| {
        text.clear();
        dictionary.write(id, text);
    };
    layout::write(bytes, terms, literals, |header, arrays| {
        let (mut strays, mut text, mut last) = (Vec::new(), Vec::new(), Vec::new());
        header.integers = [i64::MAX, i64::MIN];
        for id in by_kind() {
            decode(id, &mut text);
            let datum = Datum::of(&text);
            let Packed { kind, bits } = Packed::of(&datum);
            if id < literals {
                let (word, filter_bits) = layout::filter_bits(&text, arrays.filter.len());
                arrays.filter[word] |= filter_bits;
                arrays.kinds[id as usize] = kind.0;
                arrays.bits[id as usize] = match &datum {
                    Datum::String(value, language) => {
                        bytemuck::cast(StringFacts::of(value, language))
                    }
                    _ => bits,
                };
            }
            if kind == Packing::INTEGER {
                header.integers = [header.integers[0].min(bits), header.integers[1].max(bits)];
            }
            if kind.equals_only_itself() && total_order(Datum::of(&last), datum).is_lt() {
                arrays.ranks[id as usize] = IN_ORDER;
                std::mem::swap(&mut text, &mut last);
            } else {
                strays.push(id);
            }
        }

        let packed = |id: Id| {
            Some(Packed {
                kind: Packing(*arrays.kinds.get(id as usize)?),
                bits: arrays.bits[id as usize],
            })
        };
        let mut compare = |a: Id, b: Id| {
            packed(a).zip(packed(b)).and_then(|(a, b)| compare_packed(a, b)).unwrap_or_else(|| {
                decode(a, &mut text);
                decode(b, &mut last);
                total_order(Datum::of(&text), Datum::of(&last))
            })
        };
        strays.sort_by(|&a, &b| compare(a, b));

        let (mut in_order, mut strays) = (by_kind().peekable(), strays.into_iter().peekable());
        let (mut previous_stray, mut rank) = (None, 0);
        for position in 0..terms {
            while in_order.next_if(|&id| arrays.ranks[id as usize] != IN_ORDER).is_some() {}
            let stray = strays
                .next_if(|&stray| in_order.peek().is_none_or(|&next| compare(stray, next).is_lt()));
            let Some(id) = stray.or_else(|| in_order.next()) else { break };
            if !stray
                .zip(previous_stray)
                .is_some_and(|(stray, other)| compare(stray, other).is_eq())
            {
                rank = position + 2;
            }
            arrays.ranks[id as usize] = rank;
            previous_stray = stray;
            if let Some(place) = position.checked_sub(terms - literals) {
                arrays.sorted[place as usize] = id;
            }
        }
        for &id in arrays.sorted.iter().rev() {
            decode(id, &mut text);
            let Datum::OverlongNumber = Datum::of(&text) else { break };
            arrays.ranks[id as usize] = UNRANKED;
        }
    });
}

fn compare_packed(a: Packed, b: Packed) -> Option<Ordering> {
    if a.kind == b.kind && (a.kind.is_moment() || a.kind.scale().is_some()) {
        return Some(a.bits.cmp(&b.bits));
    }
    Some(total_order(Datum::Number(a.number()?), Datum::Number(b.number()?)))
}
