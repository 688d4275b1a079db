//! Keeps sibling OPTIONALs from multiplying without bound.
//!
//! In the paper's data a person has each predicate once, so nothing multiplies. Elsewhere, twenty
//! siblings with two matches each would give a million rows for each row of the common subquery.

use optbench_algebra::{Slot, VarSet};

use crate::parts::{Batch, Member};

/// The most rows that a rewritten query may give for one row of its common subquery.
const MAX_PRODUCT: f64 = 256.0;

/// An upper bound on the matches of a member's remainder, for one row of the common subquery.
pub(crate) fn most_matches(batch: &Batch, member: &Member) -> f64 {
    let part = &batch.parts[member.part];
    let mut bound = VarSet::from(&part.vars_of(member.common)[..]);
    let mut waiting: Vec<usize> =
        (0..part.labels.len()).filter(|index| !member.common.contains(index)).collect();
    let mut product = 1.0;
    loop {
        let most = |index: usize| {
            let is_known = |slot: &Slot| slot.var().is_none_or(|var| bound.contains(var));
            batch
                .statistics(part.labels[index])
                .most_matches(part.bgp.triples()[index].slots().map(is_known))
        };
        let Some(next) = (0..waiting.len()).min_by_key(|&place| most(waiting[place])) else {
            return product;
        };
        let index = waiting.swap_remove(next);
        product *= most(index) as f64;
        bound.extend(part.bgp.triples()[index].vars());
    }
}

/// Deals a cluster's members out to as few queries as keep within [`MAX_PRODUCT`].
pub(crate) fn split<'a>(batch: &Batch, members: Vec<Member<'a>>) -> Vec<Vec<Member<'a>>> {
    let mut queries: Vec<(f64, Vec<Member>)> = Vec::new();
    for member in members {
        // An OPTIONAL without a match still leaves its row.
        let factor = most_matches(batch, &member).max(1.0);
        match queries.iter_mut().find(|(product, _)| *product * factor <= MAX_PRODUCT) {
            Some((product, siblings)) => {
                *product *= factor;
                siblings.push(member);
            }
            None => queries.push((factor, vec![member])),
        }
    }
    queries.into_iter().map(|(_, siblings)| siblings).collect()
}
