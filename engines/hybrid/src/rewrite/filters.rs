//! The rules that move filters.

use std::mem::take;

use optbench_algebra::{Expression, Pattern};
use optbench_api::Result;
use optbench_eval::{Executor, has_equality};

use super::is_group;

/// Moves each conjunct of a filter down to the smallest operand that binds what it reads.
///
/// ```sparql
/// ?x :age ?a BIND(?a * 12 AS ?months) FILTER(?months > 400)
/// ```
///
/// A conjunct passes a BIND by taking its expression in. It then lands in a group, or on the join whose
/// two sides it equates, where it becomes that join's key. Within a group, the step rules place filters.
pub(super) fn push_filter(pattern: &mut Pattern) {
    let Pattern::Filter { condition, .. } = &*pattern else { return };
    if !condition.is_deterministic() || !has_equality(condition) && is_group(pattern) {
        return;
    }
    let Pattern::Filter { mut input, condition } = take(pattern) else { return };
    condition.conjuncts().into_iter().for_each(|conjunct| push(conjunct, &mut input));
    *pattern = *input;
}

fn push(conjunct: &Expression, pattern: &mut Pattern) {
    if push_into_operand(conjunct, pattern) {
        return;
    }
    if let Pattern::Filter { condition, .. } = pattern {
        *condition = Expression::all([condition.clone(), conjunct.clone()]).expect("there are two");
    } else {
        *pattern = Pattern::Filter { input: take(pattern).into(), condition: conjunct.clone() };
    }
}

/// Returns whether an operand has taken the conjunct.
fn push_into_operand(conjunct: &Expression, pattern: &mut Pattern) -> bool {
    let written = conjunct.vars();
    let read = written.intersection(&pattern.possible());
    let binds_all = |operand: &Pattern| read.is_subset(&operand.certain());
    // Below a sub-select, a variable of the same name can be another one.
    let sees_no_more = |operand: &Pattern| written.intersection(&operand.possible()) == read;
    let operand = match pattern {
        Pattern::Filter { input, .. } => return push_into_operand(conjunct, input),
        Pattern::Extend { input, var, value } if read.contains(*var) => {
            let can_repeat = value.is_deterministic() && !value.has_exists();
            let inlined = conjunct.inlining(&[(*var, value.clone())]).filter(|_| can_repeat);
            return inlined.map(|inlined| push(&inlined, input)).is_some();
        }
        Pattern::Extend { input, .. } | Pattern::Distinct { input } => input,
        Pattern::Join { left, right } => {
            let Some(side) = [left, right].into_iter().find(|side| binds_all(side)) else {
                return false;
            };
            side
        }
        Pattern::LeftJoin { left, .. } | Pattern::Minus { left, .. } if binds_all(left) => left,
        Pattern::Project { input, .. } if binds_all(input) && sees_no_more(input) => input,
        Pattern::Group { input, keys, .. }
            if !read.is_empty() && read.is_subset(&keys[..].into()) && sees_no_more(input) =>
        {
            input
        }
        _ => return false,
    };
    push(conjunct, operand);
    true
}

/// Separates a filter's conjuncts on variables that are always bound from its other conjuncts.
///
/// ```sparql
/// { ?x :age ?a ; :mail ?m } UNION { ?x :age ?a } FILTER(?a > 30 && !BOUND(?m))
/// ```
///
/// A filter that reads `?m` must stay outside the group. On its own, `?a > 30` is an element of it.
pub(super) fn split_filters(pattern: &mut Pattern, _: &Executor) -> Result {
    pattern.split_filters();
    Ok(())
}
