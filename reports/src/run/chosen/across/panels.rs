//! Queries along x, and a plot for each data set.

use super::view::{View, title_among};
use crate::document::Page;
use optbench_runs::Result;

pub(super) fn draw(view: &View, page: &mut Page) -> Result {
    let plots = view.datasets.iter().map(|data| {
        let mut queries = view.queries.clone();
        queries.retain(|query| {
            view.engines.iter().any(|engine| view.cell(data, query, &engine.name).is_some())
        });
        let mut plot = view.plot("", |engine| {
            let queries = queries.iter().enumerate();
            queries.filter_map(|(x, query)| view.datum(x as f64, data, query, engine)).collect()
        });
        plot.title = title_among(view.datasets.len(), &data.name);
        plot.categories = queries.iter().map(|query| query.name.clone()).collect();
        plot
    });
    view.show(page, view.chart(plots))
}
