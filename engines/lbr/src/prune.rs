//! Algorithm 3.2: prunes the triples by semi-joins and clustered semi-joins.

use std::rc::Rc;

use optbench_algebra::Var;

use crate::bitmat::Mask;
use crate::jvars::Orders;
use crate::loaded::Loaded;
use crate::supernodes::Supernodes;

pub(crate) fn prune_triples(supernodes: &Supernodes, orders: &Orders, loaded: &mut [Loaded]) {
    for &jvar in orders.bottom_up.iter().chain(&orders.top_down) {
        if clear_failed_peers(supernodes, loaded) {
            return;
        }
        semi_join(supernodes, jvar, loaded);
    }
    clear_failed_peers(supernodes, loaded);
}

/// Algorithms 5.2 and 5.3 on one variable. The masters' mask joins the AND of the peers'
/// folds, so that a slave is unfolded once and not once for each of the two.
fn semi_join(supernodes: &Supernodes, jvar: Var, loaded: &mut [Loaded]) {
    let mut masks: Vec<Option<Rc<Mask>>> = Vec::new();
    for (number, peers) in supernodes.peers.iter().enumerate() {
        let cluster: Vec<usize> = supernodes.patterns_with(number, jvar).collect();
        let from_master = peers.master.and_then(|master| masks[master].clone());
        let folds = cluster.iter().map(|&index| loaded[index].fold(jvar));
        let mask = folds.chain(from_master).reduce(|all, next| all.and(&next).into());
        if let Some(mask) = &mask {
            cluster.iter().for_each(|&index| loaded[index].unfold(jvar, mask));
        }
        masks.push(mask);
    }
}

/// A pattern without triples fails its peers and their slaves. Returns whether that hit the
/// absolute masters, which is the paper's early stop.
pub(crate) fn clear_failed_peers(supernodes: &Supernodes, loaded: &mut [Loaded]) -> bool {
    let mut failed = Vec::new();
    for peers in &supernodes.peers {
        let matrices = &mut loaded[peers.patterns.clone()];
        let fails = peers.master.is_some_and(|master| failed[master])
            || matrices.iter().any(|pattern| pattern.matrix.triples() == 0);
        if fails {
            matrices.iter_mut().for_each(Loaded::clear);
        }
        failed.push(fails);
    }
    failed[0]
}
