//! The pass `require-patterns`, and the operands that every row of an operator extends.

use std::mem::take;

use optbench_algebra::{Expression, Operator, Pattern, VarSet};

/// The number of an operator's leading operands of which each of its rows extends a row.
pub(super) fn required_operands(pattern: &Pattern) -> usize {
    match pattern {
        Pattern::Join { .. } => 2,
        Pattern::LeftJoin { .. }
        | Pattern::Minus { .. }
        | Pattern::Filter { .. }
        | Pattern::Extend { .. } => 1,
        _ => 0,
    }
}

/// Joins two patterns. Two BGPs become one, within which the other passes see furthest.
pub(super) fn joined(left: Pattern, right: Pattern) -> Pattern {
    match (left, right) {
        (Pattern::Bgp(left), Pattern::Bgp(right)) => {
            Pattern::Bgp(left.triples().iter().chain(right.triples()).cloned().collect())
        }
        (left, right) => Pattern::join(left, right),
    }
}

/// Makes a join of an OPTIONAL whose rows without a match a filter drops, and of an EXISTS without variables of its own.
///
/// ```sparql
/// ?x a :Person ; :knows ?y OPTIONAL { ?x :age ?a } FILTER(?a > 30 && EXISTS { ?y :knows ?x })
/// ```
///
/// Such an EXISTS has at most one match for each row. The planner can start from either pattern once it is joined.
pub(super) fn require_patterns(pattern: &mut Pattern) {
    if let Pattern::Join { left, right } = pattern {
        *pattern = joined(take(left), take(right));
    }
    let Pattern::Filter { input, condition } = pattern else { return };
    let (conjuncts, mut needed) = (condition.conjuncts(), VarSet::default());
    for conjunct in &conjuncts {
        match conjunct {
            Expression::Bound(var) => needed.insert(*var),
            _ => add_strict_vars(conjunct, &mut needed),
        }
    }
    require(input, &needed);
    if !conjuncts
        .iter()
        .any(|conjunct| matches!(conjunct, Expression::Bound(_) | Expression::Exists(_)))
    {
        return;
    }
    let (certain, mut kept) = (input.certain(), Vec::new());
    for conjunct in conjuncts {
        match conjunct {
            Expression::Bound(var) if certain.contains(*var) => {}
            Expression::Exists(inner) if matches!(&**inner, Pattern::Bgp(bgp) if bgp.vars().is_subset(&certain)) =>
            {
                **input = joined(take(input), (**inner).clone());
            }
            _ => kept.push(conjunct.clone()),
        }
    }
    match Expression::all(kept) {
        Some(rest) => *condition = rest,
        None => *pattern = take(input),
    }
}

/// Adds the variables without which the expression is an error.
fn add_strict_vars(expression: &Expression, vars: &mut VarSet) {
    use Operator::{And, Coalesce, If, In, Or};
    match expression {
        Expression::Var(var) => vars.insert(*var),
        Expression::Call(And | Or | If | Coalesce | In, _) => {}
        Expression::Call(_, arguments) => {
            arguments.iter().for_each(|argument| add_strict_vars(argument, vars))
        }
        _ => {}
    }
}

/// A row that leaves one of the `needed` variables unbound is dropped later.
fn require(pattern: &mut Pattern, needed: &VarSet) {
    if let Pattern::LeftJoin { left, right, condition } = pattern
        && needed.difference(&left.possible()).intersects(&right.possible())
    {
        let join = joined(take(left), take(right));
        *pattern = match condition.take() {
            Some(condition) => Pattern::Filter { input: join.into(), condition },
            None => join,
        };
    }
    for index in 0..required_operands(pattern) {
        // A variable that something else can bind is not needed of this operand.
        let others = match &*pattern {
            Pattern::Extend { var, .. } => [*var][..].into(),
            _ => pattern
                .children()
                .get(1 - index)
                .map(|sibling| sibling.possible())
                .unwrap_or_default(),
        };
        require(pattern.children_mut().swap_remove(index), &needed.difference(&others));
    }
}
