//! Merge and inject (Section IV-B).

use optbench_algebra::{Bgp, Pattern};

use crate::coalesce::{NestedGroups, are_coalescable, coalesce};
use crate::path::{Path, bgps, node_mut};

/// A group after a BGP has been put into it.
pub(crate) struct Insertion {
    pub group: Pattern,
    /// `None` if the BGP found nothing to coalesce with.
    pub coalesced: Option<Coalesced>,
}

pub(crate) struct Coalesced {
    /// The group's BGPs that were absorbed, each with its former path.
    pub before: Vec<(Path, Bgp)>,
    /// The BGPs that they and the inserted BGP became, each with its path.
    pub after: Vec<(Path, Bgp)>,
}

/// Steps 1 and 2 of Definitions 10 and 11: makes `bgp` the group's leftmost child, and
/// coalesces. The result is equal to `Join(bgp, group)`.
///
/// The paper inserts unconditionally. Here the BGP stops above any operator that the entry
/// rule closes to it: put first in `{ ?x :q ?z OPTIONAL { ?z :r ?y } }`, `?x :p ?y` would
/// hide the inner OPTIONAL's conflicting matches for `?y`.
pub(crate) fn insert(bgp: &Bgp, original: &Pattern, nested: NestedGroups) -> Insertion {
    let (mut group, vars) = (original.clone(), bgp.vars());
    let mut leftmost = &mut group;
    while !matches!(leftmost, Pattern::Union(_)) && leftmost.admits(&vars) {
        leftmost = leftmost.children_mut().swap_remove(0);
    }
    *leftmost = Pattern::join(Pattern::Bgp(bgp.clone()), std::mem::take(leftmost));
    coalesce(&mut group, nested);

    let (old, new) = (bgps(original), bgps(&group));
    let missing_from = |these: &[(Path, &Bgp)], those: &[(Path, &Bgp)]| -> Vec<(Path, Bgp)> {
        let missing =
            these.iter().filter(|(_, this)| !those.iter().any(|(_, that)| this.is_same(that)));
        missing.map(|(path, bgp)| (path.clone(), (*bgp).clone())).collect()
    };
    let changed = Coalesced { before: missing_from(&old, &new), after: missing_from(&new, &old) };
    let coalesced =
        changed.before.iter().any(|(_, sibling)| are_coalescable(sibling, bgp)).then_some(changed);
    Insertion { group, coalesced }
}

/// Definition 10: `b AND (P1 UNION P2)` becomes `(b AND P1) UNION (b AND P2)`.
///
/// The BGP and the union must be operands of one tree of inner joins. Across an OPTIONAL,
/// as in `?x :p ?y OPTIONAL { ?x :q ?z } { … } UNION { … }`, removing the BGP would take
/// away the OPTIONAL's left side.
pub(crate) fn merge(plan: &mut Pattern, bgp: &[usize], union: &[usize], branches: Vec<Insertion>) {
    *node_mut(plan, union) =
        Pattern::Union(branches.into_iter().map(|branch| branch.group).collect());
    if let Some((index, parent)) = bgp.split_last() {
        let join = node_mut(plan, parent);
        let other_operand = std::mem::take(join.children_mut().swap_remove(1 - index));
        *join = other_operand;
    }
}

/// Definition 11: `b OPTIONAL P` becomes `b OPTIONAL (b AND P)`.
///
/// Every left row must extend a row of the BGP. Both copies share the variables that stand
/// for blank nodes; otherwise `?x :p [] OPTIONAL { ?x :q ?z }` would square its duplicates.
pub(crate) fn inject(plan: &mut Pattern, optional: &[usize], right: Insertion) {
    *node_mut(plan, optional).children_mut().swap_remove(1) = right.group;
}
