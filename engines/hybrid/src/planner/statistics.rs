//! What the store's indexes tell about a pattern, without a sample.

use optbench_algebra::{Slot, Var, VarSet};
use optbench_eval::Extension;
use optbench_eval::lookup::{Element, GroupEnv};
use optbench_store::Adjacency;

/// Whether some row could reach `var` through a hub. A small sample is likely to miss that row.
pub(super) fn is_behind_hub(env: &GroupEnv, extension: &Extension, var: Var) -> bool {
    extension.max_degree(var).is_some_and(|degree| degree >= env.executor.thresholds().hub_degree)
}

/// For a pattern with a constant predicate, between a `bound` variable and one that is not: the
/// bound variable, and the index that leads from it to the other.
pub(super) fn outgoing_edge<'a>(
    env: &GroupEnv<'a>,
    element: &Element,
    bound: &VarSet,
) -> Option<(Var, Adjacency<'a>)> {
    let [Slot::Var(subject), predicate, Slot::Var(object)] = element.triple()?.slots() else {
        return None;
    };
    if bound.contains(*subject) == bound.contains(*object) {
        return None;
    }
    let predicate = env.graph.predicate(env.id(predicate)?)?;
    if bound.contains(*subject) {
        Some((*subject, predicate.forward))
    } else {
        Some((*object, predicate.backward))
    }
}
