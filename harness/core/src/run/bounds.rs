//! What a run would measure, and how long it could take at worst.

use optbench_reports::{bytes, count, duration};

use super::Selection;
use super::evidence::answer_timeout;
use crate::suite::Suite;

/// Returns the text that `--dry-run` prints.
pub(super) fn outline(suite: &Suite, selection: &Selection) -> anyhow::Result<String> {
    let list = |chosen: &[usize], name: &dyn Fn(usize) -> String| {
        chosen.iter().map(|&index| name(index)).collect::<Vec<_>>().join(", ")
    };
    let (settings, cells) = (&suite.settings, selection.cells(suite) as u64);
    let [samples, warmups] =
        [settings.repetitions, settings.warmups].map(|each| cells * u64::from(each));
    let (mut openings, mut under_load, mut in_sequence) = (0, 0, 0);
    for &dataset in &selection.datasets {
        let engines = selection.engines_on(dataset, suite).len() as u64;
        openings += engines;
        if let Some((load, (_, mix))) = settings.load.as_ref().zip(suite.mix_on(dataset)?) {
            let queries = engines * u64::from(settings.repetitions) * mix.length() as u64;
            under_load += queries
                * load.clients.iter().map(|&clients| u64::from(clients * load.mixes)).sum::<u64>();
            in_sequence += queries
                * (load.clients.len() as u64)
                * u64::from(load.mixes + settings.warmups.min(1));
        }
    }
    let memory = suite
        .engines
        .iter()
        .filter_map(|engine| engine.memory_bytes)
        .max()
        .unwrap_or(settings.memory_bytes);
    let mut lines = vec![
        ("data sets", list(&selection.datasets, &|index| suite.datasets[index].name.clone())),
        ("queries", list(&selection.tasks, &|index| suite.tasks[index].name.clone())),
        ("engines", list(&selection.engines, &|index| suite.engines[index].name.clone())),
        ("answers", format!("{:?}", settings.answers).to_lowercase()),
        (
            "limits",
            format!("{} and {} per run", duration(settings.timeout_ns as f64), bytes(memory)),
        ),
        ("cells", format!("{cells}, each a data set, a query and an engine")),
        ("samples", format!("{samples}, after {warmups} warm-ups")),
    ];
    lines.extend(
        (under_load > 0).then(|| ("clients", format!("{} queries under load", count(under_load)))),
    );
    let seconds = |runs: u64, each: f64| {
        humantime::format_duration(std::time::Duration::from_secs(
            (runs as f64 * each).ceil() as u64
        ))
        .to_string()
    };
    lines.push((
        "time",
        format!(
            "at most {} on the clock, if every run takes its whole limit. Off it, each of {cells} checks may take {}, and each of {openings} openings {}",
            seconds(samples + warmups + in_sequence, settings.timeout_ns as f64 / 1e9),
            seconds(1, answer_timeout(settings).as_secs_f64()),
            seconds(1, suite.open_timeout.as_secs_f64()),
        ),
    ));
    Ok(lines.iter().map(|(key, value)| format!("{:<11}{value}\n", format!("{key}:"))).collect())
}
