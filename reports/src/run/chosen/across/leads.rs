//! By how much each engine leads along the response curves, in the queries where it is first.

use super::responses::{self, Step};
use super::view::View;
use crate::document::Page;
use crate::figure::{Axis, Datum, Plot};
use crate::text::Unit;
use optbench_runs::Result;

pub(super) fn draw(view: &View, page: &mut Page) -> Result {
    let steps = responses::steps(view);
    let plot = view.plot(view.curve_label(), |engine| {
        let index = view.index_of(engine);
        steps
            .iter()
            .filter_map(|step| Some(Datum::new(step.x, lead(step, index)?, step.check(index))))
            .collect()
    });
    let y = Axis::linear("mean lead", Unit::Nanoseconds);
    let mut chart = view.chart([Plot { y, ..plot }]);
    chart.notes.push("Over the queries on which its median is the lowest.".to_owned());
    chart.notes.extend(responses::left_out(view));
    view.show(page, chart)
}

/// Returns the engine's mean lead over the runner-up, or `None` if it is never first.
fn lead(step: &Step, engine: usize) -> Option<f64> {
    let mut leads = Vec::new();
    for times in &step.times {
        let others = (0..times.len()).filter(|&other| other != engine);
        let runner_up = others.map(|other| times[other].value).reduce(f64::min)?;
        leads.extend(Some(runner_up - times[engine].value).filter(|&lead| lead > 0.0));
    }
    (!leads.is_empty()).then(|| leads.iter().sum::<f64>() / leads.len() as f64)
}
