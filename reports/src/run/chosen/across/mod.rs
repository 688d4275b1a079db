//! The kinds of figure and table that show all of a run's data sets at once. `docs/recipes/figure.md` adds one.

mod columns;
mod curves;
mod growth;
mod indexes;
mod leads;
mod outcomes;
mod panels;
mod responses;
mod shapes;
mod sweep;
mod view;
mod wins;

use optbench_runs::{FigureChoice, FigureKind, Result};
use view::View;

use crate::document::Page;
use crate::results::Results;

type Draw = fn(&View, &mut Page) -> Result;

const KINDS: &[(FigureKind, Draw)] = &[
    (FigureKind::Curves, curves::draw),
    (FigureKind::Growth, growth::draw),
    (FigureKind::Indexes, indexes::draw),
    (FigureKind::Leads, leads::draw),
    (FigureKind::Outcomes, outcomes::draw),
    (FigureKind::Panels, panels::draw),
    (FigureKind::Shapes, shapes::draw),
    (FigureKind::Sweep, sweep::draw),
    (FigureKind::Table, columns::draw),
    (FigureKind::Wins, wins::draw),
];

pub(super) fn draw(
    page: &mut Page,
    choice: &FigureChoice,
    stem: String,
    results: &Results,
) -> Result {
    let kind = KINDS.iter().find(|(kind, _)| *kind == choice.kind);
    kind.zip(View::new(choice, stem, results)).map_or(Ok(()), |((_, draw), view)| draw(&view, page))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::examples::{failed, run, timed};
    use optbench_runs::{Evidence, Measurement, QueryRecord, Status, Sweep, Totals};

    /// A new kind is tested by being in the table.
    #[test]
    fn every_kind_shows_disputes_and_missing_checks() {
        let answered = |query, engine, time| Measurement {
            rows: Some(500),
            evidence: Evidence::None,
            first_rows_ns: Totals(vec![("10".into(), 50.0), ("20".into(), time)]),
            ..timed(query, engine, 100)
        };
        let disputed = failed("b", "two", Status::Disputed);
        let mut results = run([
            answered("a", "one", 60.0),
            answered("a", "two", 70.0),
            answered("b", "one", 60.0),
            disputed,
        ]);
        for (value, task) in [1.0, 2.0].into_iter().zip(&mut results.manifest.experiment.tasks) {
            task.sweep = Some(Sweep { name: "size".into(), value });
            task.queries.push(QueryRecord::default());
        }
        // An index is built before any query is answered.
        for (kind, _) in KINDS.iter().filter(|(kind, _)| *kind != FigureKind::Indexes) {
            let kind = &*kind.to_string();
            let measure =
                if ["curves", "leads", "wins"].contains(&kind) { "first_rows" } else { "time" };
            let exhibit = serde_json::json!({
                "title": "Exhibit", "kind": kind, "measure": measure, "columns": [["t", "two", "time"]],
            });
            let exhibit = serde_json::from_value(exhibit).unwrap();
            let folder = tempfile::tempdir().unwrap();
            let mut page = Page::new(folder.path(), "");
            draw(&mut page, &exhibit, "exhibit".into(), &results).unwrap();
            page.save().unwrap();
            let file = if ["outcomes", "table"].contains(&kind) {
                "tables/exhibit.md"
            } else {
                "figures/exhibit.svg"
            };
            let text = std::fs::read_to_string(folder.path().join(file)).unwrap();
            assert!(text.contains("disputed") && text.contains("not checked"), "{kind}: {text}");
        }
    }
}
