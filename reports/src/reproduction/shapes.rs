//! The engines on each shape of query.

use crate::results::{Estimate, Measure, Results};
use crate::{
    Axis, Block, EngineRecord, Figure, Panel, Point, QueryRecord, Series, Status, Table, Unit,
    duration,
};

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

pub(super) fn draw(
    stem: &str,
    title: &str,
    results: &Results,
    engines: &[&EngineRecord],
) -> Vec<Block> {
    let experiment = &results.manifest.experiment;
    let Some(data) = experiment.datasets.last() else { return Vec::new() };
    let estimate = |query: &str, engine: &EngineRecord, measure: &str| {
        results
            .estimate([&data.name, query, &engine.name], &Measure(measure.into()))
            .filter(|found| found.status == Status::Ok)
    };
    let limit = experiment.settings.timeout_ns as f64;
    let failure = Estimate { value: limit, low: limit, high: limit, status: Status::Timeout };

    let (mut categories, mut rows, mut reading) = (Vec::new(), Vec::new(), Vec::new());
    let mut series: Vec<Series> = engines
        .iter()
        .map(|engine| Series { name: engine.name.clone(), style: engine.style, points: Vec::new() })
        .collect();
    for (name, has_shape) in SHAPES {
        let mut queries = results.queries(&[]);
        queries.retain(|task| {
            let rows = engines.iter().find_map(|engine| estimate(&task.name, engine, "rows"));
            rows.zip(task.queries.first()).is_some_and(|(rows, query)| has_shape(query, rows.value))
        });
        if queries.is_empty() {
            continue;
        }
        let (mut row, mut means) = (vec![name.to_owned(), queries.len().to_string()], Vec::new());
        for (engine, series) in engines.iter().zip(&mut series) {
            let times: Vec<Estimate> = queries
                .iter()
                .map(|task| estimate(&task.name, engine, "time").unwrap_or(failure))
                .collect();
            let (mean, failures) = (
                Estimate::mean(&times),
                times.iter().filter(|time| time.status != Status::Ok).count(),
            );
            row.push(
                duration(mean.value)
                    + &if failures > 0 { format!(" ({failures})") } else { String::new() },
            );
            series.points.push(Point::new(categories.len() as f64, mean.value));
            means.push((mean, &engine.name));
        }
        means.sort_by(|a, b| a.0.value.total_cmp(&b.0.value));
        let podium = means.windows(2).take(3).map(|pair| {
            format!("{} {} ", pair[0].1, if pair[0].0.high < pair[1].0.low { "<" } else { "~" })
        });
        let podium: String = podium.collect();
        reading.push(vec![name.to_owned(), podium + means[3.min(means.len() - 1)].1]);
        categories.push(name.to_owned());
        rows.push(row);
    }
    let header = ["shape", "queries"].into_iter().chain(engines.iter().map(|engine| &*engine.name));
    let panel =
        Panel { y: Axis::log("time", Unit::Nanoseconds), categories, series, ..Panel::default() };
    vec![
        Block::Text(format!(
            "Geometric means. A failure counts as the timeout, {}, and the table gives their number in brackets. Nested \
             queries have an OPTIONAL inside another, and few rows are under {FEW_ROWS}.",
            duration(limit)
        )),
        Block::Figure(Figure::of_one(
            stem,
            format!("{title}; failures count as {}", duration(limit)),
            panel,
        )),
        Block::Table(Table::new(stem, title, header, rows)),
        Block::Table(Table::new(
            &format!("{stem}-order"),
            "The fastest four; ~ is within the noise",
            ["shape", "order"],
            reading,
        )),
    ]
}
