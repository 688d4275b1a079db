//! Finds the groups of a query, from the top of the algebra down.

use optbench_algebra::{Aggregate, Pattern};
use optbench_eval::Request;
use optbench_eval::lookup::Group;

use crate::techniques::Techniques;

/// How an operator of the algebra is evaluated.
pub(crate) enum Method<'q> {
    /// It is `COUNT(*)` of a group, which is a factorised count.
    CountAggregate(Group<'q>),
    /// It is a group of which no column is wanted. A factorised count tells how many empty rows.
    EmptyRows(Group<'q>),
    /// It is a group, whose rows come from a pipeline.
    Pipeline(Group<'q>),
    /// By the shared operator. A join's left side gives candidates to its right.
    WithCandidates,
    /// By the shared operator, each operand on its own.
    Plain,
}

pub(crate) fn method<'q>(
    pattern: &'q Pattern,
    request: &Request,
    techniques: &Techniques,
) -> Method<'q> {
    if techniques.factorising
        && let Some(group) = counted_pattern(pattern).and_then(|input| group_of(input, techniques))
    {
        return Method::CountAggregate(group);
    }
    let Some(group) = group_of(pattern, techniques) else {
        return if techniques.pruning { Method::WithCandidates } else { Method::Plain };
    };
    if techniques.factorising && request.vars.is_empty() && request.wanted_rows.is_none() {
        Method::EmptyRows(group)
    } else {
        Method::Pipeline(group)
    }
}

/// The pattern as a group, if its joins commute and lookups are allowed.
pub(crate) fn group_of<'q>(pattern: &'q Pattern, techniques: &Techniques) -> Option<Group<'q>> {
    if techniques.lookups { Group::of(pattern) } else { None }
}

/// The pattern whose rows this one only counts.
fn counted_pattern(pattern: &Pattern) -> Option<&Pattern> {
    let Pattern::Group { input, keys, aggregates } = pattern else { return None };
    let mut input = &**input;
    while let Pattern::Project { input: inner, .. } | Pattern::OrderBy { input: inner, .. } = input
    {
        input = inner;
    }
    let only_counts = aggregates.iter().all(|(_, aggregate)| *aggregate == Aggregate::CountRows);
    (keys.is_empty() && only_counts).then_some(input)
}
