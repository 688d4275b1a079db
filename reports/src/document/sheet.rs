//! A table whose entries carry marks, and the legend that follows from them.

use crate::results::{Caveats, Cell, Estimate};
use crate::text::duration;
use optbench_runs::{Check, DISPUTED_LEGEND, Status};

/// Longer text is a sentence, which may be wrapped.
pub(super) const LONGEST_WORD: usize = 28;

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
        Self { is_alarming: true, is_disputed, ..Self::new(status.to_string()) }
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
        format!("{}{}", self.caveats.marks(), self.check.mark())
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
            totals: Vec::new(),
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

    /// Returns a sentence for each mark in the table.
    pub fn legend(&self) -> Vec<String> {
        legend(&self.all_rows().flatten().collect::<Vec<_>>())
    }
}

pub(super) fn legend(entries: &[&Entry]) -> Vec<String> {
    let mut sentences: Vec<String> =
        entries.iter().map(|entry| entry.caveats).collect::<Caveats>().legend().collect();
    for check in [Check::Partial, Check::Absent] {
        if entries.iter().any(|entry| entry.check == check) {
            sentences.push(format!("{} {}.", check.mark(), check.describe()));
        }
    }
    if entries.iter().any(|entry| entry.is_disputed) {
        sentences.push(DISPUTED_LEGEND.to_owned());
    }
    sentences
}
