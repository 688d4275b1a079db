//! Transformation rules (Definition 6), which change one operator and its neighbours.
//!
//! `docs/recipes/rewrite-rule.md` shows how to add one.

pub(crate) mod constraints;
pub(crate) mod contradictions;
pub(crate) mod joins;
pub(crate) mod variables;

use crate::model::Dataflow;

pub(crate) struct Rule {
    pub name: &'static str,
    /// Gets the dataflow that leaves an operator. Tests the rule's domain and preconditions,
    /// makes its change if they hold, and returns whether it did.
    pub apply: fn(&mut Dataflow) -> bool,
    /// The paper has no such rule, so only `rules=all` applies it.
    pub is_ours: bool,
}

pub(crate) const fn rule(name: &'static str, apply: fn(&mut Dataflow) -> bool) -> Rule {
    Rule { name, apply, is_ours: false }
}

pub(crate) const fn our_rule(name: &'static str, apply: fn(&mut Dataflow) -> bool) -> Rule {
    Rule { name, apply, is_ours: true }
}
