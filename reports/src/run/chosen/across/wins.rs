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
            let own = view.place_of(engine);
            steps.iter().map(|step| Datum::new(step.x, value(step, own), step.check(own))).collect()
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

/// As the OPT+ paper counts them.
fn wins_by_median(step: &Step, own: usize) -> f64 {
    let is_first = |row: &&Vec<Estimate>| row.iter().all(|other| row[own].value <= other.value);
    step.times.iter().filter(is_first).count() as f64
}

fn wins(step: &Step, own: usize) -> f64 {
    let is_first = |row: &&Vec<Estimate>| {
        (0..row.len()).all(|other| other == own || row[own].is_below(&row[other], row.len() - 1))
    };
    step.times.iter().filter(is_first).count() as f64
}

fn mean(step: &Step, own: usize) -> f64 {
    step.times.iter().map(|row| row[own].value).sum::<f64>() / step.times.len() as f64
}
