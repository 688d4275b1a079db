//! `optbench check`: finds where an engine is wrong.

mod case;
mod document;
mod expected;
mod manifest;
mod outcome;
mod random;
mod rig;
mod shrink;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use case::Case;
pub use outcome::Tally;
pub use random::{RandomOptions, check_random};
pub use rig::Rig;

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
