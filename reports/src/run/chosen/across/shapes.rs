//! The engines on each shape of query.

use super::view::View;
use crate::document::{Entry, Page, Sheet};
use crate::figure::{Axis, Datum, Plot, Trace};
use crate::results::{Cell, Estimate, count_failures};
use crate::text::{Unit, duration, file_stem};
use optbench_runs::{DatasetRecord, EngineRecord, QueryRecord, Result, Status, TaskRecord};

const FEW_ROWS: f64 = 1000.0;

/// A shape has a name, and a test on a query and its number of rows.
type Shape = (&'static str, fn(&QueryRecord, f64) -> bool);

const SHAPES: [Shape; 9] = [
    ("all", |_, _| true),
    ("plain", |query, _| query.nesting == 0 && !query.has_union),
    ("flat", |query, _| query.nesting == 1),
    ("nested", |query, _| query.nesting >= 2),
    ("UNION", |query, _| query.has_union),
    ("few rows", |_, rows| rows < FEW_ROWS),
    ("many rows", |_, rows| rows >= FEW_ROWS),
    ("well designed", |query, _| query.is_well_designed),
    ("not well designed", |query, _| !query.is_well_designed),
];

/// The queries of one shape.
struct Group {
    name: &'static str,
    /// The times are indexed by engine, then by query. A failure counts as the time limit.
    times: Vec<Vec<Estimate>>,
}

pub(super) fn draw(view: &View, page: &mut Page) -> Result {
    let limit = duration(view.results.manifest.experiment.settings.timeout_ns as f64);
    let groups_on = |data| SHAPES.iter().filter_map(|shape| group(view, data, shape)).collect();
    let groups: Vec<(&str, Vec<Group>)> =
        view.datasets.iter().map(|data| (data.name.as_str(), groups_on(data))).collect();
    page.element(
        "p",
        &format!(
            "Geometric means. A failure counts as the timeout, {limit}, and the table gives their number in brackets. \
             Flat queries have an OPTIONAL, nested ones have one inside another, and plain ones have no OPTIONAL and no \
             UNION. Few rows are under {FEW_ROWS}."
        ),
    );
    for (data, (name, groups)) in view.datasets.iter().zip(&groups) {
        let mut chart = view.chart([plot(view, groups)]);
        if view.datasets.len() > 1 {
            chart.stem += &format!("-{}", file_stem(name));
            chart.title += &format!(", on {name}");
        }
        chart.notes.push(format!("A failure counts as {limit}."));
        let failures = count_failures(view.cells_on(data));
        chart.notes.extend(failures.map(|counts| format!("Failures of {counts}.")));
        view.show(page, chart)?;
    }

    let rows = |entries: &dyn Fn(&Group) -> Vec<Entry>| {
        let all =
            groups.iter().flat_map(|(data, groups)| groups.iter().map(move |group| (*data, group)));
        let row = |(data, group): (&str, &Group)| {
            [vec![Entry::new(data), Entry::words(group.name)], entries(group)].concat()
        };
        all.map(row).collect::<Vec<_>>()
    };
    let engines = view.engines.iter().map(|engine| engine.name.as_str());
    let header = ["data", "shape", "queries"].into_iter().chain(engines);
    view.publish(page, Sheet::new(&view.stem, view.title(), header, rows(&means)))?;
    view.publish(
        page,
        Sheet::new(
            format!("{}-order", view.stem),
            "The fastest four; ≈ is a tie, and ~ has too few samples to tell",
            ["data", "shape", "order"],
            rows(&|group| vec![ranking(view, group)]),
        ),
    )
}

/// Groups the queries of this shape that every engine ran and some engine answered. Returns `None`
/// if there are none.
fn group(view: &View, data: &DatasetRecord, &(name, has_shape): &Shape) -> Option<Group> {
    let cells_of = |task: &&TaskRecord| {
        let cells = view.engines.iter().map(|engine| view.cell(data, task, &engine.name));
        let cells: Vec<&Cell> = cells.collect::<Option<_>>()?;
        let rows = cells.iter().find_map(|cell| cell.value("rows"))?;
        has_shape(task.queries.first()?, rows).then_some(cells)
    };
    let mut queries: Vec<Vec<&Cell>> = view.queries.iter().filter_map(cells_of).collect();
    // The means stay comparable, and no engine is charged for a query that it declines.
    queries.retain(|cells| !cells.iter().any(|cell| cell.is_declined()));
    let times =
        |engine: usize| queries.iter().filter_map(|cells| cells[engine].penalised_time()).collect();
    (!queries.is_empty())
        .then(|| Group { name, times: (0..view.engines.len()).map(times).collect() })
}

fn plot(view: &View, groups: &[Group]) -> Plot {
    let trace = |(index, engine): (usize, &&EngineRecord)| {
        let datum = |(x, group): (usize, &Group)| {
            let mean = Estimate::mean(&group.times[index]);
            Datum::of_estimate(x as f64, &mean)
        };
        Trace::of(engine, groups.iter().enumerate().map(datum).collect())
    };
    Plot {
        y: Axis::log("time", Unit::Nanoseconds),
        categories: groups.iter().map(|group| group.name.to_owned()).collect(),
        traces: view.engines.iter().enumerate().map(trace).collect(),
        ..Plot::default()
    }
}

fn means(group: &Group) -> Vec<Entry> {
    let all: Vec<Estimate> = group.times.iter().map(|times| Estimate::mean(times)).collect();
    let means = group.times.iter().zip(&all).map(|(times, mean)| Entry {
        is_fastest: mean.status == Status::Ok && mean.is_among_least(&all),
        ..Entry::mean_time(times)
    });
    [Entry::new(group.times[0].len().to_string())].into_iter().chain(means).collect()
}

/// Ranks the four fastest engines, as in "a < b ≈ c < d", where `≈` is within the noise.
fn ranking(view: &View, group: &Group) -> Entry {
    let mut ranked: Vec<_> =
        group.times.iter().map(|times| Estimate::mean(times)).zip(&view.engines).collect();
    ranked.sort_by(|a, b| a.0.value.total_cmp(&b.0.value));
    ranked.truncate(4);
    let mut text = ranked[0].1.name.clone();
    for pair in ranked.windows(2) {
        let [(first, _), (second, _)] = [&pair[0], &pair[1]];
        let sign = match first.is_below(second, ranked.len() - 1) {
            true => "<",
            false if first.over(second).is_close_to_one() => "≈",
            false => "~",
        };
        text += &format!(" {sign} {}", pair[1].1.name);
    }
    let check = ranked.iter().map(|(mean, _)| mean.check).max().unwrap_or_default();
    Entry { check, ..Entry::words(text) }
}
