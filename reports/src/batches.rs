//! What a report says of batches: each engine's savings and phases, and sweeps over a parameter.

use crate::figure::{Axis, Figure, Panel, Series, Unit};
use crate::summary::Summary;
use crate::text::{duration, file_stem};
use crate::{Manifest, Table};

const PHASES: [&str; 4] = ["clustering", "rewriting", "execution", "distribution"];

/// `None` if no batch was measured.
pub(crate) fn table(summary: &Summary, manifest: &Manifest) -> Option<Table> {
    let mut rows = Vec::new();
    for (task, cells) in manifest
        .experiment
        .tasks
        .iter()
        .zip(&summary.cells)
        .filter(|(task, _)| task.queries.len() > 1)
    {
        let baseline = cells.iter().flatten().next().and_then(|cell| cell.time);
        for (engine, cell) in summary
            .engines
            .iter()
            .zip(cells)
            .filter_map(|(engine, cell)| Some((engine, cell.as_ref()?)))
        {
            let saving = cell.time.zip(baseline).map(|(own, base)| {
                if own.ties(&base) {
                    "tie".to_owned()
                } else {
                    format!("{:.0}%", 100.0 * (1.0 - own.median / base.median))
                }
            });
            let counter = |name: &str, unit: &str| {
                cell.outcome.counters.get(name).map(|value| format!("{value:.0}{unit}"))
            };
            let time =
                cell.time.map_or(cell.outcome.status.to_string(), |time| duration(time.median));
            let details =
                [saving, counter("rewritten_queries", ""), counter("recovered_percent", "%")];
            let phases = PHASES.map(|phase| cell.phases_ns.get(phase).map(duration));
            rows.push(
                [task.name.clone(), engine.clone(), time]
                    .into_iter()
                    .chain(details.into_iter().chain(phases).map(Option::unwrap_or_default))
                    .collect(),
            );
        }
    }
    let title = "Batches. Savings are over the first engine. Recovered are the queries whose planted subquery was shared whole.";
    let header =
        ["batch", "engine", "time", "saving", "queries run", "recovered"].into_iter().chain(PHASES);
    (!rows.is_empty())
        .then(|| Table::new(&format!("batches-{}", summary.stem()), title, header, rows))
}

/// Time against each swept parameter.
pub(crate) fn sweeps(summary: &Summary, manifest: &Manifest) -> Vec<Figure> {
    let points: Vec<_> = manifest
        .experiment
        .tasks
        .iter()
        .zip(&summary.cells)
        .filter_map(|(task, cells)| Some((task.sweep.as_ref()?, cells)))
        .collect();
    let figure = |points: &[(&crate::Sweep, &Vec<Option<crate::summary::Cell>>)]| {
        let series = |engine: usize| Series {
            name: summary.engines[engine].clone(),
            style: summary.styles[engine],
            points: points
                .iter()
                .filter_map(|(sweep, cells)| Some(cells[engine].as_ref()?.time_at(sweep.value)))
                .collect(),
        };
        let series: Vec<Series> = (0..summary.engines.len())
            .map(series)
            .filter(|series| !series.points.is_empty())
            .collect();
        let name = &points[0].0.name;
        let panel = Panel {
            x: Axis::linear(name, Unit::Count),
            y: Axis::log("time", Unit::Nanoseconds),
            series,
            ..Panel::default()
        };
        (!panel.series.is_empty()).then(|| {
            Figure::of_one(
                format!("sweep-{}-{}", summary.stem(), file_stem(name)),
                summary.title(),
                panel,
            )
        })
    };
    points.chunk_by(|a, b| a.0.name == b.0.name).filter_map(figure).collect()
}
