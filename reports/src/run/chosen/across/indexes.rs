//! The time and the size of each engine's index.

use super::view::View;
use crate::document::{Entry, Page, Sheet};
use crate::text::{bytes, duration};
use optbench_runs::{Opening, Result};

pub(super) fn draw(view: &View, page: &mut Page) -> Result {
    let row = |opening: &Opening| {
        let size = |name| opening.counters.get(name).map(|size| bytes(size as u64));
        let time = opening.phases_ns.get("index").or(opening.phases_ns.get("load")).map(duration);
        let texts = [
            Some(opening.engine.clone()),
            time,
            size("index_bytes"),
            size("run_length_index_bytes"),
        ];
        texts.map(|text| Entry::new(text.unwrap_or("–".into()))).into()
    };
    let openings = view.results.openings.iter();
    let openings = openings.filter(|opening| opening.counters.get("index_bytes").is_some());
    let header = ["engine", "built in", "on disk", "with run lengths only"];
    view.publish(page, Sheet::new(&view.stem, view.title(), header, openings.map(row)))
}
