//! What changed between two runs, beyond their noise.

use std::path::Path;

use crate::document::{Entry, Sheet};
use crate::results::{Cell, Estimate, Measure, Results};
use crate::text::{duration, ratio};
use optbench_runs::{Check, Error, Experiment, Result, Status};

pub struct Changes {
    pub text: String,
    /// This counts the results that now fail, are missing, or are slower by more than the
    /// tolerance.
    pub regressions: usize,
}

/// `tolerance` is the ratio, such as 1.1, up to which a change of time is not reported.
pub fn compare(old: &Path, new: &Path, tolerance: f64) -> Result<Changes> {
    changes(&Results::read(old)?, &Results::read(new)?, tolerance)
        .map_err(|cause| Error::Incomparable { path: new.to_owned(), cause })
}

fn changes(
    old: &Results,
    new: &Results,
    tolerance: f64,
) -> std::result::Result<Changes, &'static str> {
    let (before, after) = (&old.manifest.experiment, &new.manifest.experiment);
    if (before.settings.answers, before.settings.threads)
        != (after.settings.answers, after.settings.threads)
    {
        return Err("its `answers` or `threads` differ");
    }
    if before.settings.cold != after.settings.cold {
        return Err("only one of the two is `cold`");
    }
    let is_same_work = |[dataset, query, _]: &[&str; 3]| {
        let work = |run: &Experiment| {
            let data = run.datasets.iter().find(|data| data.name == *dataset)?;
            let queries = &run.tasks.iter().find(|task| task.name == *query)?.queries;
            Some((
                data.fingerprint.clone(),
                queries.iter().map(|query| query.text.clone()).collect::<Vec<_>>(),
            ))
        };
        work(before).zip(work(after)).is_none_or(|(before, after)| before == after)
    };
    let mut keys: Vec<_> = old.cells.iter().map(Cell::key).collect();
    keys.sort();
    if !keys.iter().any(|&key| new.cell(key).is_some()) {
        return Err("it has no data set, query and engine in common with the other");
    }
    let (mut rows, mut regressions) = (Vec::new(), 0);
    let compared = keys.iter().filter(|key| is_same_work(key)).count();
    for key in &keys {
        let [before, after] = [old, new].map(|run| run.estimate(*key, &Measure::default()));
        let (change, is_regression) = match (&before, &after) {
            _ if !is_same_work(key) => ("other data or text; not compared".into(), false),
            (Some(before), Some(after)) => match change(before, after, tolerance, compared) {
                Some(change) => change,
                None => continue,
            },
            (before, _) => (
                "missing".into(),
                before.as_ref().is_some_and(|before| before.status == Status::Ok),
            ),
        };
        regressions += usize::from(is_regression);
        let entry = |time: Option<Estimate>| match time {
            Some(time) if time.status == Status::Ok => {
                Entry::checked(duration(time.value), time.check)
            }
            Some(failed) => Entry::failure(failed.status),
            None => Entry::default(),
        };
        let mut row = Vec::from(key.map(Entry::words));
        row.extend([entry(before), entry(after), Entry::words(change)]);
        rows.push(row);
    }
    let mut title = format!(
        "Changed beyond the noise: {} of {}. Regressions: {regressions}.",
        rows.len() - (keys.len() - compared),
        compared
    );
    if old.manifest.machine != new.manifest.machine {
        title += " The runs were on different machines.";
    }
    if before.settings.repetitions.min(after.settings.repetitions) < 2 {
        title += " One repetition shows no noise, so no change of time can be seen.";
    }
    title.extend([("old", old), ("new", new)].into_iter().filter_map(unverified_results));
    let header = ["data set", "query", "engine", "old", "new", "change"];
    let sheet = Sheet::new("changes", &title, header, rows);
    let text = if sheet.rows.is_empty() { title + "\n" } else { sheet.to_text() };
    Ok(Changes { text, regressions })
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

/// Describes a change, and says whether it is a regression. The test for noise is corrected for
/// `compared` comparisons.
fn change(
    before: &Estimate,
    after: &Estimate,
    tolerance: f64,
    compared: usize,
) -> Option<(String, bool)> {
    let factor = after.value / before.value;
    match (before.status, after.status) {
        (Status::Ok, Status::Ok) if before.is_below(after, compared) && factor > tolerance => {
            Some((format!("{} slower", ratio(factor)), true))
        }
        (Status::Ok, Status::Ok)
            if after.is_below(before, compared) && factor * tolerance < 1.0 =>
        {
            Some((format!("{} faster", ratio(1.0 / factor)), false))
        }
        (old, new) if old == new => None,
        (_, Status::Ok) => Some(("answered now".into(), false)),
        (old, Status::Disputed) => Some(("disputed now".into(), old != Status::Wrong)),
        (Status::Ok, _) => Some(("fails now".into(), true)),
        (_, new) => Some(("fails in another way".into(), new == Status::Wrong)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::examples::{self, failed, timed};
    use optbench_runs::{Evidence, Measurement};

    fn run(engine: &str, times: &[u64]) -> Results {
        let sample = |&time: &u64| match time {
            0 => failed("q", engine, Status::Wrong),
            _ => timed("q", engine, time),
        };
        examples::run(times.iter().map(sample))
    }

    #[test]
    fn disputes_and_missing_checks_are_named() {
        let old = run("a", &[100, 101]);
        let disputed = examples::run([failed("q", "a", Status::Disputed)]);
        let found = changes(&old, &disputed, 1.1).unwrap();
        assert!(found.regressions == 1 && found.text.contains("disputed now"), "{}", found.text);
        assert_eq!(changes(&run("a", &[0]), &disputed, 1.1).unwrap().regressions, 0);

        let unchecked = |time| Measurement { evidence: Evidence::None, ..timed("q", "a", time) };
        let text = |times: [u64; 2]| {
            changes(&old, &examples::run(times.map(unchecked)), 1.1).unwrap().text
        };
        assert!(text([10, 10]).contains("?10.0 ns") && text([10, 10]).contains("? not checked."));
        assert!(text([100, 101]).contains("Results of the new run: 1 not checked."));
    }

    #[test]
    fn only_a_change_beyond_noise_and_tolerance_is_a_regression() {
        let old = run("a", &[100, 101, 102]);
        for (times, regressions, words) in [
            (&[200, 201, 202][..], 1, "slower"),
            (&[90, 200, 300], 0, ": 0 of 1"),
            (&[104, 105, 106], 0, ": 0 of 1"),
            (&[50, 51, 52], 0, "faster"),
            (&[0], 1, "fails now"),
        ] {
            let found = changes(&old, &run("a", times), 1.1).unwrap();
            assert!(
                found.regressions == regressions && found.text.contains(words),
                "{}",
                found.text
            );
        }
        assert!(changes(&old, &run("b", &[100]), 1.1).is_err());
    }

    #[test]
    fn other_data_is_no_change() {
        let [old, new] = ["old", "new"].map(|fingerprint| {
            let mut results = run("a", &[100, 101]);
            results.manifest.experiment.datasets[0].fingerprint = fingerprint.into();
            results
        });
        let text = changes(&old, &new, 1.1).unwrap().text;
        assert!(text.contains(": 0 of 0") && text.contains("not compared"), "{text}");
    }
}
