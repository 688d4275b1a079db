//! The passes `merge-sub-selects` and `unify-variables`, which turn other spellings of a join into plain triple patterns.

use std::mem::take;

use optbench_algebra::{
    Aggregate, Bgp, Expression, Form, Operator, Pattern, Slot, TriplePattern, Var, VarSet,
};
use optbench_api::Result;
use optbench_eval::Executor;

use super::required::{joined, required_operands};

/// Applies `rule` to each operator after its operands, with the variables that the query has outside that operator.
fn with_surroundings(pattern: &mut Pattern, executor: &Executor, rule: fn(&mut Pattern, &VarSet)) {
    fn visit(pattern: &mut Pattern, outside: &VarSet, rule: fn(&mut Pattern, &VarSet)) {
        let outer = outside.union(&own_vars(pattern));
        let mut operands = pattern.children_mut();
        let mentioned: Vec<VarSet> = operands
            .iter()
            .filter(|_| operands.len() > 1)
            .map(|operand| operand.mentioned())
            .collect();
        for (index, operand) in operands.iter_mut().enumerate() {
            let others = mentioned
                .iter()
                .enumerate()
                .filter(|(other, _)| *other != index)
                .map(|(_, vars)| vars);
            visit(operand, &others.chain([&outer]).collect(), rule);
        }
        drop(operands);
        rule(pattern, outside);
    }
    let mut answered: VarSet = executor.query().columns().into_iter().collect();
    if let Form::Construct(template) = &executor.query().form {
        answered.extend(template.iter().flat_map(TriplePattern::vars));
    }
    visit(pattern, &answered, rule);
}

/// The variables that an operator names, apart from those of its operands.
fn own_vars(pattern: &Pattern) -> VarSet {
    let mut vars = pattern
        .expressions()
        .into_iter()
        .fold(VarSet::default(), |all, read| all.union(&read.vars()));
    match pattern {
        Pattern::Extend { var, .. } => vars.insert(*var),
        Pattern::Graph { name, .. } => vars.extend(name.var()),
        Pattern::Project { vars: projected, .. } => vars.extend(projected.iter().copied()),
        Pattern::Group { aggregates, .. } => {
            vars = vars.union(&pattern.possible());
            for (_, aggregate) in aggregates {
                if let Aggregate::CountDistinctRows(counted) = aggregate {
                    vars.extend(counted.iter().copied());
                }
            }
        }
        _ => {}
    }
    vars
}

/// Drops the projection of a sub-select that only hides variables which occur nowhere else.
///
/// ```sparql
/// ?x :name "Ann" { SELECT ?x ?z { ?x :knows ?y . ?y :knows ?z } }
/// ```
pub(super) fn merge_sub_selects(pattern: &mut Pattern, executor: &Executor) -> Result {
    let mut has_sub_select = false;
    pattern.walk(&mut |parent| {
        has_sub_select |=
            can_lose_projections(parent) && parent.children().into_iter().any(is_plain_select)
    });
    if has_sub_select {
        with_surroundings(pattern, executor, merge_operands);
    }
    Ok(())
}

/// DISTINCT and REDUCED compare all that their operand shows. A count of all rows reads no column anyway.
fn can_lose_projections(parent: &Pattern) -> bool {
    match parent {
        Pattern::Distinct { .. } | Pattern::Reduced { .. } | Pattern::Slice { .. } => false,
        Pattern::Group { keys, aggregates, .. } => {
            !keys.is_empty()
                || aggregates.iter().any(|(_, aggregate)| *aggregate != Aggregate::CountRows)
        }
        _ => true,
    }
}

/// Whether it is a sub-select without a grouping or an order.
fn is_plain_select(pattern: &Pattern) -> bool {
    matches!(pattern, Pattern::Project { input, .. } if std::ptr::eq(input.where_clause(), &**input) && !input.has_order())
}

/// Whether the operand is a plain sub-select that can show all its variables.
fn can_merge(parent: &Pattern, index: usize, outside: &VarSet) -> bool {
    let operands = parent.children();
    let Pattern::Project { input, vars } = operands[index] else { return false };
    let siblings = operands.iter().enumerate().filter(|(other, _)| *other != index);
    let elsewhere = siblings.fold(outside.union(&own_vars(parent)), |all, (_, sibling)| {
        all.union(&sibling.mentioned())
    });
    is_plain_select(operands[index])
        && !input.possible().difference(&vars[..].into()).intersects(&elsewhere)
}

fn merge_operands(parent: &mut Pattern, outside: &VarSet) {
    let operands = if can_lose_projections(parent) { parent.children().len() } else { 0 };
    for index in 0..operands {
        if can_merge(parent, index, outside) {
            let select = parent.children_mut().swap_remove(index);
            let input = take(select.children_mut().swap_remove(0));
            *select = input;
        }
    }
    if let Pattern::Join { left, right } = parent {
        *parent = joined(take(left), take(right));
    }
}

/// Writes one variable for two that a filter equates, if they can be equal only as one term.
///
/// ```sparql
/// ?x :knows ?y . ?z :name ?n FILTER(?y = ?z)
/// ```
///
/// A subject is no literal. The variable that goes is bound again afterwards, if anything else reads it.
pub(super) fn unify_variables(pattern: &mut Pattern, executor: &Executor) -> Result {
    let mut has_equated_variables = false;
    pattern.walk(&mut |part| {
        if let Pattern::Filter { condition, .. } = part {
            has_equated_variables |= condition
                .conjuncts()
                .into_iter()
                .any(|conjunct| equated_variables(conjunct).is_some());
        }
    });
    if has_equated_variables {
        with_surroundings(pattern, executor, unify_in_filter);
    }
    Ok(())
}

/// Returns the two variables, and whether they are compared as terms.
fn equated_variables(conjunct: &Expression) -> Option<([Var; 2], bool)> {
    let Expression::Call(operator @ (Operator::Equal | Operator::SameTerm), sides) = conjunct
    else {
        return None;
    };
    let [Expression::Var(a), Expression::Var(b)] = sides[..] else { return None };
    (a != b).then_some(([a, b], *operator == Operator::SameTerm))
}

fn unify_in_filter(pattern: &mut Pattern, outside: &VarSet) {
    let Pattern::Filter { input, condition } = pattern else { return };
    let mut kept: Vec<Expression> = condition.conjuncts().into_iter().cloned().collect();
    for index in (0..kept.len()).rev() {
        let others = kept.iter().enumerate().filter(|(other, _)| *other != index);
        let outside =
            others.fold(outside.clone(), |all, (_, conjunct)| all.union(&conjunct.vars()));
        if equated_variables(&kept[index])
            .is_some_and(|(vars, as_terms)| unify_below(input, vars, as_terms, &outside))
        {
            kept.remove(index);
        }
    }
    match Expression::all(kept) {
        Some(rest) => *condition = rest,
        None => *pattern = take(input),
    }
}

/// Returns whether it has found a BGP with both variables, and has unified them there.
fn unify_below(pattern: &mut Pattern, vars: [Var; 2], as_terms: bool, outside: &VarSet) -> bool {
    let Pattern::Bgp(bgp) = pattern else {
        let (required, outer) = (required_operands(pattern), outside.union(&own_vars(pattern)));
        return (0..required).any(|index| {
            let sibling = pattern
                .children()
                .get(1 - index)
                .map(|sibling| sibling.mentioned())
                .unwrap_or_default();
            unify_below(
                pattern.children_mut().swap_remove(index),
                vars,
                as_terms,
                &outer.union(&sibling),
            )
        });
    };
    let is_resource = |triple: &TriplePattern| {
        [&triple.subject, &triple.predicate]
            .iter()
            .any(|slot| slot.var().is_some_and(|var| vars.contains(&var)))
    };
    if !VarSet::from(&vars[..]).is_subset(&bgp.vars())
        || !as_terms && !bgp.triples().iter().any(is_resource)
    {
        return false;
    }
    let [kept, dropped] = if outside.contains(vars[1]) { [vars[1], vars[0]] } else { vars };
    let rename =
        |slot: &Slot| if slot.var() == Some(dropped) { Slot::Var(kept) } else { slot.clone() };
    *bgp = bgp.triples().iter().map(|triple| triple.map(rename)).collect::<Bgp>();
    if outside.contains(dropped) {
        *pattern = Pattern::Extend {
            input: take(pattern).into(),
            var: dropped,
            value: Expression::Var(kept),
        };
    }
    true
}
