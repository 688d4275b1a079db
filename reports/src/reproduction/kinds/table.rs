//! A row for each query, with the columns that the exhibit lists, and below it the paper's row.

use crate::document::{Entry, Page, Sheet};
use crate::folder::{Result, Status, TaskRecord};
use crate::reproduction::exhibit::{Printed, View};
use crate::results::{Cell, Measure};

pub(super) fn draw(view: &View, page: &mut Page) -> Result {
    let (columns, has_type) = (&view.exhibit.columns, view.exhibit.operators);
    let mut rows = Vec::new();
    for data in view.datasets {
        for query in &view.queries {
            let mut row = vec![Entry::new(match view.datasets {
                [_] => query.name.clone(),
                _ => format!("{}, {}", data.name, query.name),
            })];
            row.extend(has_type.then(|| Entry::new(operators(query))));
            for (_, engine, measure) in columns {
                row.push(ours(view.cell(data, query, engine), measure));
            }
            rows.push(row);

            let Some(printed) = view.exhibit.printed.get(&query.name) else { continue };
            let of_type = has_type.then(Measure::default);
            let measures = of_type.iter().chain(columns.iter().map(|column| &column.2));
            let entries = printed.iter().zip(measures).map(|(own, measure)| own.entry(measure));
            let name = Printed::Text(format!("{} in the paper", query.name));
            rows.push([name.entry(&Measure::default())].into_iter().chain(entries).collect());
        }
    }
    let header = ["query"].into_iter().chain(has_type.then_some("type"));
    let header = header.chain(columns.iter().map(|column| column.0.as_str()));
    view.publish(page, &Sheet::new(view.stem(), &view.exhibit.title, header, rows))
}

fn ours(cell: Option<&Cell>, measure: &Measure) -> Entry {
    match cell.and_then(|cell| cell.estimate(measure)) {
        Some(own) if own.status == Status::Ok => {
            Entry::checked(measure.format(own.value), own.check)
        }
        Some(failed) => Entry::failure(failed.status),
        None => Entry::new("–"),
    }
}

/// U for UNION, and O for OPTIONAL.
fn operators(task: &TaskRecord) -> String {
    let union = task.queries.iter().any(|query| query.has_union).then_some('U');
    let optional = task.queries.iter().any(|query| query.nesting > 0).then_some('O');
    union.into_iter().chain(optional).collect()
}
