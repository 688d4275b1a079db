//! A response curve, in a plot for each query.

use super::view::{CURVE_STEPS, View};
use crate::document::Page;
use crate::figure::Datum;
use optbench_runs::Result;

pub(super) fn draw(view: &View, page: &mut Page) -> Result {
    let plots = view.queries.iter().map(|query| {
        let mut plot = view.plot(view.curve_label(), |engine| {
            let cell = view.cell(view.last_dataset, query, engine);
            let datum = |&x: &u32| Datum::of(x.into(), cell?, &view.measure.at(x));
            CURVE_STEPS.iter().filter_map(datum).collect()
        });
        plot.title.clone_from(&query.name);
        plot
    });
    view.show(page, view.chart(plots))
}
