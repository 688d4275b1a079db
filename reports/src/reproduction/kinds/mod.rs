//! The kinds of figure and table that a paper's file can show. `docs/recipes/figure.md` adds one.

mod bars;
mod curves;
mod growth;
mod indexes;
mod leads;
mod outcomes;
mod shapes;
mod sweep;
mod table;
mod wins;

use super::exhibit::View;
use crate::document::Page;
use crate::folder::Result;

type Draw = fn(&View, &mut Page) -> Result;

const KINDS: &[(&str, Draw)] = &[
    ("bars", bars::draw),
    ("curves", curves::draw),
    ("growth", growth::draw),
    ("indexes", indexes::draw),
    ("leads", leads::draw),
    ("outcomes", outcomes::draw),
    ("shapes", shapes::draw),
    ("sweep", sweep::draw),
    ("table", table::draw),
    ("wins", wins::draw),
];

pub(super) fn named(name: &str) -> std::result::Result<Draw, String> {
    KINDS.iter().find(|(known, _)| *known == name).map(|(_, draw)| *draw).ok_or_else(|| {
        let names: Vec<&str> = KINDS.iter().map(|(known, _)| *known).collect();
        format!("unknown kind `{name}`; choose from {}", names.join(", "))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::examples::{failed, run, timed};
    use crate::folder::{Evidence, Measurement, QueryRecord, Status, Sweep, Totals};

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
        for &(kind, draw) in KINDS.iter().filter(|(kind, _)| *kind != "indexes") {
            let measure =
                if ["curves", "leads", "wins"].contains(&kind) { "first_rows" } else { "time" };
            let exhibit = serde_json::json!({
                "title": "Exhibit", "kind": kind, "measure": measure, "columns": [["t", "two", "time"]],
            });
            let exhibit = serde_json::from_value(exhibit).unwrap();
            let folder = tempfile::tempdir().unwrap();
            let mut page = Page::new(folder.path(), "");
            draw(&View::new(&exhibit, &results).unwrap(), &mut page).unwrap();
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

    #[test]
    fn an_unknown_kind_is_told_the_known_ones() {
        assert!(named("pie").unwrap_err().contains("choose from bars, curves"));
    }
}
