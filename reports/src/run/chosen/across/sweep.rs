//! The swept parameter along x.

use super::view::View;
use crate::document::Page;
use optbench_runs::{Result, TaskRecord};

pub(super) fn draw(view: &View, page: &mut Page) -> Result {
    let x_label = view.choice.queries.first().map(|parameter| parameter.replace('_', " "));
    let plot = view.plot(&x_label.unwrap_or_default(), |engine| {
        let datum = |query: &&TaskRecord| {
            view.datum(query.sweep.as_ref()?.value, view.last_dataset, query, engine)
        };
        view.queries.iter().filter_map(datum).collect()
    });
    view.show(page, view.chart([plot]))
}
