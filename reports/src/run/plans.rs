//! The plans of one query, with what differs between engines marked.

use crate::document::Page;
use crate::folder::Measurement;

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

/// Each starts with its title's line.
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
