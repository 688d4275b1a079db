//! Filters that are joins, because they bound a value of one operand by values of another.

use optbench_algebra::{Expression, Operator, Pattern};

use crate::Executor;
use crate::equalities::is_many_to_many;

/// A join that sorts one operand by a value, and finds each row's partners between two bounds.
#[derive(Clone, Copy)]
pub struct RangeJoin<'q> {
    /// The index of the operand that is sorted.
    pub(crate) sorted: usize,
    pub(crate) value: &'q Expression,
    /// The bounds are computed from the other operand's rows.
    pub(crate) lower: Option<&'q Expression>,
    pub(crate) upper: Option<&'q Expression>,
    /// Whether one partner for each of those rows is enough.
    pub(crate) stops_at_first: bool,
}

/// The lesser and the greater side of each comparison that has variables on both sides.
pub(crate) fn comparisons(condition: &Expression) -> impl Iterator<Item = [&Expression; 2]> {
    condition.conjuncts().into_iter().filter_map(|conjunct| {
        let Expression::Call(operator, sides) = conjunct else { return None };
        let sides = match (operator, &sides[..]) {
            (Operator::Less | Operator::LessOrEqual, [a, b]) => [a, b],
            (Operator::Greater | Operator::GreaterOrEqual, [a, b]) => [b, a],
            _ => return None,
        };
        let has_vars = sides.iter().all(|side| !side.vars().is_empty());
        (has_vars && conjunct.is_deterministic()).then_some(sides)
    })
}

impl<'q> RangeJoin<'q> {
    /// The join for large operands without a common variable. A value with two bounds is preferred, and
    /// then one of the right operand.
    pub(crate) fn of(
        condition: &'q Expression,
        operands: [&Pattern; 2],
        executor: &Executor,
    ) -> Option<Self> {
        let comparisons: Vec<_> = comparisons(condition).collect();
        comparisons.first()?;
        let scopes = operands.map(Pattern::possible);
        let bounding = |sorted: usize, value: &'q Expression| {
            let bound = |place: usize| {
                let bounds = comparisons.iter().filter(|sides| sides[1 - place] == value);
                bounds
                    .map(|sides| sides[place])
                    .find(|bound| bound.vars().is_subset(&scopes[1 - sorted]))
            };
            let join =
                Self { sorted, value, lower: bound(0), upper: bound(1), stops_at_first: false };
            (value.vars().is_subset(&scopes[sorted]) && join.bounds() > 0).then_some(join)
        };
        let values = || comparisons.iter().flatten().copied();
        let joins = (0..2).flat_map(|sorted| values().map(move |value| (sorted, value)));
        let best =
            joins.filter_map(|(sorted, value)| bounding(sorted, value)).max_by_key(Self::bounds)?;
        (!scopes[0].intersects(&scopes[1]) && is_many_to_many(operands, executor)).then_some(best)
    }

    fn bounds(&self) -> usize {
        self.lower.iter().chain(&self.upper).count()
    }
}
