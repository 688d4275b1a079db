//! The engines on each shape of query.

use crate::document::{Entry, Page, Sheet};
use crate::figure::{Axis, Datum, Plot, Trace};
use crate::folder::{Check, EngineRecord, QueryRecord, Result, Status, TaskRecord};
use crate::reproduction::exhibit::View;
use crate::results::{Estimate, Measure, count_failures};
use crate::text::{Unit, duration};

const FEW_ROWS: f64 = 1000.0;

/// A name, and a test of a query with its number of rows.
type Shape = (&'static str, fn(&QueryRecord, f64) -> bool);

const SHAPES: [Shape; 8] = [
    ("all", |_, _| true),
    ("flat", |query, _| query.nesting < 2),
    ("nested", |query, _| query.nesting >= 2),
    ("UNION", |query, _| query.has_union),
    ("few rows", |_, rows| rows < FEW_ROWS),
    ("many rows", |_, rows| rows >= FEW_ROWS),
    ("well des.", |query, _| query.is_well_designed),
    ("not w. d.", |query, _| !query.is_well_designed),
];

/// The queries of one shape.
struct Group {
    name: &'static str,
    /// By engine, then by query. A failure has the limit as its time.
    times: Vec<Vec<Estimate>>,
}

pub(super) fn draw(view: &View, page: &mut Page) -> Result {
    let limit = view.results.manifest.experiment.settings.timeout_ns as f64;
    let groups: Vec<Group> = SHAPES.iter().filter_map(|shape| group(view, shape, limit)).collect();
    page.element(
        "p",
        &format!(
            "Geometric means. A failure counts as the timeout, {}, and the table gives their number in brackets. Nested \
             queries have an OPTIONAL inside another, and few rows are under {FEW_ROWS}.",
            duration(limit)
        ),
    );
    let mut chart = view.chart([plot(view, &groups)]);
    chart.notes.push(format!("A failure counts as {}.", duration(limit)));
    chart.notes.extend(count_failures(view.cells()).map(|own| format!("Failures of {own}.")));
    view.show(page, &chart)?;

    let header =
        ["shape", "queries"].into_iter().chain(view.engines.iter().map(|own| own.name.as_str()));
    page.publish(&Sheet::new(view.stem(), &view.exhibit.title, header, groups.iter().map(means)))?;
    page.publish(&Sheet::new(
        format!("{}-order", view.stem()),
        "The fastest four; ~ is within the noise",
        ["shape", "order"],
        groups.iter().map(|group| vec![Entry::new(group.name), podium(view, group)]),
    ))
}

/// `None` if no query that was answered has the shape.
fn group(view: &View, &(name, has_shape): &Shape, limit: f64) -> Option<Group> {
    let cell = |query: &TaskRecord, engine: &EngineRecord| {
        view.cell(view.last_dataset, query, &engine.name)
    };
    let mut queries = view.queries.clone();
    queries.retain(|task| {
        let rows = view.engines.iter().find_map(|engine| cell(task, engine)?.value("rows"));
        rows.zip(task.queries.first()).is_some_and(|(rows, query)| has_shape(query, rows))
    });
    let time = |query: &TaskRecord, engine: &EngineRecord| match cell(query, engine)
        .and_then(|cell| cell.estimate(&Measure::default()))
    {
        Some(time) if time.status == Status::Ok => time,
        other => Estimate::exactly(limit)
            .resting_on(other.map_or(Status::Timeout, |failed| failed.status), Check::Full),
    };
    let times =
        view.engines.iter().map(|engine| queries.iter().map(|own| time(own, engine)).collect());
    (!queries.is_empty()).then(|| Group { name, times: times.collect() })
}

fn plot(view: &View, groups: &[Group]) -> Plot {
    let trace = |(index, engine): (usize, &&EngineRecord)| {
        let datum = |(x, group): (usize, &Group)| {
            let mean = Estimate::mean(&group.times[index]);
            Datum::new(x as f64, mean.value, mean.check)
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
    let mut row = vec![Entry::new(group.name), Entry::new(group.times[0].len().to_string())];
    for times in &group.times {
        let mean = Estimate::mean(times);
        let failures = times.iter().filter(|time| time.status != Status::Ok).count();
        let disputed = times.iter().filter(|time| time.status == Status::Disputed).count();
        let mut text = duration(mean.value);
        if disputed > 0 {
            text += &format!(" ({failures}; {disputed} disputed)");
        } else if failures > 0 {
            text += &format!(" ({failures})");
        }
        row.push(Entry { is_disputed: disputed > 0, ..Entry::checked(text, mean.check) });
    }
    row
}

/// Such as "a < b ~ c < d".
fn podium(view: &View, group: &Group) -> Entry {
    let mut ranked: Vec<_> =
        group.times.iter().map(|own| Estimate::mean(own)).zip(&view.engines).collect();
    ranked.sort_by(|a, b| a.0.value.total_cmp(&b.0.value));
    ranked.truncate(4);
    let mut text = ranked[0].1.name.clone();
    for pair in ranked.windows(2) {
        let sign = if pair[0].0.is_below(&pair[1].0, ranked.len() - 1) { "<" } else { "~" };
        text += &format!(" {sign} {}", pair[1].1.name);
    }
    let check = ranked.iter().map(|(mean, _)| mean.check).max().unwrap_or_default();
    Entry { check, ..Entry::words(text) }
}
