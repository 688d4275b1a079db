//! How often each engine is first along the response curves, and the mean of its curves.

use super::responses::{self, Step};
use super::view::View;
use crate::document::Page;
use crate::figure::{Axis, Datum, Plot};
use crate::results::Estimate;
use crate::text::Unit;
use optbench_runs::Result;

pub(super) fn draw(view: &View, page: &mut Page) -> Result {
    let steps = responses::steps(view);
    let plot = |title: &str, value: fn(&Step, usize) -> f64| {
        let plot = view.plot(view.curve_label(), |engine| {
            let index = view.index_of(engine);
            steps
                .iter()
                .map(|step| Datum::new(step.x, value(step, index), step.check(index)))
                .collect()
        });
        Plot { title: title.to_owned(), ..plot }
    };
    let queries = Axis::linear("queries", Unit::Count);
    let mut chart = view.chart([
        Plot { y: queries.clone(), ..plot("first, by the median", wins_by_median) },
        Plot { y: queries, ..plot("first, beyond the noise", wins) },
        plot("mean over the queries", mean),
    ]);
    let queries = steps.first().map_or(0, |step| step.times.len());
    chart.notes.push(format!("Over the {queries} queries that have enough rows."));
    chart.notes.extend(responses::left_out(view));
    view.show(page, chart)
}

/// Counts the queries on which the engine has the lowest median, as the OPT+ paper does.
fn wins_by_median(step: &Step, engine: usize) -> f64 {
    let is_first = |row: &&Vec<Estimate>| row.iter().all(|other| row[engine].value <= other.value);
    step.times.iter().filter(is_first).count() as f64
}

fn wins(step: &Step, engine: usize) -> f64 {
    let is_first = |row: &&Vec<Estimate>| {
        (0..row.len())
            .all(|other| other == engine || row[engine].is_below(&row[other], row.len() - 1))
    };
    step.times.iter().filter(is_first).count() as f64
}

fn mean(step: &Step, engine: usize) -> f64 {
    step.times.iter().map(|row| row[engine].value).sum::<f64>() / step.times.len() as f64
}
