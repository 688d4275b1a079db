//! Turns what a worker reports into the rows of a run folder.

use std::collections::BTreeSet;

use optbench_runs::{Measurement, Opening};

use super::ruling::Check;
use crate::suite::{NamedEngine, Suite, Task};
use crate::worker::{Failure, Opened, Ran, Worker};

/// A sample of one client, with only its place filled in.
pub(super) fn blank(
    suite: &Suite,
    dataset: &str,
    task: &Task,
    engine: &NamedEngine,
) -> Measurement {
    Measurement {
        dataset: dataset.to_owned(),
        query: task.name.clone(),
        engine: engine.entry.clone(),
        variant: engine.variant.to_string(),
        threads: Some(engine.threads.unwrap_or(suite.settings.threads) as u32),
        clients: Some(1),
        ..Measurement::default()
    }
}

pub(super) fn opening(dataset: &str, engine: &str, opened: Opened) -> Opening {
    Opening {
        dataset: dataset.to_owned(),
        engine: engine.to_owned(),
        open_ns: opened.open_ns,
        memory_bytes: opened.memory_bytes,
        mapped_bytes: opened.mapped_bytes,
        phases_ns: opened.phases_ns,
        counters: opened.counters,
        families: Vec::from_iter(BTreeSet::from_iter(opened.families)).join(" "),
        cuts_doubles: opened.cuts_doubles,
    }
}

pub(super) fn note_disturbance(sample: &mut Measurement, worker: &Worker) {
    if sample.total_ns.is_some() && worker.has_abandoned_a_query() {
        sample.disturbance =
            "the server may still have been working on a query that timed out".into();
    }
}

/// Writes the outcome of a check into a new sample or a stored one.
pub(super) fn note_check(sample: &mut Measurement, check: &Check, unchecked_in_run: &[String]) {
    sample.evidence = check.ruling.evidence;
    sample.checked.clone_from(&check.ruling.checked);
    sample.unchecked = [&check.ruling.unchecked[..], unchecked_in_run].concat().join("; ");
    sample.digest.clone_from(&check.fingerprints);
    sample.rows = Some(check.rows);
    if let Some(fault) = &check.ruling.fault {
        note_failure(sample, fault.clone());
    }
}

pub(super) fn note_run(sample: &mut Measurement, task: &Task, ran: Ran) {
    sample.rows = Some(ran.rows);
    sample.total_ns = Some(ran.total_ns);
    sample.first_row_ns = ran.first_row_ns;
    sample.peak_memory_bytes = ran.peak_memory_bytes;
    sample.cpu_ns = ran.cpu_ns;
    sample.off_the_clock_ns = Some(ran.off_the_clock_ns);
    let [first_rows_ns, percent_rows_ns, percent_rows_triples] = ran.responses;
    sample.first_rows_ns = first_rows_ns;
    sample.percent_rows_ns = percent_rows_ns;
    sample.percent_rows_triples = percent_rows_triples;
    sample.phases_ns = ran.phases_ns;
    sample.counters = ran.counters;
    sample.fallbacks = ran.fallbacks.join("; ");
    if !ran.shared.is_empty()
        && let Some(percent) = task.recovered(&ran.shared)
    {
        sample.counters.0.push(("recovered_percent".to_owned(), percent));
    }
}

/// A failure has no times.
pub(super) fn note_failure(sample: &mut Measurement, failure: Failure) {
    sample.status = failure.status;
    sample.stage = failure.stage;
    sample.message = failure.message;
    sample.differing_rows = failure.differing_rows;
    sample.total_ns = None;
    sample.first_row_ns = None;
    sample.peak_memory_bytes = None;
    sample.cpu_ns = None;
}
