//! Other ways to write a query, which all have its answers. A good optimiser makes one plan of them.

mod shuffle;
mod spellings;

use fastrand::Rng;
use optbench_algebra::{Algebra, Pattern};

use spellings::SPELLINGS;

/// Shuffling gives up after this many tries per order, since a small query has few orders.
const TRIES_FOR_EACH: usize = 20;

/// Up to `count` orders of the query's patterns. The first is the written one.
pub fn orders(query: &Algebra, count: usize, random: &mut Rng) -> Vec<Algebra> {
    let mut orders = vec![query.clone()];
    for _ in 1..count * TRIES_FOR_EACH {
        if orders.len() >= count {
            break;
        }
        let mut order = query.clone();
        order.pattern.rewrite(&mut |pattern| shuffle::shuffle(pattern, random));
        if orders.iter().all(|known| known.pattern != order.pattern) {
            orders.push(order);
        }
    }
    orders
}

/// The query as it is written, in another order, and in each other spelling that one of its BGPs has. Each form has a name.
pub fn forms(query: &Algebra, random: &mut Rng) -> Vec<(&'static str, Algebra)> {
    let mut forms: Vec<_> =
        ["written", "reordered"].into_iter().zip(orders(query, 2, random)).collect();
    for (name, respell) in SPELLINGS {
        let Algebra { mut pattern, mut variables, .. } = query.clone();
        let mut bgps = Vec::new();
        add_bgps(&mut pattern, &mut bgps);
        random.shuffle(&mut bgps);
        let has_changed = bgps.into_iter().any(|place| {
            let Pattern::Bgp(bgp) = &*place else { return false };
            let mut triples = bgp.triples().to_vec();
            random.shuffle(&mut triples);
            respell(&triples, &mut variables).map(|respelt| *place = respelt).is_some()
        });
        forms.extend(has_changed.then(|| (name, Algebra { pattern, variables, ..query.clone() })));
    }
    forms
}

/// Those within EXISTS are left alone, since the standard leaves open how outer variables reach a sub-select there.
fn add_bgps<'a>(pattern: &'a mut Pattern, bgps: &mut Vec<&'a mut Pattern>) {
    match pattern {
        Pattern::Bgp(_) => bgps.push(pattern),
        _ => pattern.children_mut().into_iter().for_each(|operand| add_bgps(operand, bgps)),
    }
}
