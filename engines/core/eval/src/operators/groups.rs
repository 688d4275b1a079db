//! The groups that one thread has found, with the state of each aggregate.

use optbench_algebra::AggregateFunction;
use optbench_api::{Id, Result};

use super::aggregate::State;
use super::members::Members;
use super::seen::Seen;
use crate::key_table::KeyTable;
use crate::memory::{Reservation, Spill};
use crate::{Executor, Terms};

/// An aggregate, apart from its arguments.
pub(super) struct Call<'q> {
    pub function: &'q AggregateFunction,
    pub is_distinct: bool,
    /// The number of arguments, which is zero for `COUNT(*)` and arbitrary for `COUNT(DISTINCT *)`.
    pub arguments: usize,
    pub counts_rows: bool,
}

pub(super) struct Groups {
    pub keys: KeyTable,
    pub states: Vec<(State, Option<Seen>)>,
    /// Once the budget is spent, the rows of new groups are spilled here.
    pub overflow: Vec<Spill>,
    /// Whether the groups of several threads have been merged into these.
    pub is_merged: bool,
    reservation: Reservation,
}

impl Groups {
    pub fn new(
        keys: usize,
        calls: &[Call],
        terms: &Terms,
        reservation: Reservation,
    ) -> Result<Self> {
        let state = |call: &Call| {
            let seen = call.is_distinct.then(|| Seen::new(call.arguments, terms.stored().terms()));
            Ok((State::new(call.function)?, seen))
        };
        let states = calls.iter().map(state).collect::<Result<_>>()?;
        let mut groups = Self {
            keys: KeyTable::new(keys),
            states,
            overflow: Vec::new(),
            is_merged: false,
            reservation,
        };
        groups.grow();
        Ok(groups)
    }

    pub fn has_keys(&self) -> bool {
        !self.keys.keys().is_empty()
    }

    /// Returns the number of groups. Without keys there is one group, even if there are no rows.
    pub fn count(&self) -> usize {
        if self.has_keys() { self.keys.size() } else { 1 }
    }

    /// Makes room for the groups that the keys now have.
    pub fn grow(&mut self) {
        let count = self.count();
        self.states.iter_mut().for_each(|(state, _)| state.grow(count));
    }

    fn bytes(&self) -> usize {
        let bytes = |(state, seen): &(State, Option<Seen>)| {
            state.bytes() + seen.as_ref().map_or(0, Seen::bytes)
        };
        self.keys.bytes() + self.states.iter().map(bytes).sum::<usize>()
    }

    /// Whether the budget allows further groups.
    pub fn reserve(&mut self) -> bool {
        self.reservation.hold(self.bytes())
    }

    /// Reserves memory for the groups that cannot spill, but still grow by their texts and distinct
    /// values.
    pub fn require(&mut self) -> Result {
        self.reservation.require(self.bytes())
    }

    pub fn merge(self, other: Self, terms: &Terms) -> Result<Self> {
        let (mut into, from) =
            if self.count() < other.count() { (other, self) } else { (self, other) };
        let (has_keys, mut numbers) = (into.has_keys(), Vec::new());
        let columns: Vec<&[Id]> = from.keys.keys().iter().map(Vec::as_slice).collect();
        into.keys.insert(&columns, from.count(), &mut numbers);
        into.grow();
        for ((state, seen), (more, more_seen)) in into.states.iter_mut().zip(from.states) {
            let Some((seen, more_seen)) = seen.as_mut().zip(more_seen) else {
                state.merge(more, &numbers, terms)?;
                continue;
            };
            more_seen.for_each(has_keys, |members, arguments| {
                let groups: Vec<u32> =
                    (0..members.rows).map(|row| numbers[members.group(row)]).collect();
                seen.add(Members { groups: has_keys.then_some(&groups), ..members }, arguments);
                Ok(())
            })?;
        }
        into.overflow.extend(from.overflow);
        into.is_merged = true;
        into.reserve();
        Ok(into)
    }

    /// Returns the key columns, followed by one column of results for each aggregate.
    pub fn into_columns(self, calls: &[Call], executor: &Executor) -> Result<Vec<Vec<Id>>> {
        let has_keys = self.has_keys();
        let mut columns = self.keys.into_keys();
        for ((mut state, seen), call) in self.states.into_iter().zip(calls) {
            if let Some(seen) = seen {
                seen.for_each(has_keys, |members, arguments| match call.counts_rows {
                    true => {
                        state.add_rows(members);
                        Ok(())
                    }
                    false => state.add_ids(members, arguments[0], executor.terms()),
                })?;
            }
            columns.push(state.finish(executor)?);
        }
        Ok(columns)
    }
}
