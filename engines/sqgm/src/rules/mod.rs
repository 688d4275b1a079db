//! Transformation rules (Definition 6).
//!
//! A rule is a function of the dataflow that leaves an operator. It tests its domain and its
//! preconditions, changes that operator and its neighbours if they hold, and returns whether
//! it did. To add one, write the function, list it in [`RULES`], and give it a golden file.

mod constraints;
mod contradictions;
mod joins;
mod variables;

pub(crate) use joins::can_merge;

use crate::model::Dataflow;
use crate::rewrite::Goal::{
    self, MergeAllJoinedGpos, MoveAllConstraints, RemoveAllContradictions, TrimAllVariables,
};

pub(crate) struct Rule {
    pub name: &'static str,
    /// The rewrite rule that uses it.
    pub goal: Goal,
    pub apply: fn(&mut Dataflow) -> bool,
}

const fn rule(name: &'static str, goal: Goal, apply: fn(&mut Dataflow) -> bool) -> Rule {
    Rule { name, goal, apply }
}

pub(crate) const MERGE: Rule =
    rule("merge-joined-gpos", MergeAllJoinedGpos, joins::merge_joined_gpos);
pub(crate) const SWITCH: Rule =
    rule("switch-join-inputs", MergeAllJoinedGpos, joins::switch_join_inputs);
pub(crate) const LOWER: Rule = rule("lower-join", MergeAllJoinedGpos, joins::lower_join);

pub(crate) const RULES: &[Rule] = &[
    MERGE,
    SWITCH,
    LOWER,
    rule("attach-constraints", MoveAllConstraints, constraints::attach),
    rule("move-constraints-down", MoveAllConstraints, constraints::move_down),
    rule("move-condition-into-optional", MoveAllConstraints, constraints::move_into_optional),
    rule("drop-repeated-constraints", MoveAllConstraints, constraints::drop_repeated),
    rule("detect-contradiction", RemoveAllContradictions, contradictions::detect),
    rule("propagate-contradiction", RemoveAllContradictions, contradictions::propagate),
    rule("trim-variables", TrimAllVariables, variables::trim),
];
