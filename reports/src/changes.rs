//! What changed between two runs, beyond their noise.

use std::path::Path;

use crate::error::Result;
use crate::results::{Estimate, Measure, Results};
use crate::{Error, Status, Table, duration};

#[non_exhaustive]
pub struct Changes {
    pub text: String,
    /// The results that fail now, are missing now, or are slower by more than the tolerance.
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
    let is_same_work = |[dataset, query, _]: &[String; 3]| {
        let work = |run: &crate::Experiment| {
            let data = run.datasets.iter().find(|data| data.name == *dataset)?;
            let queries = &run.tasks.iter().find(|task| task.name == *query)?.queries;
            Some((
                data.fingerprint.clone(),
                queries.iter().map(|query| query.text.clone()).collect::<Vec<_>>(),
            ))
        };
        work(before).zip(work(after)).is_none_or(|(before, after)| before == after)
    };
    let mut keys: Vec<_> = old.samples.keys().collect();
    keys.sort();
    if !keys.iter().any(|&key| new.samples.contains_key(key)) {
        return Err("it has no data set, query and engine in common with the other");
    }
    let (mut rows, mut regressions) = (Vec::new(), 0);
    let compared = keys.iter().filter(|key| is_same_work(key)).count();
    for key in &keys {
        let [before, after] = [old, new]
            .map(|run| run.estimate(key.each_ref().map(String::as_str), &Measure::default()));
        let (change, is_regression) = match (before, after) {
            _ if !is_same_work(key) => ("other data or text; not compared".into(), false),
            (Some(before), Some(after)) => match change(before, after, tolerance) {
                Some(change) => change,
                None => continue,
            },
            (before, _) => {
                ("missing".into(), before.is_some_and(|before| before.status == Status::Ok))
            }
        };
        regressions += usize::from(is_regression);
        let text = |time: Option<Estimate>| match time {
            Some(Estimate { status: Status::Ok, value, .. }) => duration(value),
            other => other.map(|failed| failed.status.to_string()).unwrap_or_default(),
        };
        rows.push([&key[..], &[text(before), text(after), change]].concat());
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
    let table = Table::new(
        "changes",
        &title,
        ["data set", "query", "engine", "old", "new", "change"],
        rows,
    );
    Ok(Changes {
        text: if table.rows.is_empty() { title + "\n" } else { table.to_text() },
        regressions,
    })
}

/// In words, and whether it is a regression.
fn change(before: Estimate, after: Estimate, tolerance: f64) -> Option<(String, bool)> {
    let ratio = after.over(before);
    match (before.status, after.status) {
        (Status::Ok, Status::Ok) if ratio.low > 1.0 && ratio.value > tolerance => {
            Some((format!("{} slower", crate::ratio(ratio.value)), true))
        }
        (Status::Ok, Status::Ok) if ratio.high < 1.0 && ratio.value * tolerance < 1.0 => {
            Some((format!("{} faster", crate::ratio(1.0 / ratio.value)), false))
        }
        (old, new) if old == new => None,
        (_, Status::Ok) => Some(("answered now".into(), false)),
        (Status::Ok, _) => Some(("fails now".into(), true)),
        (_, new) => Some(("fails in another way".into(), new == Status::Wrong)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Manifest, Measurement};

    fn run(engine: &str, times: &[u64]) -> Results {
        let sample = |&time: &u64| Measurement {
            engine: engine.into(),
            total_ns: Some(time),
            status: if time == 0 { Status::Wrong } else { Status::Ok },
            ..Measurement::default()
        };
        Results::new(Manifest::default(), times.iter().map(sample).collect())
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
            let experiment = &mut results.manifest.experiment;
            experiment.datasets.push_mut(Default::default()).fingerprint = fingerprint.into();
            experiment.tasks.push(Default::default());
            results
        });
        let text = changes(&old, &new, 1.1).unwrap().text;
        assert!(text.contains(": 0 of 0") && text.contains("not compared"), "{text}");
    }
}
