//! A table whose entries carry marks, and the legend that follows from them.

use std::collections::{BTreeMap, HashSet};

use crate::results::{Caveats, Cell, ERROR_RATE, Estimate};
use crate::text::duration;
use optbench_runs::{Check, DISPUTED_LEGEND, Status};

/// Longer text is a sentence, which may be wrapped.
pub(super) const LONGEST_WORD: usize = 28;

/// A row is named by at most this many columns.
const MOST_KEY_COLUMNS: usize = 3;

/// This says why a ratio shows no difference.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Undecided {
    Tie,
    TooFewSamples,
}

impl Undecided {
    /// Returns `None` if the ratio's interval excludes 1.
    pub fn of(ratio: &Estimate) -> Option<Self> {
        let [low, high] = ratio.interval(ERROR_RATE);
        let reason = if ratio.is_close_to_one() { Self::Tie } else { Self::TooFewSamples };
        (low..=high).contains(&1.0).then_some(reason)
    }

    fn mark_and_meaning(self) -> [&'static str; 2] {
        match self {
            Self::Tie => ["≈", "a tie: the difference is within the noise"],
            Self::TooFewSamples => ["~", "too few samples to tell the difference from noise"],
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Entry {
    pub text: String,
    /// A small second line, which only a page shows.
    pub note: String,
    /// On a page, the text links to this path.
    pub link: String,
    /// A page sorts by this number. Without it, the page sorts by the text.
    pub sorts_as: Option<f64>,
    /// Words are set flush left, and numbers flush right.
    pub is_words: bool,
    pub is_fastest: bool,
    /// A page highlights such an entry.
    pub is_alarming: bool,
    /// The value is quoted from a paper, not measured here.
    pub is_quoted: bool,
    pub is_disputed: bool,
    pub undecided: Option<Undecided>,
    pub caveats: Caveats,
    pub check: Check,
}

impl Entry {
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    pub fn words(text: impl Into<String>) -> Self {
        Self { is_words: true, ..Self::new(text) }
    }

    /// Makes an entry for a number whose answers had this check.
    pub fn checked(text: impl Into<String>, check: Check) -> Self {
        Self { check, ..Self::new(text) }
    }

    /// Makes an entry for a number, with the estimate's check and caveats.
    pub fn of(text: impl Into<String>, estimate: &Estimate) -> Self {
        Self { caveats: estimate.caveats, ..Self::checked(text, estimate.check) }
    }

    pub fn failure(status: Status) -> Self {
        let is_disputed = status == Status::Disputed;
        let sorts_as = (status == Status::Timeout).then_some(f64::MAX);
        Self { is_alarming: true, is_disputed, sorts_as, ..Self::new(status.to_string()) }
    }

    /// Shows a cell's median time with its marks, or its failure.
    pub fn time(cell: &Cell, format: fn(f64) -> String) -> Self {
        let Some(time) = cell.time else { return Self::failure(cell.status()) };
        Self { caveats: cell.caveats, ..Self::checked(format(time.value), cell.check()) }
    }

    /// Shows the geometric mean of penalised times, with the number of failures in brackets.
    pub fn mean_time(times: &[Estimate]) -> Self {
        let mean = Estimate::mean(times);
        let failures = times.iter().filter(|time| time.status != Status::Ok).count();
        let disputed = times.iter().filter(|time| time.status == Status::Disputed).count();
        let mut text = duration(mean.value);
        if disputed > 0 {
            text += &format!(" ({failures}; {disputed} disputed)");
        } else if failures > 0 {
            text += &format!(" ({failures})");
        }
        Self { is_disputed: disputed > 0, ..Self::of(text, &mean) }
    }

    pub(super) fn marks(&self) -> String {
        let undecided = self.undecided.map_or("", |reason| reason.mark_and_meaning()[0]);
        format!("{}{}{undecided}", self.caveats.marks(), self.check.mark())
    }

    /// The marks come first, so that digits stay aligned.
    pub(super) fn marked_text(&self) -> String {
        format!("{}{}{}", self.marks(), if self.is_fastest { "*" } else { "" }, self.text)
    }

    pub(super) fn is_sentence(&self) -> bool {
        self.is_words && self.text.chars().count() > LONGEST_WORD
    }
}

#[derive(Default)]
pub(crate) struct Sheet {
    /// The table's files get this name.
    pub stem: String,
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<Entry>>,
    /// Rows such as means, which stay last when a page sorts the others.
    pub totals: Vec<Vec<Entry>>,
    /// The user's own LaTeX takes the place of these texts.
    pub latex_labels: BTreeMap<String, String>,
}

impl Sheet {
    pub fn new<T: Into<String>>(
        stem: impl Into<String>,
        title: impl Into<String>,
        header: impl IntoIterator<Item = T>,
        rows: impl IntoIterator<Item = Vec<Entry>>,
    ) -> Self {
        Self {
            stem: stem.into(),
            title: title.into(),
            header: header.into_iter().map(Into::into).collect(),
            rows: rows.into_iter().collect(),
            ..Self::default()
        }
    }

    pub(super) fn all_rows(&self) -> impl Iterator<Item = &Vec<Entry>> {
        self.rows.iter().chain(&self.totals)
    }

    pub(super) fn column(&self, index: usize) -> impl Iterator<Item = &Entry> {
        self.all_rows().filter_map(move |row| row.get(index))
    }

    pub(super) fn is_flush_left(&self, column: usize) -> bool {
        column == 0 || self.column(column).any(|entry| entry.is_words)
    }

    /// Returns how many of the first columns it takes to tell the rows apart.
    pub(super) fn key_columns(&self) -> usize {
        let tells_apart = |&columns: &usize| {
            let mut keys = HashSet::new();
            self.rows.iter().all(|row| {
                keys.insert(Vec::from_iter(row.iter().take(columns).map(|entry| &entry.text)))
            })
        };
        (1..MOST_KEY_COLUMNS).find(tells_apart).unwrap_or(MOST_KEY_COLUMNS)
    }

    /// Returns the legend for a format that shows the fastest entries in this way, such as by `*`.
    pub(super) fn legend_with(&self, fastest: &str) -> Vec<String> {
        legend(&self.all_rows().flatten().collect::<Vec<_>>(), Some(fastest))
    }

    /// Returns a sentence for each mark in the table.
    pub fn legend(&self) -> Vec<String> {
        legend(&self.all_rows().flatten().collect::<Vec<_>>(), None)
    }
}

pub(super) fn legend(entries: &[&Entry], fastest: Option<&str>) -> Vec<String> {
    let mut sentences: Vec<String> =
        entries.iter().map(|entry| entry.caveats).collect::<Caveats>().legend().collect();
    for check in [Check::Partial, Check::Absent] {
        if entries.iter().any(|entry| entry.check == check) {
            sentences.push(format!("{} {}.", check.mark(), check.describe()));
        }
    }
    for reason in [Undecided::Tie, Undecided::TooFewSamples] {
        if entries.iter().any(|entry| entry.undecided == Some(reason)) {
            sentences.push(reason.mark_and_meaning().join(" ") + ".");
        }
    }
    if let Some(mark) = fastest.filter(|_| entries.iter().any(|entry| entry.is_fastest)) {
        sentences.push(format!("{mark} the fastest, or within the noise of it."));
    }
    if entries.iter().any(|entry| entry.is_disputed) {
        sentences.push(DISPUTED_LEGEND.to_owned());
    }
    sentences
}
