//! What the judge says of an answer.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::answer::{Answer, Columns, Reading, Spelling, is_blank};

const XSD: &str = "<http://www.w3.org/2001/XMLSchema#";

#[derive(Clone, Debug)]
pub enum Verdict {
    /// Nothing is wrong with what was `checked`. Anything else is named as `unchecked`.
    Right {
        checked: String,
        unchecked: Vec<String>,
    },
    Wrong(Difference),
    /// Nothing could be checked. The text gives the reason.
    Undecided(String),
}

/// What a search among the right answers says of an answer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Finding {
    /// The answer is right, apart from the aspects in `unchecked`.
    Fits { unchecked: Vec<String> },
    /// The answer is none of the right answers. The text gives the cause, if a comparison with one
    /// right answer would not show it.
    Refuted(Option<String>),
    /// The answer is none of those tried, but others are right too. The text gives the reason,
    /// which a comparison of two answers would not allow for.
    Open(String),
    /// Its rows were not kept, and another right answer than the first has as many.
    Possible,
    /// The answer is none of those tried, but the search did not try them all.
    Unfinished,
}

#[derive(Clone, Debug, Default)]
pub struct Difference {
    summary: String,
    /// Rows as `?name=term` pairs, against one right answer.
    missing: Vec<Cells>,
    extra: Vec<Cells>,
    pub has_too_few_rows: bool,
    /// Whether only the spelling of numbers or dates differs.
    pub is_only_respelt: bool,
}

/// A row's bound cells.
type Cells = Vec<String>;

impl Difference {
    pub(crate) fn new(summary: impl Into<String>) -> Self {
        Self { summary: summary.into(), ..Self::default() }
    }

    pub(crate) fn between(
        actual: &Answer,
        expected: &Answer,
        reading: &Reading,
        spelling: Spelling,
    ) -> Self {
        let columns = Columns::new(&expected.columns, actual, reading, spelling);
        let kept = actual.comparable_rows(&columns).zip(expected.comparable_rows(&columns));
        let mut surplus: BTreeMap<Cells, isize> = BTreeMap::new();
        for (rows, sign) in kept.iter().flat_map(|(ours, theirs)| [(ours, 1), (theirs, -1)]) {
            for row in rows {
                *surplus.entry(cells(row, &columns.names)).or_default() += sign;
            }
        }
        surplus.retain(|_, count| *count != 0);
        let is_respelt = !actual.has_the_bag_of(expected, spelling)
            && actual.has_the_bag_of(expected, Spelling::ByValue);
        let mut difference = Self::new(
            if actual.rows != expected.rows && actual.is_only_counted() {
                format!(
                    "{} rows instead of {}. Only their number was compared; `verify: answers` or `optbench query` shows the rows",
                    actual.rows, expected.rows
                )
            } else if actual.rows != expected.rows {
                format!("{} rows instead of {}", actual.rows, expected.rows)
            } else if is_respelt {
                "only the spelling of numbers or dates differs, which `verify: values` accepts"
                    .into()
            } else if actual.has_the_bag_of(expected, spelling) && !actual.links_blank_nodes {
                "the rows are not in the order of ORDER BY".into()
            } else if kept.is_some() && surplus.is_empty() {
                "the rows share their blank nodes differently, or are out of order".into()
            } else {
                format!("{} rows, as expected, but other ones", actual.rows)
            },
        );
        difference.is_only_respelt = is_respelt;
        difference.has_too_few_rows = actual.rows < expected.rows;
        for (row, count) in surplus {
            let side = if count < 0 { &mut difference.missing } else { &mut difference.extra };
            side.extend(std::iter::repeat_n(row, count.unsigned_abs()));
        }
        difference
    }

    pub fn has_missing_rows(&self) -> bool {
        !self.missing.is_empty()
    }

    pub fn has_extra_rows(&self) -> bool {
        !self.extra.is_empty()
    }

    /// What is wrong, with one row of each kind as an example. The extra row is the one most like the
    /// missing one. If they share cells, only the others are shown, since a long message is cut.
    pub fn in_brief(&self) -> String {
        let missing = self.missing.first();
        let is_missing = |cell: &String| missing.is_some_and(|row| row.contains(cell));
        let likeness = |row: &&Cells| row.iter().filter(|cell| is_missing(cell)).count();
        let extra = self.extra.iter().rev().max_by_key(likeness);
        let is_shared =
            |cell: &String| is_missing(cell) && extra.is_some_and(|row| row.contains(cell));
        let example = |(label, row): (&str, Option<&Cells>)| {
            let differing: Cells = row?.iter().filter(|cell| !is_shared(cell)).cloned().collect();
            let others = if differing.len() < row?.len() { " …" } else { "" };
            let shown = if differing.is_empty() { line(row?) } else { line(&differing) + others };
            Some(format!("{label}: {}", shown.replace(XSD, "<xsd:")))
        };
        let examples = [("missing", missing), ("extra", extra)].into_iter().filter_map(example);
        [self.summary.clone()].into_iter().chain(examples).collect::<Vec<_>>().join("; ")
    }

    /// Up to `most` missing rows and as many extra ones, and the number of the others.
    pub fn lines(&self, most: usize) -> Vec<String> {
        let mut lines = Vec::new();
        for (label, rows) in [("missing", &self.missing), ("extra", &self.extra)] {
            lines.extend(rows.iter().take(most).map(|row| format!("{label}: {}", line(row))));
            lines.extend(
                (rows.len() > most).then(|| format!("{label}: {} more", rows.len() - most)),
            );
        }
        lines
    }
}

/// A row's bound cells, with all blank nodes alike.
fn cells(row: &[String], names: &[String]) -> Cells {
    let bound = names.iter().zip(row).filter(|(_, text)| !text.is_empty());
    bound
        .map(|(name, text)| format!("?{name}={}", if is_blank(text) { "_:" } else { text }))
        .collect()
}

fn line(cells: &[String]) -> String {
    if cells.is_empty() { "a row that binds nothing".to_owned() } else { cells.join(" ") }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.summary)?;
        self.lines(8).iter().try_for_each(|line| write!(f, "\n  {line}"))
    }
}
