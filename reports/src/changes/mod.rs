//! What changed between two runs, beyond their noise.

mod aspects;
#[cfg(test)]
mod tests;

use std::path::Path;

pub use aspects::Aspect;
use aspects::{Change, Pair, time_or_failure};
use optbench_runs::{Check, Error, Experiment, Result, Status};

use crate::document::{Entry, Sheet, escape_markdown};
use crate::results::{Cell, Results};

/// A comment on a pull request holds about 65,000 characters, and is read only if it is short.
const MOST_MARKDOWN_ROWS: usize = 30;
const LONGEST_MARKDOWN_CELL: usize = 120;

pub struct Comparison<'a> {
    pub aspects: &'a [Aspect],
    /// The ratio, such as 1.1, up to which a change of a number is not reported.
    pub tolerance: f64,
    /// Tells whether the query with this text has only one right answer.
    pub has_one_answer: fn(&str) -> bool,
    pub writes_markdown: bool,
}

pub struct Changes {
    pub text: String,
    pub regressions: usize,
}

struct Listing {
    /// The regressions come first.
    sheet: Sheet,
    regressions: usize,
}

impl Listing {
    fn into_text(self) -> String {
        if self.sheet.rows.is_empty() { self.sheet.title + "\n" } else { self.sheet.to_text() }
    }

    fn into_markdown(self) -> String {
        let Self { mut sheet, regressions } = self;
        let verdict = if regressions == 0 { "no regression" } else { "regressions" };
        let mut text = format!("### optbench: {verdict}\n\n{}\n", escape_markdown(&sheet.title));
        let left_out = sheet.rows.len().saturating_sub(MOST_MARKDOWN_ROWS);
        sheet.rows.truncate(MOST_MARKDOWN_ROWS);
        for entry in sheet.rows.iter_mut().flatten() {
            if let Some((end, _)) = entry.text.char_indices().nth(LONGEST_MARKDOWN_CELL) {
                entry.text.replace_range(end.., "…");
            }
        }
        text.extend((!sheet.rows.is_empty()).then(|| format!("\n{}", sheet.to_markdown())));
        text.extend((left_out > 0).then(|| format!("\n{left_out} more changes are left out.\n")));
        text
    }
}

pub fn compare(old: &Path, new: &Path, comparison: &Comparison) -> Result<Changes> {
    let listing = changes(&Results::read(old)?, &Results::read(new)?, comparison)
        .map_err(|cause| Error::Incomparable { path: new.to_owned(), cause })?;
    let regressions = listing.regressions;
    let text =
        if comparison.writes_markdown { listing.into_markdown() } else { listing.into_text() };
    Ok(Changes { text, regressions })
}

fn changes(
    old: &Results,
    new: &Results,
    comparison: &Comparison,
) -> std::result::Result<Listing, String> {
    ensure_comparable(old, new, comparison.aspects)?;
    let (before, after) = (&old.manifest.experiment, &new.manifest.experiment);
    let is_same_work =
        |key| work(before, key).zip(work(after, key)).is_none_or(|(old, new)| old == new);
    let mut cells: Vec<&Cell> = old.cells.iter().collect();
    cells.sort_by_key(|cell| cell.key());
    let compared = cells.iter().filter(|cell| is_same_work(cell.key())).count();
    let (mut found, mut changed) = (Vec::new(), 0);
    for cell in cells {
        let key = cell.key();
        let lone = |words: &str, is_regression| {
            let entries =
                [time_or_failure(cell), new.cell(key).map(time_or_failure).unwrap_or_default()];
            Change { entries, words: words.to_owned(), is_regression }
        };
        if !is_same_work(key) {
            found.push((key, lone("other data or text; not compared", false)));
            continue;
        }
        let changes = match new.cell(key) {
            None => vec![lone("missing", cell.status() == Status::Ok)],
            Some(newer) => {
                let has_one_answer = work(before, key)
                    .is_some_and(|(_, texts)| texts.into_iter().all(comparison.has_one_answer));
                let pair = Pair {
                    cells: [cell, newer],
                    has_one_answer,
                    tolerance: comparison.tolerance,
                    compared,
                };
                // A result that fails has no time, plan or counter, and must not pass for that.
                let others = comparison.aspects.iter().filter(|&aspect| *aspect != Aspect::Answers);
                [&Aspect::Answers]
                    .into_iter()
                    .chain(others)
                    .filter_map(|aspect| aspect.change(&pair))
                    .collect()
            }
        };
        changed += usize::from(!changes.is_empty());
        found.extend(changes.into_iter().map(|change| (key, change)));
    }
    found.sort_by_key(|(_, change)| !change.is_regression);
    let regressions = found.iter().filter(|(_, change)| change.is_regression).count();
    let mut title =
        format!("Changed beyond the noise: {changed} of {compared}. Regressions: {regressions}.");
    if comparison.aspects.contains(&Aspect::Time) {
        if old.manifest.machine != new.manifest.machine {
            title += " The runs were on different machines.";
        }
        if before.settings.repetitions.min(after.settings.repetitions) < 2 {
            title += " One repetition shows no noise, so no change of time can be seen.";
        }
    }
    title.extend([("old", old), ("new", new)].into_iter().filter_map(unverified_results));
    let row = |(key, change): ([&str; 3], Change)| {
        key.map(Entry::words)
            .into_iter()
            .chain(change.entries)
            .chain([Entry::words(change.words)])
            .collect()
    };
    let header = ["data set", "query", "engine", "old", "new", "change"];
    Ok(Listing {
        sheet: Sheet::new("changes", title, header, found.into_iter().map(row)),
        regressions,
    })
}

fn ensure_comparable(
    old: &Results,
    new: &Results,
    aspects: &[Aspect],
) -> std::result::Result<(), String> {
    let [before, after] = [old, new].map(|run| &run.manifest.experiment.settings);
    if (before.answers, before.threads) != (after.answers, after.threads) {
        return Err("its `answers` or `threads` differ".to_owned());
    }
    if before.cold != after.cold {
        return Err("only one of the two is `cold`".to_owned());
    }
    if !old.cells.iter().any(|cell| new.cell(cell.key()).is_some()) {
        return Err("it has no data set, query and engine in common with the other".to_owned());
    }
    match aspects.iter().find(|aspect| !old.cells.iter().any(|cell| aspect.is_recorded_in(cell))) {
        Some(aspect) => Err(format!("no engine of the old run recorded `{aspect}`")),
        None => Ok(()),
    }
}

/// The fingerprint of a result's data, and the texts of its queries.
fn work<'a>(
    run: &'a Experiment,
    [dataset, query, _]: [&str; 3],
) -> Option<(&'a str, Vec<&'a str>)> {
    let data = run.datasets.iter().find(|data| data.name == dataset)?;
    let queries = &run.tasks.iter().find(|task| task.name == query)?.queries;
    Some((&data.fingerprint, queries.iter().map(|query| query.text.as_str()).collect()))
}

/// Counts a run's disputed and unchecked results, since the table shows only those that changed.
fn unverified_results((name, run): (&str, &Results)) -> Option<String> {
    let disputed = run.cells.iter().filter(|cell| cell.status() == Status::Disputed).count();
    let with = |check: Check| {
        (run.cells.iter().filter(|cell| cell.check() == check).count(), check.describe())
    };
    let counts = [(disputed, "disputed"), with(Check::Absent), with(Check::Partial)];
    let counts = counts.iter().filter(|(count, _)| *count > 0);
    let parts: Vec<String> = counts.map(|(count, what)| format!("{count} {what}")).collect();
    (!parts.is_empty()).then(|| format!("\nResults of the {name} run: {}.", parts.join(", ")))
}
