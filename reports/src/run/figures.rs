//! The figures of a run's report.

use super::groups::Groups;
use super::means::penalty_note;
use super::orders::Orders;
use super::summary::Summary;
use crate::figure::{Axis, Chart, Datum, Plot, Trace};
use crate::results::{Cell, Measure, count_failures};
use crate::text::{Unit, file_stem, shorten};
use optbench_runs::{EngineRecord, TaskRecord};

/// A figure holds this many bars at most. Further queries go into further figures.
const MAX_BARS: usize = 72;
const MAX_PLOTS: usize = 12;

fn part_suffix(part: usize, parts: usize) -> String {
    if parts > 1 { format!("-part-{}", part + 1) } else { String::new() }
}

/// Plots each engine's times. Each item is an index with its position on x. `datum` takes a
/// position, an item and an engine.
fn plot(
    summary: &Summary,
    items: &[(usize, f64)],
    datum: &dyn Fn(f64, usize, usize) -> Option<Datum>,
) -> Plot {
    let trace = |(engine, record): (usize, &EngineRecord)| {
        Trace::of(record, items.iter().filter_map(|&(item, x)| datum(x, item, engine)).collect())
    };
    let traces = summary.engines.iter().copied().enumerate().map(trace);
    let traces = traces.filter(|trace| !trace.data.is_empty()).collect();
    Plot { y: Axis::log("time", Unit::Nanoseconds), traces, ..Plot::default() }
}

fn time_plot(summary: &Summary, queries: &[(usize, f64)]) -> Plot {
    plot(summary, queries, &|x, query, engine| {
        Datum::of(x, summary.cells[query][engine]?, &Measure::default())
    })
}

/// Draws bars for the named items, in as many figures as they need.
fn bars(
    summary: &Summary,
    [kind, about]: [&str; 2],
    items: Vec<(usize, String)>,
    plot: impl Fn(&[(usize, f64)]) -> Plot,
) -> Vec<Chart> {
    let parts = items.len().div_ceil((MAX_BARS / summary.engines.len()).clamp(1, 16));
    let (data, answers) = (shorten(&summary.title(), 70), summary.settings.describe());
    let chart = |(part, items): (usize, &[(usize, String)])| {
        let places: Vec<_> =
            items.iter().map(|(item, _)| *item).zip((0..).map(f64::from)).collect();
        let categories = items.iter().map(|(_, name)| name.clone()).collect();
        Chart {
            stem: summary.stem(kind) + &part_suffix(part, parts),
            title: format!("{data}, {answers}: {about}"),
            plots: vec![Plot { categories, ..plot(&places) }],
            ..Chart::default()
        }
    };
    items.chunks(items.len().div_ceil(parts.max(1)).max(1)).enumerate().map(chart).collect()
}

/// Draws bars of the time per query. Instances of templates are left to [`group_times`].
pub(super) fn times(summary: &Summary) -> Vec<Chart> {
    let tasks = summary.tasks.iter().enumerate().filter(|(_, task)| !task.is_instance());
    let about = format!(
        "the median of {} samples, with its {}",
        summary.repetitions,
        if summary.settings.repetitions < 6 {
            "range (a 95% interval from six on)"
        } else {
            "95% interval"
        }
    );
    let queries = tasks.map(|(query, task)| (query, task.name.clone())).collect();
    bars(summary, ["time", &about], queries, |places| time_plot(summary, places))
}

/// Draws bars of the mean time of each template or family.
pub(super) fn group_times(summary: &Summary, groups: &Groups) -> Vec<Chart> {
    let about = format!("the geometric mean of each {}", groups.kind);
    let names = groups.names().into_iter().enumerate().collect();
    let mut charts = bars(summary, ["groups", &about], names, |places| {
        plot(summary, places, &|x, group, engine| groups.datum(x, group, engine))
    });
    if let Some(failures) = count_failures(summary.all_cells()) {
        let note = format!("{} {failures}.", penalty_note(summary.timeout_ns()));
        for chart in &mut charts {
            chart.notes.push(note.clone());
        }
    }
    charts
}

/// Draws bars of each query's time in its worst order, divided by that in its best.
pub(super) fn spreads(summary: &Summary, orders: &Orders) -> Vec<Chart> {
    let names = orders.names().into_iter().enumerate().collect();
    bars(summary, ["orders", "the worst way to write a query over the best"], names, |places| {
        Plot {
            y: Axis::log("worst over best", Unit::Count),
            ..plot(summary, places, &|x, query, engine| orders.datum(x, query, engine))
        }
    })
}

/// Plots rows against time for each query without a group. The summaries are of one data set.
pub(super) fn responses(summaries: &[Summary], tasks: &[TaskRecord]) -> Vec<Chart> {
    let tasks = tasks.iter().filter(|task| task.group.is_none() && task.order_of.is_none());
    let mut plots: Vec<Plot> = tasks.map(|task| response_plot(summaries, task)).collect();
    plots.retain(|plot| !plot.traces.is_empty());
    let (number, name) = (summaries[0].number, &summaries[0].dataset.name);
    let parts = plots.len().div_ceil(MAX_PLOTS);
    let chart = |part: usize| {
        let plots: Vec<Plot> = plots.drain(..plots.len().min(MAX_PLOTS)).collect();
        let is_shown = |cell: &&Cell| plots.iter().any(|plot| plot.title == cell.outcome().query);
        let failures =
            count_failures(summaries.iter().flat_map(Summary::all_cells).filter(is_shown));
        Chart {
            stem: format!("rows-{number}-{}{}", file_stem(name), part_suffix(part, parts)),
            title: format!(
                "{}: when the rows arrive, by the engines that answered",
                shorten(name, 50)
            ),
            notes: failures
                .map(|counts| format!("Failures have no curve. {counts}."))
                .into_iter()
                .collect(),
            plots,
            ..Chart::default()
        }
    };
    (0..parts).map(chart).collect()
}

fn response_plot(summaries: &[Summary], task: &TaskRecord) -> Plot {
    let mut traces = Vec::new();
    for summary in summaries {
        let Some(query) = summary.tasks.iter().position(|known| known.name == task.name) else {
            continue;
        };
        for (engine, cell) in summary.engines.iter().zip(&summary.cells[query]) {
            let Some(data) = cell.and_then(response) else { continue };
            let mut trace = Trace::of(engine, data);
            if summary.is_opt_plus {
                trace.name += " (OPT+ answers)";
            }
            traces.push(trace);
        }
    }
    let (x, y) = (Axis::log("time", Unit::Nanoseconds), Axis::log("rows", Unit::Count));
    Plot { title: task.name.clone(), x, y, traces, ..Plot::default() }
}

/// Returns `None` unless several rows arrived at known times.
fn response(cell: &Cell) -> Option<Vec<Datum>> {
    let outcome = cell.outcome();
    let rows = outcome.rows.filter(|&rows| rows > 1 && !outcome.percent_rows_ns.0.is_empty())?;
    let mut arrivals = vec![(1.0, cell.value("first_row")?)];
    for count in [10.0, 30.0, 100.0] {
        arrivals.extend(cell.value(&format!("first_rows:{count}")).map(|time| (count, time)));
    }
    for (percent, _) in outcome.percent_rows_ns.numbered() {
        let count = (rows as f64 * percent / 100.0).ceil();
        arrivals.extend(cell.value(&format!("percent_rows:{percent}")).map(|time| (count, time)));
    }
    arrivals.sort_by(|a, b| a.0.total_cmp(&b.0));
    Some(arrivals.into_iter().map(|(rows, time)| Datum::new(time, rows, cell.check())).collect())
}
