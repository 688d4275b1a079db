//! A row for each query, with the columns that the figure lists, and below it the paper's row.

use super::view::View;
use crate::document::{Entry, Page, Sheet};
use crate::results::{Cell, Measure};
use crate::run::chosen::printed_text;
use optbench_runs::{Result, Status, TaskRecord};

pub(super) fn draw(view: &View, page: &mut Page) -> Result {
    let (columns, has_type) = (&view.choice.columns, view.choice.operators);
    let mut rows = Vec::new();
    for data in view.datasets {
        for query in &view.queries {
            let mut row = vec![Entry::new(match view.datasets {
                [_] => query.name.clone(),
                _ => format!("{}, {}", data.name, query.name),
            })];
            row.extend(has_type.then(|| Entry::new(operators(query))));
            for [_, engine, measure] in columns {
                row.push(measured_entry(view.cell(data, query, engine), &Measure::new(measure)));
            }
            rows.push(row);

            let Some(printed) = view.choice.printed.get(&query.name) else { continue };
            let measures = has_type
                .then(Measure::default)
                .into_iter()
                .chain(columns.iter().map(|[.., measure]| Measure::new(measure)));
            let quoted = |text: String| Entry { is_quoted: true, ..Entry::new(text) };
            let entries = printed
                .iter()
                .zip(measures)
                .map(|(value, measure)| quoted(printed_text(value, &measure)));
            rows.push(
                [quoted(format!("{} in the paper", query.name))]
                    .into_iter()
                    .chain(entries)
                    .collect(),
            );
        }
    }
    let header = ["query"].into_iter().chain(has_type.then_some("type"));
    let header = header.chain(columns.iter().map(|[heading, ..]| heading.as_str()));
    view.publish(page, Sheet::new(&view.stem, view.title(), header, rows))
}

fn measured_entry(cell: Option<&Cell>, measure: &Measure) -> Entry {
    match cell.and_then(|cell| cell.estimate(measure)) {
        Some(estimate) if estimate.status == Status::Ok => {
            Entry::of(measure.format(estimate.value), &estimate)
        }
        Some(failed) => Entry::failure(failed.status),
        None => Entry::new("–"),
    }
}

/// Returns U if the task has a UNION, and O if it has an OPTIONAL.
fn operators(task: &TaskRecord) -> String {
    let union = task.queries.iter().any(|query| query.has_union).then_some('U');
    let optional = task.queries.iter().any(|query| query.nesting > 0).then_some('O');
    union.into_iter().chain(optional).collect()
}
