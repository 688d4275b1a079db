//! The aggregates (SPARQL 1.1, section 18.5.1), for all groups at once.
//!
//! COUNT and SAMPLE skip an error or an unbound value. It leaves the others unbound.

use std::cmp::Ordering;

use optbench_algebra::AggregateFunction;
use optbench_api::{Error, Id, Result, UNBOUND};

use super::concatenations::Concatenations;
use super::members::Members;
use super::sums::{Sums, signed};
use crate::expression::{Compiled, Input};
use crate::value::{Datum, Ties};
use crate::{Executor, Terms};

/// An aggregate's state, with one entry per group. `None` marks a group in which an error occurred.
pub(super) enum State {
    Count(Vec<u64>),
    Sum {
        sums: Sums,
        average: bool,
    },
    /// MIN or MAX. `better` is how a new extreme compares with the old one. A group is unbound
    /// until it has a row.
    Extreme {
        best: Vec<Option<Id>>,
        better: Ordering,
    },
    Sample(Vec<Id>),
    Concat(Concatenations),
}

impl State {
    pub fn new(function: &AggregateFunction) -> Result<Self> {
        Ok(match function {
            AggregateFunction::Count => Self::Count(Vec::new()),
            AggregateFunction::Sum => Self::Sum { sums: Sums::default(), average: false },
            AggregateFunction::Avg => Self::Sum { sums: Sums::default(), average: true },
            AggregateFunction::Min => Self::Extreme { best: Vec::new(), better: Ordering::Less },
            AggregateFunction::Max => Self::Extreme { best: Vec::new(), better: Ordering::Greater },
            AggregateFunction::Sample => Self::Sample(Vec::new()),
            AggregateFunction::GroupConcat { separator } => {
                Self::Concat(Concatenations::new(separator.as_deref().unwrap_or(" ")))
            }
            AggregateFunction::Custom(name) => {
                return Err(Error::Unsupported(format!("the aggregate {name} is unknown")));
            }
        })
    }

    pub fn grow(&mut self, groups: usize) {
        match self {
            Self::Count(counts) => counts.resize(groups, 0),
            Self::Sum { sums, .. } => sums.grow(groups),
            Self::Extreme { best, .. } => best.resize(groups, Some(UNBOUND)),
            Self::Sample(samples) => samples.resize(groups, UNBOUND),
            Self::Concat(lists) => lists.groups = groups,
        }
    }

    /// Returns the peak memory of the state, which it reaches while it doubles.
    pub fn bytes(&self) -> usize {
        3 * match self {
            Self::Count(counts) => size_of_val(&counts[..]),
            Self::Sum { sums, .. } => sums.bytes(),
            Self::Extreme { best, .. } => size_of_val(&best[..]),
            Self::Sample(samples) => size_of_val(&samples[..]),
            Self::Concat(lists) => lists.bytes(),
        }
    }

    /// Counts the rows, for `COUNT(*)`.
    pub fn add_rows(&mut self, members: Members) {
        let Self::Count(counts) = self else { return };
        let mut add = |group: usize, weight| counts[group] = counts[group].saturating_add(weight);
        match members.groups {
            None => add(0, members.total_weight()),
            Some(groups) => {
                (0..members.rows).for_each(|row| add(groups[row] as usize, members.weight(row)))
            }
        }
    }

    /// Counts and sums need no ids for the values that are computed for them.
    pub fn add_values(
        &mut self,
        members: Members,
        value: &Compiled,
        input: &Input,
        terms: &Terms,
    ) -> Result {
        match (&mut *self, value.column()) {
            (Self::Sum { sums, .. }, _) => match value.typed(input.chunk) {
                Some(typed) if sums.add_typed(members, &typed)? => Ok(()),
                _ => value.for_each_value(input, |row, datum| {
                    sums.add(members.group(row), datum, members.weight(row))
                }),
            },
            (_, Some(column)) => self.add_ids(members, input.chunk.column(column), terms),
            (Self::Count(counts), None) => value.for_each_value(input, |row, datum| {
                let count = &mut counts[members.group(row)];
                *count = count.saturating_add(if let Datum::Error = datum {
                    0
                } else {
                    members.weight(row)
                });
                Ok(())
            }),
            _ => self.add_ids(members, &value.ids(input)?, terms),
        }
    }

    /// Adds one id per row. The rows must have no weights for GROUP_CONCAT.
    pub fn add_ids(&mut self, members: Members, ids: &[Id], terms: &Terms) -> Result {
        let mut rows = ids.iter().enumerate().map(|(row, &id)| (row, members.group(row), id));
        match self {
            Self::Count(counts) => {
                for (row, group, _) in rows.filter(|(.., id)| *id != UNBOUND) {
                    counts[group] = counts[group].saturating_add(members.weight(row));
                }
            }
            Self::Sum { sums, .. } => {
                let mut text = Vec::new();
                for (row, group, id) in rows {
                    text.clear();
                    sums.add(group, &terms.datum(id, &mut text), members.weight(row))?;
                }
            }
            Self::Sample(samples) => {
                rows.for_each(|(_, group, id)| samples[group] = samples[group].min(id))
            }
            Self::Extreme { best, better } => rows.try_for_each(|(_, group, id)| {
                challenge(&mut best[group], (id != UNBOUND).then_some(id), *better, terms)
            })?,
            Self::Concat(lists) => lists.extend(rows.map(|(_, group, id)| (group as u32, id))),
        }
        Ok(())
    }

    /// Merges another thread's state. `numbers` maps its groups to the groups of this state.
    pub fn merge(&mut self, other: Self, numbers: &[u32], terms: &Terms) -> Result {
        let groups = numbers.iter().map(|&group| group as usize);
        match (self, other) {
            (Self::Count(counts), Self::Count(more)) => groups
                .zip(more)
                .for_each(|(group, count)| counts[group] = counts[group].saturating_add(count)),
            (Self::Sum { sums, .. }, Self::Sum { sums: more, .. }) => sums.merge(more, numbers)?,
            (Self::Extreme { best, better }, Self::Extreme { best: more, .. }) => {
                let mut others = groups.zip(more).filter(|(_, id)| *id != Some(UNBOUND));
                others
                    .try_for_each(|(group, id)| challenge(&mut best[group], id, *better, terms))?
            }
            (Self::Sample(samples), Self::Sample(more)) => {
                groups.zip(more).for_each(|(group, id)| samples[group] = samples[group].min(id))
            }
            (Self::Concat(lists), Self::Concat(more)) => lists.merge(more, numbers),
            _ => unreachable!("all threads compute the same aggregates"),
        }
        Ok(())
    }

    /// Each group's result.
    pub fn finish(self, executor: &Executor) -> Result<Vec<Id>> {
        let terms = executor.terms();
        match self {
            Self::Count(counts) => {
                counts.into_iter().map(|count| Ok(terms.integer(signed(count)?))).collect()
            }
            Self::Sum { sums, average } => sums.finish(average, terms),
            Self::Extreme { best, .. } => {
                Ok(best.into_iter().map(|id| id.unwrap_or(UNBOUND)).collect())
            }
            Self::Sample(samples) => Ok(samples),
            Self::Concat(lists) => lists.finish(executor),
        }
    }
}

/// Replaces `best` if `id` is better. `None` stands for an error.
#[inline]
fn challenge(best: &mut Option<Id>, id: Option<Id>, better: Ordering, terms: &Terms) -> Result {
    match best.zip(id) {
        Some((incumbent, id))
            if incumbent != UNBOUND && terms.compare(id, incumbent, Ties::SameValue)? != better => {
        }
        contest => *best = contest.map(|(_, id)| id),
    }
    Ok(())
}
