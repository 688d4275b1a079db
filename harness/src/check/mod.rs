//! `optbench check`: finds where an engine is wrong.

mod case;
mod expected;
mod manifest;
mod random;
mod rig;
mod shrink;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use case::Case;
pub use random::{RandomOptions, check_random};
pub use rig::Rig;

use crate::commands::print;
use crate::{files, progress};

pub enum Outcome {
    Passed,
    /// With the reason: the engine declined, or the right answer is unknown.
    Skipped(String),
    Failed(String),
}

/// Prints failures as they come, and sums up at the end.
#[derive(Default)]
pub struct Tally {
    pub passed: usize,
    pub failed: usize,
    skipped: BTreeMap<String, usize>,
}

impl Tally {
    fn add(&mut self, name: &str, outcome: Outcome) -> Result<()> {
        match outcome {
            Outcome::Passed => self.passed += 1,
            Outcome::Skipped(reason) => *self.skipped.entry(reason).or_default() += 1,
            Outcome::Failed(report) => {
                self.failed += 1;
                print(&format!("FAILED {name}: {report}\n\n"))?;
            }
        }
        Ok(())
    }

    pub fn summary(&self, rig: &Rig) -> String {
        let fallbacks = rig
            .fallbacks()
            .map(|(fallback, count)| format!("{count} with a fallback: {fallback}\n"));
        let skips =
            self.skipped.iter().map(|(reason, count)| format!("{count} skipped: {reason}\n"));
        let total = format!(
            "{} passed, {} failed, {} skipped\n",
            self.passed,
            self.failed,
            self.skipped.values().sum::<usize>()
        );
        let own = rig
            .fallbacks()
            .next()
            .map(|_| format!("{} without a fallback\n", rig.runs_without_fallback));
        fallbacks.chain(own).chain(skips).chain([total]).collect()
    }
}

/// Runs every manifest and case folder at or below `paths`.
pub fn check_paths(paths: &[PathBuf], rig: &mut Rig, tally: &mut Tally) -> Result<()> {
    let (mut cases, mut manifests) = (Vec::new(), Vec::new());
    for path in paths {
        ensure!(path.exists(), "{}: no such file or folder; check the path", path.display());
        ensure!(
            collect(path, &mut manifests, &mut cases)?,
            "{}: there is no test here; name a manifest.ttl, or a folder with data.ttl, query.rq and expected.tsv",
            path.display()
        );
    }
    let bar = progress::bar(cases.len() as u64);
    for case in cases {
        bar.set_message(case.name.clone());
        let outcome = case.run(rig)?;
        bar.suspend(|| tally.add(&case.name, outcome))?;
        bar.inc(1);
    }
    Ok(())
}

/// Returns whether there is any test. `manifests` are those already read.
fn collect(path: &Path, manifests: &mut Vec<PathBuf>, cases: &mut Vec<Case>) -> Result<bool> {
    if path.is_file() {
        return manifest::read(path, manifests, cases).map(|()| !cases.is_empty());
    }
    let mut found = false;
    if path.join("manifest.ttl").is_file() {
        found = collect(&path.join("manifest.ttl"), manifests, cases)?;
    } else if let Some(case) = Case::read_folder(path)? {
        cases.push(case);
        found = true;
    }
    for folder in files::list(path)?.iter().filter(|entry| entry.is_dir() && !entry.is_symlink()) {
        found |= collect(folder, manifests, cases)?;
    }
    Ok(found)
}
