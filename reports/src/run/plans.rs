//! The plans of one query, with what differs between engines marked.

use crate::document::{Entry, Page};
use crate::results::Cell;
use crate::text::{count, duration, quantity};
use optbench_runs::{Measurement, OperatorRecord};

/// An estimate that is off by this factor stands out.
const ALARMING_ERROR: f64 = 10.0;

/// Adds the executed plans as trees. A script shows two at a time, at first the fastest and the
/// slowest.
pub(super) fn side_by_side(page: &mut Page, cells: &[Option<&Cell>]) {
    let timed = cells.iter().flatten().filter_map(|cell| Some((cell.time?.value, cell.outcome())));
    let mut plans: Vec<_> = timed.filter(|(_, outcome)| !outcome.operators.is_empty()).collect();
    plans.sort_by(|a, b| a.0.total_cmp(&b.0));
    let Some(slowest) = plans.pop() else { return };
    plans.insert(plans.len().min(1), slowest);
    page.markup("<div class=\"plans\">");
    if plans.len() > 2 {
        for label in [
            "<p><label>Compare <select autocomplete=\"off\">",
            "</select></label> <label>with <select autocomplete=\"off\">",
        ] {
            page.markup(label);
            for (_, outcome) in &plans {
                page.element("option", &outcome.engine);
            }
        }
        page.markup("</select></label></p>");
    }
    page.markup("<div class=\"panes\">");
    for (time, outcome) in plans {
        page.markup("<div class=\"pane\">");
        page.element("h4", &format!("{}: {}", outcome.engine, duration(time)));
        page.tree(
            ["operator", "estimated", "rows", "time"],
            &outcome.operators.iter().map(row).collect::<Vec<_>>(),
        );
        page.markup("</div>");
    }
    page.markup("</div></div>\n");
}

fn row(operator: &OperatorRecord) -> (usize, [Entry; 4]) {
    // A browser would otherwise end a line after a variable's `?`.
    let text = operator.operator.replace('?', "?\u{2060}");
    let (title, details) = text.split_once('\n').unwrap_or((&text, ""));
    let both = operator
        .estimated_rows
        .zip(operator.rows)
        .map(|(estimated, rows)| [estimated.max(1.0), (rows as f64).max(1.0)]);
    let is_alarming = both.is_some_and(|[a, b]| (a / b).max(b / a) >= ALARMING_ERROR);
    let entry = |text: Option<String>| Entry::new(text.unwrap_or_default());
    let entries = [
        Entry { note: details.to_owned(), ..Entry::new(title) },
        Entry { is_alarming, ..entry(operator.estimated_rows.map(|rows| quantity(rows.round()))) },
        entry(operator.rows.map(count)),
        entry(operator.time_ns.map(|time| duration(time as f64))),
    ];
    (operator.depth, entries)
}

pub(super) fn draw(page: &mut Page, outcomes: &[&Measurement]) {
    for (index, outcome) in outcomes.iter().enumerate() {
        let lines = compare(&outcome.plan, &outcomes[..index]);
        let differing = lines.iter().filter(|(_, is_marked)| *is_marked).count();
        let difference = match index {
            0 => String::new(),
            _ => format!(": {differing} lines are not in those of {}", outcomes[0].engine),
        };
        page.markup("<details>");
        page.element("summary", &format!("The plans of {}{difference}", outcome.engine));
        page.marked_lines(&lines);
        page.markup("</details>\n");
    }
}

/// Splits a plan into sections, each of which starts with its title.
fn sections(plan: &str) -> impl Iterator<Item = &str> {
    plan.trim_start_matches("== ").split("\n== ").map(str::trim_end)
}

/// A section that an earlier engine has too shrinks to one line. In the others, each line is marked
/// if the first engine lacks it.
fn compare(plan: &str, earlier: &[&Measurement]) -> Vec<(String, bool)> {
    let is_new = |line: &str| {
        earlier.first().is_some_and(|first| first.plan.lines().all(|known| known != line))
    };
    let mut lines = Vec::new();
    for section in sections(plan) {
        let title = section.lines().next().unwrap_or_default();
        match earlier.iter().find(|other| sections(&other.plan).any(|known| known == section)) {
            Some(other) => lines.push((format!("== {title}: as for {}", other.engine), false)),
            None => {
                lines.push((format!("== {title}"), false));
                lines.extend(section.lines().skip(1).map(|line| (line.to_owned(), is_new(line))));
            }
        }
    }
    lines
}

#[test]
fn equal_sections_shrink_and_new_lines_are_marked() {
    let plan = "== Plan\nBGP\n\n== Execution\nJoin\nBGP (9 rows)\n".into();
    let base = Measurement { engine: "base".into(), plan, ..Measurement::default() };
    let lines = compare("== Plan\nBGP\n\n== Execution\nJoin\nBGP (1 rows)\n", &[&base]);
    let expected = [
        ("== Plan: as for base", false),
        ("== Execution", false),
        ("Join", false),
        ("BGP (1 rows)", true),
    ];
    assert_eq!(lines, expected.map(|(line, is_marked)| (line.to_owned(), is_marked)));
}
