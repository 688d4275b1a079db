//! The passes that let an engine without lookups follow each path from a bound end.

use std::mem::take;

use optbench_algebra::{Kinds, Pattern, VarSet};

use super::Pass;
use crate::equalities::are_apart;
use crate::{Method, Pruning};

/// Orders the operands of a join that has a path, so that each shares a variable with those before it.
///
/// ```sparql
/// ?list :of ?x . ?cell rdf:first ?item . ?list rdf:rest* ?cell
/// ```
///
/// The BGP's two parts meet only through the path, and would form a product. VALUES go first, and the order
/// is otherwise the written one.
pub const ORDER_PATHS: Pass = Pass::on_algebra("order-paths", |pattern, _| {
    order_paths(pattern);
    Ok(())
})
.only_with(Kinds::PATH);

/// Hands the values of a join's left side to a path on its right.
pub const BIND_PATHS: Pass = Pass::on_plan("bind-paths", |plan, _| {
    plan.for_each_mut(&mut |node| {
        if let Pattern::Join { right, .. }
        | Pattern::LeftJoin { right, .. }
        | Pattern::Minus { right, .. } = node.pattern
            && node.is_plain()
            && has_path(right)
        {
            node.method = Method::Pruning(Pruning::ALWAYS);
        }
    });
    Ok(())
})
.only_with(Kinds::PATH);

fn has_path(pattern: &Pattern) -> bool {
    matches!(pattern, Pattern::Path { .. }) || pattern.children().into_iter().any(has_path)
}

/// The rewrite of [`ORDER_PATHS`], for an engine that runs no other pass on the algebra.
pub fn order_paths(pattern: &mut Pattern) {
    if !matches!(pattern, Pattern::Join { .. }) || !has_path(pattern) {
        return pattern.children_mut().into_iter().for_each(order_paths);
    }
    let mut operands = Vec::new();
    add_operands(take(pattern), &mut operands);
    operands.sort_by_key(|(operand, _)| !matches!(operand, Pattern::Values { .. }));
    let mut bound = VarSet::default();
    while !operands.is_empty() {
        let joined = operands.iter().position(|(_, vars)| vars.intersects(&bound));
        // A path between two variables would be searched from every node.
        let start = || {
            operands.iter().position(|(operand, vars)| {
                !matches!(operand, Pattern::Path { .. }) || vars.iter().count() < 2
            })
        };
        let (operand, vars) = operands.remove(joined.or_else(start).unwrap_or(0));
        bound = bound.union(&vars);
        *pattern = Pattern::join(take(pattern), operand);
    }
}

/// The joins without a path are operands too, so that the engine still gets them whole.
fn add_operands(pattern: Pattern, operands: &mut Vec<(Pattern, VarSet)>) {
    match pattern {
        Pattern::Join { left, right }
            if has_path(&left) || has_path(&right) || are_apart(&left, &right) =>
        {
            add_operands(*left, operands);
            add_operands(*right, operands);
        }
        Pattern::Bgp(bgp) => {
            let parts = bgp.components(|triple| triple.vars().collect());
            operands
                .extend(parts.into_iter().map(|part| (Pattern::Bgp(part.clone()), part.vars())));
        }
        mut other => {
            order_paths(&mut other);
            let vars = other.possible();
            operands.push((other, vars));
        }
    }
}
