//! Prints failures as they come, and sums up at the end.

use std::collections::BTreeMap;

use anyhow::Result;

use super::junit::{Ending, Entry};
use super::known::Known;
use super::outcome::Outcome;
use super::shape::Shape;
use crate::output::print;

/// The failures that one shape covers.
struct Group {
    shape: Shape,
    /// The larger shapes that have shrunk to this one with their data.
    aliases: Vec<Shape>,
    failures: usize,
}

#[derive(Default)]
pub struct Tally {
    known: Known,
    passed: usize,
    failed: usize,
    failed_as_known: usize,
    groups: Vec<Group>,
    /// The shapes that have shrunk to a known one with their data.
    known_aliases: Vec<Shape>,
    notes: Vec<String>,
    unchecked: BTreeMap<String, usize>,
    skipped: BTreeMap<String, usize>,
    entries: Vec<Entry>,
}

impl Tally {
    pub fn new(known: Known) -> Self {
        Self { known, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.passed + self.failed + self.failed_as_known == 0
    }

    /// Failures that have just been accepted as known do not count.
    pub fn is_success(&self) -> bool {
        self.failed == 0 || self.known.accepts()
    }

    pub(super) fn groups(&self) -> usize {
        self.groups.len()
    }

    pub(super) fn pass(&mut self, unchecked: Vec<String>) {
        self.passed += 1;
        unchecked.into_iter().for_each(|what| *self.unchecked.entry(what).or_default() += 1);
    }

    pub(super) fn skip(&mut self, reason: impl Into<String>) {
        *self.skipped.entry(reason.into()).or_default() += 1;
    }

    /// Adds a line to the summary.
    pub(super) fn note(&mut self, sentence: String) {
        self.notes.push(sentence);
    }

    /// Adds a case or a W3C test.
    pub(super) fn add_test(&mut self, name: &str, outcome: Outcome) -> Result<()> {
        let ending = match outcome {
            Outcome::Passed(unchecked) => {
                self.pass(unchecked);
                Ending::Passed
            }
            Outcome::Skipped(reason) => {
                self.skip(&reason);
                Ending::Skipped(reason)
            }
            Outcome::Failed(_) if self.known.has_test(name) => {
                self.failed_as_known += 1;
                Ending::Skipped("a known failure".to_owned())
            }
            Outcome::Failed(fault) => {
                self.failed += 1;
                return self.report(name.to_owned(), fault.report);
            }
        };
        self.entries.push(Entry { name: name.to_owned(), ending });
        Ok(())
    }

    /// Counts failures whose shape is known or has a group. Returns whether it is so. From then on
    /// the `earlier` shape, which they had before more shrinking, counts alike.
    pub(super) fn absorb(
        &mut self,
        shape: &Shape,
        failures: usize,
        earlier: Option<&Shape>,
    ) -> bool {
        if self.known.has_shape(shape) || self.known_aliases.contains(shape) {
            self.failed_as_known += failures;
            self.known_aliases.extend(earlier.cloned());
            return true;
        }
        let covers =
            |group: &&mut Group| group.shape.covers(shape) || group.aliases.contains(shape);
        let Some(group) = self.groups.iter_mut().find(covers) else { return false };
        group.failures += failures;
        group.aliases.extend(earlier.cloned());
        self.failed += failures;
        true
    }

    pub(super) fn add_group(
        &mut self,
        shape: Shape,
        failures: usize,
        earlier: Option<&Shape>,
        report: String,
    ) -> Result<()> {
        self.failed += failures;
        self.report(shape.to_string(), report)?;
        self.groups.push(Group {
            shape,
            aliases: earlier.into_iter().cloned().collect(),
            failures,
        });
        Ok(())
    }

    fn report(&mut self, name: String, report: String) -> Result<()> {
        print(&format!("FAILED {name}: {report}\n\n"))?;
        self.known.offer(&name)?;
        self.entries.push(Entry { name, ending: Ending::Failed(report) });
        Ok(())
    }

    pub fn summary(&self) -> String {
        let mut lines = self.notes.clone();
        lines.extend(self.known.absent().map(|line| format!("known, but did not occur: {line}")));
        lines.extend(
            self.unchecked.iter().map(|(what, count)| format!("{count} left unchecked: {what}")),
        );
        lines.extend(
            self.skipped.iter().map(|(reason, count)| format!("{count} skipped: {reason}")),
        );
        lines.extend(
            self.groups
                .iter()
                .map(|group| format!("{} failed as: {}", group.failures, group.shape)),
        );
        lines.push(self.totals());
        lines.join("\n") + "\n"
    }

    fn totals(&self) -> String {
        let known = match self.failed_as_known {
            0 => String::new(),
            count => format!(", {count} known to fail"),
        };
        let skipped: usize = self.skipped.values().sum();
        format!("{} passed, {} failed, {skipped} skipped{known}", self.passed, self.failed)
    }

    /// Random queries are too many to list, so those that passed share an entry.
    pub fn to_junit(&self) -> Result<Vec<u8>> {
        let listed =
            self.entries.iter().filter(|entry| matches!(entry.ending, Ending::Passed)).count();
        let others = (self.passed > listed)
            .then(|| Entry { name: "random queries".to_owned(), ending: Ending::Passed });
        Ok(super::junit::write(
            &self.entries.iter().chain(&others).collect::<Vec<_>>(),
            &self.summary(),
        )?)
    }
}
