//! Forms maximal connected BGPs (Section IV-A).
//!
//! A group is the left spine of the plan, and its BGPs are the spine's first leaf and the
//! right operands of its joins.

use optbench_algebra::{Bgp, Pattern, TriplePattern, VarSet};

/// Definition 3: patterns connect through their subjects and objects.
fn subject_and_object_vars(triple: &TriplePattern) -> VarSet {
    triple.subject.var().into_iter().chain(triple.object.var()).collect()
}

/// Whether two BGPs are coalescable (Definition 4).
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

/// What becomes of a group that is joined to others, as in `{ A OPTIONAL { B } } { C OPTIONAL { D } }`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum NestedGroups {
    /// A nested group loses its braces if its first BGP then coalesces. The counts of Table III
    /// need this reading.
    Flatten,
    /// A nested group stays a node of its own, as Definition 8 also allows.
    Keep,
}

/// Splits every BGP into connected ones, and coalesces siblings until all are maximal.
pub(crate) fn coalesce(plan: &mut Pattern, nested: NestedGroups) {
    match plan {
        Pattern::Bgp(_) => *plan = append(Pattern::default(), std::mem::take(plan), nested),
        Pattern::Join { left, right } => {
            coalesce(left, nested);
            if !matches!(**right, Pattern::Bgp(_)) {
                coalesce(right, nested);
            }
            *plan = append(std::mem::take(left), std::mem::take(right), nested);
        }
        _ => plan.children_mut().into_iter().for_each(|child| coalesce(child, nested)),
    }
}

/// Joins `operand` to the end of `group`.
fn append(mut group: Pattern, operand: Pattern, nested: NestedGroups) -> Pattern {
    let opens = nested == NestedGroups::Flatten && can_open(&group, &operand);
    match operand {
        Pattern::Bgp(bgp) => {
            for part in bgp.components(subject_and_object_vars) {
                if !coalesce_with_sibling(&mut group, &part) {
                    group = Pattern::join(group, Pattern::Bgp(part));
                }
            }
            group
        }
        Pattern::Join { left, right } if opens => {
            append(append(group, *left, nested), *right, nested)
        }
        Pattern::LeftJoin { left, right, condition } if opens => {
            Pattern::LeftJoin { left: append(group, *left, nested).into(), right, condition }
        }
        other => Pattern::Join { left: group.into(), right: other.into() },
    }
}

/// Whether `group` may move below the operators of a nested group, and there meets a BGP that it
/// coalesces with.
fn can_open(group: &Pattern, nested: &Pattern) -> bool {
    let (Pattern::Join { left, .. } | Pattern::LeftJoin { left, .. }) = nested else {
        return false;
    };
    nested.admits(&group.possible())
        && match &**left {
            Pattern::Bgp(first) => coalesce_with_sibling(&mut group.clone(), first),
            further => can_open(group, further),
        }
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
