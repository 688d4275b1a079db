//! Golden files: a query with its plan after each rewrite, its counters and its answer.
//!
//! A file starts with the lines `engine:`, `data:` and `query:` (several for a batch), and
//! perhaps `thresholds: shrunken`. What follows the line `----` is written by running the tests with `UPDATE_GOLDEN=1`. The answer
//! must equal the reference's even then.

use std::path::Path;

use optbench_api::{Context, Entry, Semantics, Thresholds};

use crate::{Fixture, Outcome};

const RULE: &str = "----\n";

/// Checks every file of a folder.
pub fn assert_golden(engines: &[Entry], folder: &str) {
    let paths: Vec<_> =
        std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!paths.is_empty(), "{folder} is empty");
    paths.iter().for_each(|path| check(engines, path));
}

fn check(engines: &[Entry], path: &Path) {
    let text = std::fs::read_to_string(path).unwrap();
    let (head, expected) = text.split_once(RULE).unwrap_or((&text, ""));
    let values = |key: &str| -> Vec<&str> {
        head.lines().filter_map(|line| Some(line.strip_prefix(key)?.trim())).collect()
    };
    let (mut fixture, queries) =
        (Fixture::new(engines, &values("data:").join("\n")), values("query:"));
    if values("thresholds:") == ["shrunken"] {
        fixture = fixture.with_thresholds(Thresholds::SHRUNKEN);
    }
    let engine = fixture.open(values("engine:")[0]);
    let outcome = Outcome::of_batch(&*engine, &queries, Context::explaining()).unwrap();

    let mut actual = String::new();
    // These two sections show the shared planner's choices, which do not depend on the engine.
    let sections = outcome.recording.sections.iter();
    for section in sections.filter(|section| !["Plan", "Execution"].contains(&&*section.title)) {
        actual += &format!("== {}\n", section.title);
        actual.extend(section.notes.iter().map(|note| format!("{note}\n")));
        actual.extend(section.diagram.as_ref().map(ToString::to_string));
    }
    actual += "== Counters\n";
    actual.extend(
        outcome.recording.counters.iter().map(|(name, value)| format!("{name}: {value}\n")),
    );
    actual.extend(outcome.recording.fallbacks.iter().map(|what| format!("fallback: {what}\n")));
    let reference = fixture.open(match engine.semantics() {
        Semantics::Standard => "reference",
        _ => "reference:semantics=opt-plus",
    });
    for (index, query) in queries.iter().enumerate() {
        let lines = outcome.lines_of(index);
        assert_eq!(lines, Outcome::of(&*reference, query).lines(), "{}", path.display());
        actual += "== Answer\n";
        actual.extend(lines.iter().map(|line| format!("{line}\n")));
    }

    if std::env::var_os("UPDATE_GOLDEN").is_some() {
        std::fs::write(path, format!("{head}{RULE}{actual}")).unwrap();
    } else {
        assert!(actual == expected, "{} now gives:\n{actual}", path.display());
    }
}
