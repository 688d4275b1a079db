//! Triples along x, and a plot for each query.

use super::view::{View, title_among};
use crate::document::Page;
use optbench_runs::Result;

pub(super) fn draw(view: &View, page: &mut Page) -> Result {
    let plots = view.queries.iter().map(|query| {
        let mut plot = view.plot("triples", |engine| {
            let datasets = view.datasets.iter();
            datasets
                .filter_map(|data| view.datum(data.triples as f64, data, query, engine))
                .collect()
        });
        plot.title = title_among(view.queries.len(), &query.name);
        // A logarithmic axis would bend linear growth.
        plot.y.is_logarithmic = false;
        plot
    });
    view.show(page, view.chart(plots))
}
