//! Filters that are joins, because they equate a value of one operand with a value of another.

use optbench_algebra::{Bgp, Expression, Operator, Pattern, VarSet};

/// The two sides of an equality, if each has variables.
pub fn equated_sides(conjunct: &Expression) -> Option<[&Expression; 2]> {
    let Expression::Call(Operator::Equal | Operator::SameTerm, sides) = conjunct else {
        return None;
    };
    let [a, b] = &sides[..] else { return None };
    (!a.vars().is_empty() && !b.vars().is_empty() && conjunct.is_deterministic()).then_some([a, b])
}

/// The left and the right side of each equality that links two operands without a common variable.
pub(crate) fn between<'q>(
    condition: &'q Expression,
    left: &Pattern,
    right: &Pattern,
) -> Vec<[&'q Expression; 2]> {
    let mut found: Vec<_> = condition.conjuncts().into_iter().filter_map(equated_sides).collect();
    if !found.is_empty() {
        let (left, right) = (left.possible(), right.possible());
        let links =
            |[a, b]: [&Expression; 2]| a.vars().is_subset(&left) && b.vars().is_subset(&right);
        found.iter_mut().filter(|sides| !links(**sides)).for_each(|sides| sides.reverse());
        found.retain(|sides| links(*sides) && !left.intersects(&right));
    }
    found
}

/// Splits a BGP into one unconnected part that an equality links with the rest, and that rest.
pub(crate) fn split(bgp: &Bgp, condition: &Expression) -> Option<[Bgp; 2]> {
    condition.conjuncts().into_iter().find_map(equated_sides)?;
    let parts = bgp.components(|triple| triple.vars().collect::<VarSet>());
    (0..parts.len()).find_map(|index| {
        let others = parts.iter().enumerate().filter(|(other, _)| *other != index);
        let sides =
            [parts[index].clone(), others.flat_map(|(_, part)| part.triples()).cloned().collect()];
        let [one, rest] = sides.clone().map(Pattern::Bgp);
        (!between(condition, &one, &rest).is_empty()).then_some(sides)
    })
}

/// Whether the pattern's top operator is a join by the values that its condition equates.
/// Lookups would test every pair of rows, so the shared operator hashes those values.
pub fn joins_by_value(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::LeftJoin { left, right, condition: Some(condition) } => {
            !between(condition, left, right).is_empty()
        }
        Pattern::Filter { input, condition } => match &**input {
            Pattern::Join { left, right } => !between(condition, left, right).is_empty(),
            Pattern::Bgp(bgp) => split(bgp, condition).is_some(),
            _ => false,
        },
        _ => false,
    }
}
