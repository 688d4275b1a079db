//! Heuristics (Section 3): which rewrite rules promise a faster query.

use crate::model::{Dataflow, Operator};
use crate::rewrite::{Goal, Rewriter};

struct Heuristic {
    precondition: fn(&Operator) -> bool,
    rewrite_rules: &'static [Goal],
}

/// In the order of application. Trimming comes last, as the others change what is used where.
const HEURISTICS: [Heuristic; 3] = [
    // Example 3: a host plans one large BGP better than several small ones.
    Heuristic {
        precondition: |root| root.count(&Operator::is_inner_join) > 0,
        rewrite_rules: &[Goal::MergeAllJoinedGpos],
    },
    // Rows that are dropped early, or never read, need not be joined.
    Heuristic {
        precondition: |root| root.count(&|operator| !operator.constraints.is_empty()) > 0,
        rewrite_rules: &[Goal::MoveAllConstraints, Goal::RemoveAllContradictions],
    },
    // Narrow rows are cheaper to join.
    Heuristic {
        precondition: |root| root.count(&|operator| operator.inputs.len() > 1) > 0,
        rewrite_rules: &[Goal::TrimAllVariables],
    },
];

pub(crate) fn apply(root: &mut Dataflow, rewriter: &mut Rewriter) {
    for heuristic in &HEURISTICS {
        if (heuristic.precondition)(&root.provider) {
            heuristic.rewrite_rules.iter().for_each(|&goal| rewriter.reach(goal, root));
        }
    }
}
