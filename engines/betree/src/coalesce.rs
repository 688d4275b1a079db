//! Forms maximal connected BGPs (Section IV-A).
//!
//! A group is the left spine of the plan, and its BGPs are the spine's first leaf and the
//! right operands of its joins.

use optbench_algebra::{Bgp, Pattern, TriplePattern, VarSet};

/// Definition 3: patterns connect through their subjects and objects.
fn subject_and_object_vars(triple: &TriplePattern) -> VarSet {
    triple.subject.var().into_iter().chain(triple.object.var()).collect()
}

/// Definition 4.
pub(crate) fn are_coalescable(a: &Bgp, b: &Bgp) -> bool {
    let connecting_vars = |bgp: &Bgp| {
        bgp.triples()
            .iter()
            .fold(VarSet::default(), |all, triple| all.union(&subject_and_object_vars(triple)))
    };
    connecting_vars(a).intersects(&connecting_vars(b))
}

/// The paper's `a + b`. A pattern that both have is kept once.
fn combine(a: &Bgp, b: &Bgp) -> Bgp {
    let new = b.triples().iter().filter(|triple| !a.triples().contains(triple));
    a.triples().iter().chain(new).cloned().collect()
}

/// Splits every BGP into connected ones, and coalesces siblings until all are maximal.
pub(crate) fn coalesce(plan: &mut Pattern) {
    let (mut group, bgp) = match plan {
        Pattern::Bgp(bgp) => (Pattern::default(), bgp.clone()),
        Pattern::Join { left, right } if let Pattern::Bgp(bgp) = &**right => {
            coalesce(left);
            (std::mem::take(&mut **left), bgp.clone())
        }
        _ => return plan.children_mut().into_iter().for_each(coalesce),
    };
    for part in bgp.components(subject_and_object_vars) {
        if !coalesce_with_sibling(&mut group, &part) {
            group = Pattern::join(group, Pattern::Bgp(part));
        }
    }
    *plan = group;
}

/// Coalesces `bgp`, which is joined to the end of `group`, with an earlier sibling.
///
/// The paper lets it cross any well-designed OPTIONAL. That is not enough after a UNION:
/// in `{ ?x :p ?y } UNION { ?x :q ?k } OPTIONAL { ?x :r ?y } ?x :s ?y`, the last pattern
/// would bind `?y` before the OPTIONAL sees it. The entry rule decides instead.
fn coalesce_with_sibling(group: &mut Pattern, bgp: &Bgp) -> bool {
    match group {
        Pattern::Bgp(sibling) if are_coalescable(sibling, bgp) => *sibling = combine(sibling, bgp),
        Pattern::Join { left, right } => match &mut **right {
            Pattern::Bgp(sibling) if are_coalescable(sibling, bgp) => {
                *sibling = combine(sibling, bgp);
                // The larger BGP may now connect to one further left.
                if coalesce_with_sibling(left, sibling) {
                    *group = std::mem::take(left);
                }
            }
            _ => return coalesce_with_sibling(left, bgp),
        },
        Pattern::LeftJoin { .. } | Pattern::Minus { .. } | Pattern::Extend { .. } => {
            return group.admits(&bgp.vars())
                && coalesce_with_sibling(group.children_mut().swap_remove(0), bgp);
        }
        _ => return false,
    }
    true
}
