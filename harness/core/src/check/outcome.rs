//! How tests end, one by one and in all.

use std::collections::BTreeMap;

use anyhow::Result;

use crate::output::print;

pub enum Outcome {
    /// The case passed. The list says what had to be left unchecked.
    Passed(Vec<String>),
    /// The engine declined, or the right answer is unknown. The text says which.
    Skipped(String),
    Failed(String),
    TimedOut(String),
}

/// Prints failures as they come, and sums up at the end.
#[derive(Default)]
pub struct Tally {
    pub passed: usize,
    pub failed: usize,
    unchecked: BTreeMap<String, usize>,
    skipped: BTreeMap<String, usize>,
}

impl Tally {
    pub(super) fn add(&mut self, name: &str, outcome: Outcome) -> Result<()> {
        match outcome {
            Outcome::Passed(unchecked) => {
                self.passed += 1;
                for what in unchecked {
                    *self.unchecked.entry(what).or_default() += 1;
                }
            }
            Outcome::Skipped(reason) => *self.skipped.entry(reason).or_default() += 1,
            Outcome::Failed(report) | Outcome::TimedOut(report) => {
                self.failed += 1;
                print(&format!("FAILED {name}: {report}\n\n"))?;
            }
        }
        Ok(())
    }

    pub fn summary(&self) -> String {
        let unchecked = self.unchecked.iter();
        let unchecked = unchecked.map(|(what, count)| format!("{count} left unchecked: {what}\n"));
        let skips =
            self.skipped.iter().map(|(reason, count)| format!("{count} skipped: {reason}\n"));
        let total = format!(
            "{} passed, {} failed, {} skipped\n",
            self.passed,
            self.failed,
            self.skipped.values().sum::<usize>()
        );
        unchecked.chain(skips).chain([total]).collect()
    }
}
