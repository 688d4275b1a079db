//! Whether a sequence of rows is one that solution modifiers can make of a table.
//!
//! Each row of the answer is given a row of the table that it equals (`matching`), such that the
//! rows taken form a `window` in some order that agrees with ORDER BY (`ranking`).

mod cell;
mod matching;
mod ranking;
mod window;

pub(crate) use cell::{Cell, Open};
use foldhash::HashMap;
pub(crate) use matching::Signatures;
use optbench_api::algebra::Modifiers;
use optbench_reference::oracle::Shared;
pub(crate) use window::{Selections, Window};

use crate::answer::Row;

/// The rows that a query's modifiers apply to.
#[derive(Default)]
pub(crate) struct Table {
    pub rows: Vec<Candidate>,
    /// What each [`Cell::Open`] may be.
    pub open: Vec<Open>,
}

#[derive(Clone)]
pub(crate) struct Candidate {
    pub cells: Vec<Cell>,
    pub keys: Vec<Option<Shared>>,
    /// The same number for rows that are duplicates of each other.
    pub identity: usize,
}

impl Candidate {
    pub fn new(cells: Vec<Cell>) -> Self {
        Self { cells, keys: Vec::new(), identity: 0 }
    }
}

/// Solution modifiers. The default has none.
#[derive(Clone, Default)]
pub(crate) struct Cut {
    /// Whether each sort key is descending.
    pub descending: Vec<bool>,
    pub duplicates: Duplicates,
    pub offset: usize,
    pub limit: Option<usize>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Duplicates {
    #[default]
    Kept,
    /// DISTINCT keeps a row's first occurrence.
    Dropped,
    /// REDUCED keeps any of them, and at least one.
    Optional,
}

impl Cut {
    pub fn of(modifiers: &Modifiers) -> Self {
        Self {
            descending: modifiers.order.iter().map(|key| key.descending).collect(),
            duplicates: match (modifiers.distinct, modifiers.reduced) {
                (true, _) => Duplicates::Dropped,
                (_, true) => Duplicates::Optional,
                _ => Duplicates::Kept,
            },
            offset: modifiers.offset,
            limit: modifiers.limit,
        }
    }

    /// Returns how many rows the slice keeps of an input of `rows` rows.
    pub fn length(&self, rows: usize) -> usize {
        rows.saturating_sub(self.offset).min(self.limit.unwrap_or(usize::MAX))
    }

    pub fn is_sliced(&self) -> bool {
        self.offset > 0 || self.limit.is_some()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fit {
    Fits,
    Differs,
    TooCostly,
}

impl Table {
    pub fn of_rows(rows: Vec<Row>, candidate: impl Fn(Row) -> Candidate) -> Self {
        let identities = number_alike(&rows);
        let numbered = rows.into_iter().zip(identities);
        let rows = numbered.map(|(row, identity)| Candidate { identity, ..candidate(row) });
        Self { rows: rows.collect(), open: Vec::new() }
    }

    pub fn fit(&self, cut: &Cut, answer: &[Row]) -> Fit {
        matching::fit(&self.rows.iter().collect::<Vec<_>>(), &self.open, cut, answer)
    }

    /// Works like [`Self::fit`], but on only some of the table's rows.
    pub fn fit_part(&self, rows: &[&Candidate], cut: &Cut, answer: &[Row]) -> Fit {
        matching::fit(rows, &self.open, cut, answer)
    }
}

/// Gives equal items equal numbers, from 0 on.
pub(crate) fn number_alike<T: Eq + std::hash::Hash>(
    items: impl IntoIterator<Item = T>,
) -> Vec<usize> {
    let mut numbers = HashMap::default();
    let number = |item| {
        let next = numbers.len();
        *numbers.entry(item).or_insert(next)
    };
    items.into_iter().map(number).collect()
}
