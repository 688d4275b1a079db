//! ORDER BY under a LIMIT, whose bound prunes the joins below it.
//!
//! A list in the store holds all values of the first sort key. Its best few go down as candidates, and only their rows
//! are sorted and sent. If those are too few, a far larger slice of the list follows, and then all the rest.

use optbench_algebra::{Expression, Pattern, Slot, SortKey, TriplePattern, Var};
use optbench_api::{Id, Result};

use super::join::is_repeatable;
use super::order::{Wanted, order_by};
use super::ranks::stored_ranks;
use crate::value::Ties;
use crate::{Candidates, Executor, IdSet, Node, Output, Request};

/// The first slice is expected to give this many times the rows that are wanted.
const SAFETY_FACTOR: f64 = 4.0;
/// The second slice ends after this many times the values of the first.
const GROWTH: usize = 64;

pub struct TopSlices<'q> {
    var: Var,
    /// Every row matches one of these patterns, each of which has the variable and a constant predicate.
    triples: Vec<&'q TriplePattern>,
    /// The share of the values that the first slice takes.
    first_share: f64,
    /// The rows to keep of each slice. It is not known if DISTINCT drops some afterwards.
    pub(crate) limit: Option<usize>,
}

impl<'q> TopSlices<'q> {
    /// Plans a sort of which about `wanted` rows are read, if its input has far more.
    pub(crate) fn of(sort: &'q Pattern, wanted: usize, executor: &Executor) -> Option<Self> {
        let Pattern::OrderBy { input, keys } = sort else { return None };
        let Expression::Var(var) = keys.first()?.value else { return None };
        let triples = patterns_with(var, input).filter(|_| is_repeatable(input))?;
        let (rows, thresholds) = (executor.rough_estimate(input).rows, executor.thresholds());
        let first_share = SAFETY_FACTOR * wanted as f64 / rows.max(1.0);
        (rows >= thresholds.costly_rows && thresholds.least_gain * first_share <= 1.0)
            .then_some(Self { var, triples, first_share, limit: None })
    }

    /// Returns the values that the key can have, some perhaps twice, and their ranks.
    fn ranked_values(
        &self,
        executor: &Executor,
        keys: usize,
        request: &Request,
    ) -> Result<Option<(Vec<Id>, Vec<u32>)>> {
        let Some(graph) = executor.environment().indexes(&request.graph)? else { return Ok(None) };
        let values_of = |triple: &&TriplePattern| {
            let Slot::Term(name) = &triple.predicate else { return None };
            let predicate = graph.predicate(executor.terms().intern(name))?;
            Some(if triple.subject.var() == Some(self.var) {
                predicate.forward.keys()
            } else {
                predicate.backward.keys()
            })
        };
        let ids = self.triples.iter().filter_map(values_of).collect::<Vec<_>>().concat();
        let ties = if keys == 1 { Ties::SameValue } else { Ties::EqualWhenPromoted };
        Ok(stored_ranks(&ids, ties, executor.terms())
            .filter(|ranks| !ranks.is_empty())
            .map(|ranks| (ids, ranks)))
    }

    /// The consumer stops the sort once it has its rows.
    pub(crate) fn sort(
        &self,
        executor: &Executor,
        input: &Node,
        keys: &[SortKey],
        request: &Request,
        output: Output,
    ) -> Result {
        let mut sort = |first_ranks, request: &Request| {
            order_by(
                executor,
                input,
                keys,
                Wanted { limit: self.limit, first_ranks },
                request,
                output,
            )
        };
        let Some((ids, ranks)) = self.ranked_values(executor, keys.len(), request)? else {
            return sort(None, request);
        };
        // A place is a rank in the direction of the sort.
        let place = |rank: u32| if keys[0].descending { !rank } else { rank };
        let ranks_between =
            |first: u32, last: u32| place(first).min(place(last))..=place(first).max(place(last));
        let mut places: Vec<u32> = ranks.iter().map(|&rank| place(rank)).collect();
        let first_size =
            ((self.first_share * ids.len() as f64) as usize).clamp(1, ids.len().div_ceil(2));
        let mut first = 0;
        for size in
            [first_size, GROWTH * first_size].into_iter().filter(|&size| 2 * size <= ids.len())
        {
            let last = *places.select_nth_unstable(size - 1).1;
            if last < first {
                continue;
            }
            let slice = ranks_between(first, last);
            let values: IdSet = ids
                .iter()
                .zip(&ranks)
                .filter(|(_, rank)| slice.contains(rank))
                .map(|(&id, _)| id)
                .collect();
            let candidates = Candidates::NONE.with(self.var, values).and(&request.candidates);
            sort(Some(slice), &request.with_candidates(candidates))?;
            first = last + 1;
        }
        sort(Some(ranks_between(first, u32::MAX)), request)
    }
}

/// Returns triple patterns with the variable, of which every row matches one.
fn patterns_with(var: Var, pattern: &Pattern) -> Option<Vec<&TriplePattern>> {
    match pattern {
        Pattern::Bgp(bgp) => {
            let has_key = |triple: &&TriplePattern| {
                triple.predicate.var().is_none() && triple.vars().any(|own| own == var)
            };
            bgp.triples().iter().find(has_key).map(|triple| vec![triple])
        }
        Pattern::Union(branches) => Some(
            branches
                .iter()
                .map(|branch| patterns_with(var, branch))
                .collect::<Option<Vec<_>>>()?
                .concat(),
        ),
        Pattern::Join { left, right } => {
            patterns_with(var, left).or_else(|| patterns_with(var, right))
        }
        Pattern::LeftJoin { left: input, .. }
        | Pattern::Minus { left: input, .. }
        | Pattern::Filter { input, .. }
        | Pattern::Extend { input, .. } => patterns_with(var, input),
        _ => None,
    }
}
