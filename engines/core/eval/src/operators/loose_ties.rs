//! Numbers that differ and yet are equal once promoted, such as 0.1 and 0.1e0.
//!
//! They leave the order to a later sort key. But such ties are not transitive: 0.1 equals both the
//! double and the float, which differ. So they can be settled only among all of a key's values at once.

use std::collections::{HashMap, HashSet};

use optbench_api::{Id, Result};

use super::ranks::ranks;
use crate::memory::Spill;
use crate::value::{Packing, Ties};
use crate::{Executor, Terms};

/// Ranking a number takes about this much memory, with its text and its value.
const RANKED_NUMBER_BYTES: usize = 160;

/// The kinds of number that a sort key has had.
#[derive(Clone, Copy, Default)]
pub(super) struct NumberKinds {
    has_floating: bool,
    has_exact: bool,
}

impl NumberKinds {
    pub fn of(ids: &[Id], terms: &Terms) -> Self {
        let of_id = |&id: &Id| {
            // A stored term that the value index has not packed is no float or double.
            let is_stored = terms.values.rank(id).is_some();
            let packed = if is_stored { terms.known(id) } else { Some(terms.packed(id)) };
            let kind = packed.map_or(Packing::NONE, |packed| packed.kind);
            Self {
                has_floating: kind.is_floating(),
                has_exact: kind.scale().is_some() || kind == Packing::NONE,
            }
        };
        ids.iter().map(of_id).fold(Self::default(), Self::and)
    }

    pub fn and(self, other: Self) -> Self {
        Self {
            has_floating: self.has_floating || other.has_floating,
            has_exact: self.has_exact || other.has_exact,
        }
    }

    pub fn may_tie(self) -> bool {
        self.has_floating && self.has_exact
    }
}

/// Maps each id that ties with a different number to one id of their tie.
pub(super) fn representatives(ids: &[Id], terms: &Terms) -> Result<HashMap<Id, Id>> {
    let (loose, exact) =
        (ranks(ids, Ties::EqualWhenPromoted, terms)?, ranks(ids, Ties::SameValue, terms)?);
    let (mut firsts, mut representatives) = (HashMap::new(), HashMap::new());
    for (row, rank) in loose.into_iter().enumerate() {
        let first = *firsts.entry(rank).or_insert(row);
        if exact[first] != exact[row] {
            representatives.insert(ids[row], ids[first]);
        }
    }
    Ok(representatives)
}

/// Finds the [`representatives`] among the numbers in one column of sorted runs.
pub(super) fn representatives_in_runs(
    runs: &[Spill],
    column: usize,
    executor: &Executor,
) -> Result<HashMap<Id, Id>> {
    let (environment, terms) = (executor.environment(), executor.terms());
    let (mut numbers, mut reservation) = (HashSet::new(), environment.reservation());
    let may_be_number = |&id: &Id| {
        let kind = terms.packed(id).kind;
        kind.is_number() || kind == Packing::NONE
    };
    for spill in runs {
        for part in 0..spill.parts() {
            spill.replay(part, environment.context, &mut |chunk| {
                numbers.extend(chunk.column(column).iter().copied().filter(may_be_number));
                reservation.require(numbers.len() * RANKED_NUMBER_BYTES)
            })?;
        }
    }
    representatives(&Vec::from_iter(numbers), terms)
}
