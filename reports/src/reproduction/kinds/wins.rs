//! How often each engine is first along the response curves, and the mean of its curves.

use crate::document::Page;
use crate::figure::{Axis, Datum, Plot};
use crate::folder::{EngineRecord, Result, Status, TaskRecord};
use crate::reproduction::exhibit::{CURVE_STEPS, View};
use crate::results::{Estimate, count_failures};
use crate::text::Unit;

/// By query, then by engine.
type Times = Vec<Vec<Estimate>>;

pub(super) fn draw(view: &View, page: &mut Page) -> Result {
    let mut steps = Vec::from(CURVE_STEPS.map(|x| (x, times_at(view, x))));
    steps.retain(|(_, times)| !times.is_empty());
    let plot = |title: &str, value: fn(&Times, usize) -> f64| {
        let plot = view.plot(view.curve_label(), |engine| {
            let own =
                view.engines.iter().position(|known| known.name == engine).unwrap_or_default();
            let datum = |(x, times): &(u32, Times)| {
                let check = times.iter().map(|row| row[own].check).max().unwrap_or_default();
                Datum::new(f64::from(*x), value(times, own), check)
            };
            steps.iter().map(datum).collect()
        });
        Plot { title: title.to_owned(), ..plot }
    };
    let mut chart = view.chart([
        Plot { y: Axis::linear("queries", Unit::Count), ..plot("first, beyond the noise", wins) },
        plot("mean over the queries", mean),
    ]);
    let failures = count_failures(view.cells());
    chart.notes.extend(
        failures.map(|own| format!("A query on which any engine failed is left out. {own}.")),
    );
    view.show(page, &chart)
}

/// Of the queries for which every engine reached this step.
fn times_at(view: &View, x: u32) -> Times {
    let measure = view.exhibit.measure.at(x);
    let time = |query: &TaskRecord, engine: &EngineRecord| {
        let time = view.cell(view.last_dataset, query, &engine.name)?.estimate(&measure)?;
        (time.status == Status::Ok).then_some(time)
    };
    let row = |query: &&TaskRecord| view.engines.iter().map(|engine| time(query, engine)).collect();
    view.queries.iter().filter_map(row).collect()
}

fn wins(times: &Times, own: usize) -> f64 {
    let is_first = |row: &&Vec<Estimate>| {
        (0..row.len()).all(|other| other == own || row[own].high < row[other].low)
    };
    times.iter().filter(is_first).count() as f64
}

fn mean(times: &Times, own: usize) -> f64 {
    times.iter().map(|row| row[own].value).sum::<f64>() / times.len() as f64
}
