//! Heuristics (Section 3): which rewrite rules promise a faster query, and when.
//!
//! [`HEURISTICS`] is the one table of rules. The option `off` and `explain` take their names from it.

use crate::merge_all::MERGE_ALL_JOINED_GPOS;
use crate::model::{Dataflow, Operator};
use crate::rewrite::{RewriteRule, RuleEngine, exhaustively};
use crate::rules::{constraints, contradictions, our_rule, rule, variables};

struct Heuristic {
    /// The rewrite rule runs if the model has such an operator.
    precondition: fn(&Operator) -> bool,
    rewrite_rule: RewriteRule,
}

/// The heuristics, in the order in which they are applied.
const HEURISTICS: &[Heuristic] = &[
    // Example 3: a host plans one large BGP better than several small ones.
    Heuristic { precondition: Operator::is_inner_join, rewrite_rule: MERGE_ALL_JOINED_GPOS },
    // Rows that are dropped early need not be joined.
    Heuristic {
        precondition: |operator| !operator.constraints.is_empty(),
        rewrite_rule: exhaustively(
            "move-all-constraints",
            &[
                rule("attach-constraints", constraints::attach),
                our_rule("move-constraints-down", constraints::move_down),
                our_rule("move-condition-into-optional", constraints::move_into_optional),
                rule("drop-repeated-constraints", constraints::drop_repeated),
            ],
        ),
    },
    // A pattern that can give no row need not be matched.
    Heuristic {
        precondition: |operator| !operator.constraints.is_empty(),
        rewrite_rule: exhaustively(
            "remove-all-contradictions",
            &[
                rule("detect-contradiction", contradictions::detect),
                rule("propagate-contradiction", contradictions::propagate),
            ],
        ),
    },
    // Narrow rows are cheaper to join. This comes last, as the others change what is used where.
    Heuristic {
        precondition: |operator| operator.inputs.len() > 1,
        rewrite_rule: exhaustively(
            "trim-all-variables",
            &[our_rule("trim-variables", variables::trim)],
        ),
    },
];

pub(crate) fn apply(root: &mut Dataflow, engine: &mut RuleEngine) {
    for heuristic in HEURISTICS {
        if root.provider.contains(heuristic.precondition) {
            engine.apply(&heuristic.rewrite_rule, root);
        }
    }
}

/// The rewrite rules, then the transformation rules. An engine's options are constants, and a
/// constant cannot use iterators.
pub(crate) const RULE_NAMES: [&str; count_names()] = {
    let mut names = [""; count_names()];
    let (mut heuristic, mut next) = (0, HEURISTICS.len());
    while heuristic < HEURISTICS.len() {
        let RewriteRule { name, mut rules, .. } = HEURISTICS[heuristic].rewrite_rule;
        names[heuristic] = name;
        while let [rule, later @ ..] = rules {
            names[next] = rule.name;
            rules = later;
            next += 1;
        }
        heuristic += 1;
    }
    names
};

const fn count_names() -> usize {
    let (mut heuristics, mut count) = (HEURISTICS, 0);
    while let [heuristic, later @ ..] = heuristics {
        count += 1 + heuristic.rewrite_rule.rules.len();
        heuristics = later;
    }
    count
}
