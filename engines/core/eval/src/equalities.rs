//! Filters that are joins, because they equate a value of one operand with a value of another.

use optbench_algebra::{Bgp, Expression, Operator, Pattern, Var, VarSet};

use crate::{Executor, Relation};

/// The two sides of an equality, if each has variables.
pub fn equated_sides(conjunct: &Expression) -> Option<[&Expression; 2]> {
    let Expression::Call(Operator::Equal | Operator::SameTerm, sides) = conjunct else {
        return None;
    };
    let [a, b] = &sides[..] else { return None };
    (!a.vars().is_empty() && !b.vars().is_empty() && conjunct.is_deterministic()).then_some([a, b])
}

/// The left and the right side of each equality that links two operands.
pub(crate) fn between<'q>(
    condition: &'q Expression,
    left: &Pattern,
    right: &Pattern,
) -> Vec<[&'q Expression; 2]> {
    let mut found: Vec<_> = condition.conjuncts().into_iter().filter_map(equated_sides).collect();
    if !found.is_empty() {
        let (left, right) = (left.possible(), right.possible());
        // A shared variable can be unbound on one side, and get its value only from the other.
        let (left, right) = (left.difference(&right), right.difference(&left));
        let links =
            |[a, b]: [&Expression; 2]| a.vars().is_subset(&left) && b.vars().is_subset(&right);
        found.iter_mut().filter(|sides| !links(**sides)).for_each(|sides| sides.reverse());
        found.retain(|sides| links(*sides));
    }
    found
}

pub(crate) fn are_apart(left: &Pattern, right: &Pattern) -> bool {
    !left.possible().intersects(&right.possible())
}

/// As [`between`], if hashing those values pays. Operands that share a variable are better looked up,
/// unless each of its values has many rows on both sides.
pub(crate) fn worth_hashing<'q>(
    condition: &'q Expression,
    [left, right]: [&Pattern; 2],
    executor: &Executor,
) -> Vec<[&'q Expression; 2]> {
    let found = between(condition, left, right);
    if found.is_empty() || are_apart(left, right) || is_many_to_many([left, right], executor) {
        found
    } else {
        Vec::new()
    }
}

/// Whether a join has far more rows than its operands together.
pub(crate) fn is_many_to_many(operands: [&Pattern; 2], executor: &Executor) -> bool {
    /// A row that is hashed or sorted costs as much as this many pairs that are only tested.
    const ROW_COST: f64 = 4.0;
    let [left, right] = operands.map(|operand| executor.rough_estimate(operand));
    let (cost, thresholds) = (ROW_COST * (left.rows + right.rows), executor.thresholds());
    Relation::join(left, right).rows >= thresholds.costly_rows.max(thresholds.least_gain * cost)
}

/// Splits a BGP into one part and the rest, such that `is_linked` accepts the two. They share no variable
/// but `shared`.
pub(crate) fn split(
    bgp: &Bgp,
    shared: Option<Var>,
    is_linked: impl Fn([&Pattern; 2]) -> bool,
) -> Option<[Bgp; 2]> {
    let parts = bgp
        .components(|triple| triple.vars().filter(|&var| Some(var) != shared).collect::<VarSet>());
    (0..parts.len()).filter(|_| parts.len() > 1).find_map(|index| {
        let others = parts.iter().enumerate().filter(|(other, _)| *other != index);
        let sides =
            [parts[index].clone(), others.flat_map(|(_, part)| part.triples()).cloned().collect()];
        is_linked(sides.clone().map(Pattern::Bgp).each_ref()).then_some(sides)
    })
}

/// Whether the pattern's top operator joins operands without a common variable by the values that its
/// condition equates. Lookups would test every pair of rows, so the shared operator hashes those values.
pub(crate) fn joins_by_value(pattern: &Pattern) -> bool {
    let links = |condition, [left, right]: [&Pattern; 2]| {
        !between(condition, left, right).is_empty() && are_apart(left, right)
    };
    match pattern {
        Pattern::LeftJoin { left, right, condition: Some(condition) } => {
            links(condition, [left, right])
        }
        Pattern::Filter { input, condition } => match &**input {
            Pattern::Join { left, right } => links(condition, [left, right]),
            Pattern::Bgp(bgp) if has_equality(condition) => {
                split(bgp, None, |sides| links(condition, sides)).is_some()
            }
            _ => false,
        },
        _ => false,
    }
}

/// Whether a conjunct of the condition has [equated sides](equated_sides).
pub fn has_equality(condition: &Expression) -> bool {
    condition.conjuncts().into_iter().any(|conjunct| equated_sides(conjunct).is_some())
}
