//! `optbench check`: finds where an engine is wrong, or needlessly slow.
//!
//! A `case` has its answer in a file. A `trial` is made up by `draw` or taken from a run by `replay`, and
//! its answer comes from the reference or from a `relation`. The `rig` runs both kinds. A trial that fails
//! goes to `failures`, which has it `shrink`, groups it by `shape` and writes its `report`.

mod case;
mod document;
mod draw;
mod expected;
mod failures;
mod graph;
mod junit;
mod known;
mod manifest;
mod outcome;
mod prefixes;
mod random;
mod relation;
mod replay;
mod report;
mod rig;
mod rules;
mod shape;
mod shrink;
mod speed;
mod tally;
mod trial;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use case::Case;
pub use failures::Failures;
pub use graph::Graph;
pub use known::Known;
pub use random::{RandomOptions, check_random};
pub use replay::{check_run, is_run};
pub use rig::{Rig, Setup};
pub use speed::check_speed;
pub use tally::Tally;

use crate::{files, progress};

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
        bar.suspend(|| tally.add_test(&case.name, outcome))?;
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
