//! A row for each query, with the columns that the exhibit lists.

use crate::document::{Entry, Page, Sheet};
use crate::folder::{Result, Status};
use crate::reproduction::exhibit::View;

pub(super) fn draw(view: &View, page: &mut Page) -> Result {
    let columns = &view.exhibit.columns;
    let mut rows = Vec::new();
    for data in view.datasets {
        for query in &view.queries {
            let mut row = vec![Entry::new(match view.datasets {
                [_] => query.name.clone(),
                _ => format!("{}, {}", data.name, query.name),
            })];
            for (_, engine, measure) in columns {
                row.push(
                    match view.cell(data, query, engine).and_then(|cell| cell.estimate(measure)) {
                        Some(own) if own.status == Status::Ok => {
                            Entry::checked(measure.format(own.value), own.check)
                        }
                        Some(failed) => Entry::failure(failed.status),
                        None => Entry::new("–"),
                    },
                );
            }
            rows.push(row);
        }
    }
    let header = ["query"].into_iter().chain(columns.iter().map(|column| column.0.as_str()));
    page.publish(&Sheet::new(view.stem(), &view.exhibit.title, header, rows))
}
