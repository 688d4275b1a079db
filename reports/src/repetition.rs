//! What differs when a run is repeated elsewhere. Every time differs on another machine, so this
//! asks whether the answers, the failures and the engines' standing do.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::changes::Changes;
use crate::document::{Entry, Sheet};
use crate::results::{Cell, Estimate, Results};
use crate::run::headlines;
use crate::text::{count, duration, ratio, shorten_middle};
use optbench_runs::{Error, Manifest, QueryRecord, Status};

/// Compares a run with its repetition. A result with another status or number of rows is a
/// regression.
pub fn describe_repetition(original: &Path, repeated: &Path) -> Result<Changes, Error> {
    let runs = [Results::read(original)?, Results::read(repeated)?];
    Ok(Changes { text: describe(&runs), regressions: outcomes(&runs).rows.len() })
}

fn describe(runs: &[Results; 2]) -> String {
    let or_else = |sheet: Sheet, words: String| {
        if sheet.rows.is_empty() { words + "\n" } else { sheet.to_text() }
    };
    let all = runs[0].cells.len();
    let parts = [
        or_else(
            set_up(runs),
            "The machine, the versions, the data and the queries are the same.".into(),
        ),
        or_else(
            outcomes(runs),
            format!(
                "All {all} results have the same status and number of rows. Each run has checked its own answers."
            ),
        ),
        times(runs).to_text(),
    ];
    let parts = parts.into_iter().chain(new_failure(runs));
    let under_load = Some(throughputs(runs)).filter(|sheet| !sheet.rows.is_empty());
    let findings = ["Original", "Repeated"].into_iter().zip(runs).flat_map(|(name, run)| {
        headlines(run).into_iter().map(move |headline| format!("{name}: {headline}\n"))
    });
    let parts = parts.chain(under_load.map(|sheet| sheet.to_text())).chain([findings.collect()]);
    parts.collect::<Vec<_>>().join("\n")
}

fn set_up(runs: &[Results; 2]) -> Sheet {
    let [original, repeated] = runs.each_ref().map(|run| facts(&run.manifest));
    let names: BTreeSet<&String> = original.keys().chain(repeated.keys()).collect();
    let differing = names.into_iter().filter(|name| original.get(*name) != repeated.get(*name));
    let row = |name: &String| {
        let value = |facts: &BTreeMap<_, String>| facts.get(name).cloned().unwrap_or("none".into());
        [name.clone(), value(&original), value(&repeated)].map(Entry::words).into()
    };
    Sheet::new("", "The set-up differs", ["", "original", "repeated"], differing.map(row))
}

fn facts(manifest: &Manifest) -> BTreeMap<String, String> {
    let mut values: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for sitting in manifest.sittings() {
        let builds = sitting.engine_builds.into_iter();
        let builds = builds.map(|(engine, build)| (format!("build of {engine}"), build));
        for (name, value) in sitting.machine.into_iter().chain(sitting.versions).chain(builds) {
            values.entry(name).or_default().insert(value);
        }
    }
    let joined =
        |(name, distinct): (_, BTreeSet<_>)| (name, Vec::from_iter(distinct).join(" and "));
    let mut facts: BTreeMap<String, String> = values.into_iter().map(joined).collect();
    for data in &manifest.experiment.datasets {
        let value = format!("{} triples, digest {:.12}", count(data.triples), data.fingerprint);
        facts.insert(format!("data set {}", data.name), value);
    }
    for task in &manifest.experiment.tasks {
        let digests: String = task.queries.iter().map(QueryRecord::digest).collect();
        let digest = xxhash_rust::xxh3::xxh3_64(digests.as_bytes());
        facts.insert(format!("query {}", task.name), format!("digest {digest:016x}"));
    }
    facts
}

fn outcomes([original, repeated]: &[Results; 2]) -> Sheet {
    let outcome = |cell: Option<&Cell>| match cell.map(|cell| (cell.status(), cell.outcome().rows))
    {
        None => "not run".to_owned(),
        Some((Status::Ok, Some(rows))) => format!("{} rows", count(rows)),
        Some((status, _)) => status.to_string(),
    };
    let row = |cell: &Cell| {
        let outcomes = [Some(cell), repeated.cell(cell.key())].map(outcome);
        let differ = outcomes[0] != outcomes[1];
        let words = cell.key().map(str::to_owned).into_iter().chain(outcomes);
        differ.then(|| words.map(Entry::words).collect())
    };
    let rows: Vec<Vec<Entry>> = original.cells.iter().filter_map(row).collect();
    let title = format!("Of {} results, {} differ", original.cells.len(), rows.len());
    Sheet::new("", &title, ["data set", "query", "engine", "original", "repeated"], rows)
}

/// Describes the first new failure. Its cause, such as a missing package, often explains the rest.
fn new_failure([original, repeated]: &[Results; 2]) -> Option<String> {
    let is_new = |cell: &&Cell| {
        cell.status() != Status::Ok
            && original.cell(cell.key()).is_some_and(|before| before.status() == Status::Ok)
    };
    let outcome = repeated.cells.iter().find(is_new)?.outcome();
    let message = shorten_middle(&outcome.message, 300);
    Some(format!(
        "The first new failure is that of {} on {}: {message}\n",
        outcome.engine, outcome.query
    ))
}

/// Tabulates each engine's mean over the queries that it answered in both runs.
fn times([original, repeated]: &[Results; 2]) -> Sheet {
    let experiment = &original.manifest.experiment;
    let mut rows = Vec::new();
    for data in &experiment.datasets {
        for engine in &experiment.engines {
            let pair = |task: &str| {
                let key = [&*data.name, task, &*engine.name];
                let time = |run: &Results| run.cell(key)?.time_estimate();
                time(original).zip(time(repeated))
            };
            let pairs = experiment.tasks.iter().filter_map(|task| pair(&task.name));
            let (before, after): (Vec<_>, Vec<_>) = pairs.unzip();
            if !before.is_empty() {
                let place = [&data.name, &engine.name].map(Entry::words);
                let means = [&before, &after].map(|times| Estimate::mean(times));
                let queries = Entry::new(before.len().to_string());
                rows.push(row(
                    place.into_iter().chain([queries]),
                    [&means[0], &means[1]],
                    duration,
                ));
            }
        }
    }
    let title = "Geometric means of the queries that each engine answered both times";
    Sheet::new("", title, ["data set", "engine", "queries", "original", "repeated", "ratio"], rows)
}

fn throughputs([original, repeated]: &[Results; 2]) -> Sheet {
    let rows = original.throughputs.iter().filter_map(|before| {
        let after = repeated.throughputs.iter().find(|after| {
            (&after.dataset, &after.engine, after.clients)
                == (&before.dataset, &before.engine, before.clients)
        })?;
        let place = [&before.dataset, &before.engine].map(Entry::words);
        let place = place.into_iter().chain([Entry::new(before.clients.to_string())]);
        let rates = [&before.queries_per_second, &after.queries_per_second];
        Some(row(place, rates, |rate| count(rate.round() as u64)))
    });
    let header = ["data set", "engine", "clients", "original", "repeated", "ratio"];
    Sheet::new("", "Right answers a second", header, rows)
}

fn row(
    place: impl Iterator<Item = Entry>,
    [before, after]: [&Estimate; 2],
    format: fn(f64) -> String,
) -> Vec<Entry> {
    let values =
        [before, after].map(|estimate| Entry::checked(format(estimate.value), estimate.check));
    place.chain(values).chain([Entry::new(ratio(after.value / before.value))]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::examples::{failed, run, timed};

    #[test]
    fn a_failure_and_a_version_are_named_and_a_failed_query_is_in_no_mean() {
        let original = run([timed("p", "e", 1000), timed("q", "e", 9000)]);
        let mut repeated = run([timed("p", "e", 2000), failed("q", "e", Status::Timeout)]);
        repeated.manifest.versions.insert("jena".into(), "5.6".into());
        let text = describe(&[original, repeated]);
        for words in [
            "jena",
            "5.6",
            "Of 2 results, 1 differ",
            "timeout",
            "1.00 µs",
            "2.00×",
            "Repeated: On data",
        ] {
            assert!(text.contains(words), "{words} is not in {text}");
        }
    }
}
