//! How many queries ended in each way, for each engine.

use super::view::View;
use crate::document::{Entry, Page, Sheet};
use crate::results::Cell;
use optbench_runs::{EngineRecord, Result, Status};

pub(super) fn draw(view: &View, page: &mut Page) -> Result {
    let mut failures = vec![Status::Timeout];
    for status in view.cells().map(Cell::status) {
        if status != Status::Ok && !failures.contains(&status) {
            failures.push(status);
        }
    }
    let row = |engine: &&EngineRecord| {
        let cells = || view.cells().filter(|cell| cell.outcome().engine == engine.name);
        let answers = |is_empty: bool| {
            let matching = || {
                let answered = cells().filter(|cell| cell.status() == Status::Ok);
                answered.filter(|cell| (cell.outcome().rows == Some(0)) == is_empty)
            };
            Entry::checked(
                matching().count().to_string(),
                matching().map(Cell::check).max().unwrap_or_default(),
            )
        };
        let failed = |&status: &Status| {
            Entry::new(cells().filter(|cell| cell.status() == status).count().to_string())
        };
        let start = [Entry::new(&engine.name), answers(false), answers(true)];
        start.into_iter().chain(failures.iter().map(failed)).collect()
    };
    let header = ["engine", "with rows", "empty"].map(String::from).into_iter();
    let header = header.chain(failures.iter().map(Status::to_string));
    view.publish(page, Sheet::new(&view.stem, view.title(), header, view.engines.iter().map(row)))
}
