//! The tables that a run's report saves for use elsewhere.

use crate::Table;
use crate::summary::{Cell, Summary};
use crate::text::significant;

/// For a paper: all in milliseconds, with the mean over the queries that every engine answered.
pub(crate) fn times(summary: &Summary) -> Table {
    let (engines, common) = (summary.measured_engines(), summary.common_queries().len());
    let milliseconds = |nanoseconds: f64| significant(nanoseconds / 1e6);
    let text = |cell: &Cell| match cell.time {
        Some(time) if cell.outcome.fallbacks.is_empty() => milliseconds(time.median),
        Some(time) => format!("†{}", milliseconds(time.median)),
        None => cell.outcome.status.to_string(),
    };
    let row = |name: String, rows: String, cell: &dyn Fn(usize) -> Option<String>| {
        let cells = engines.iter().map(|&engine| cell(engine).unwrap_or_default());
        [name, rows].into_iter().chain(cells).collect()
    };
    let queries = (0..summary.queries.len()).filter(|&query| summary.has_samples(query));
    let rows = queries.map(|query| {
        let cell = |engine: usize| summary.cells[query][engine].as_ref().map(text);
        row(summary.queries[query].clone(), summary.rows(query), &cell)
    });
    let mean = (common > 1).then(|| {
        let cell = |engine| summary.standing(engine).common_ns.map(milliseconds);
        row(format!("geom. mean of {common}"), String::new(), &cell)
    });
    let names = engines.iter().map(|&engine| summary.engines[engine].as_str());
    let header = ["query, in ms", "rows"].into_iter().chain(names);
    Table::new(&format!("time-{}", summary.stem()), &summary.title(), header, rows.chain(mean))
}

/// For a program: plain numbers, and a row for each query and engine.
pub(crate) fn medians(summary: &Summary) -> Table {
    let row = |Cell { outcome, time, .. }: &Cell| {
        let rows = outcome.rows.map(|rows| rows.to_string()).unwrap_or_default();
        let times = time.map(|time| [time.median, time.low, time.high].map(|own| own.to_string()));
        let names =
            [outcome.query.clone(), outcome.engine.clone(), outcome.status.to_string(), rows];
        names
            .into_iter()
            .chain(times.unwrap_or_default())
            .chain([outcome.fallbacks.clone()])
            .collect()
    };
    let header =
        ["query", "engine", "status", "rows", "median_ns", "low_ns", "high_ns", "fallbacks"];
    let rows = summary.cells.iter().flatten().flatten().map(row);
    Table::new(&format!("medians-{}", summary.stem()), &summary.title(), header, rows)
}
