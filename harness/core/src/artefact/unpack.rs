//! Takes a stranger's archive apart, so that nothing in it leads out of its folder.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use flate2::read::GzDecoder;
use optbench_output::{folder_of, is_inside};

use super::{CONTENTS, ROOT};
use crate::files;

/// Unpacks it whole or not at all.
pub fn unpack(archive: &Path, folder: &Path) -> Result<()> {
    let file =
        File::open(archive).with_context(|| format!("{}: check the path", archive.display()))?;
    ensure!(
        !folder.exists() || files::list(folder)?.is_empty(),
        "{0}: the folder is in use; go on there with `optbench repeat {0}`, or choose another with --out",
        folder.display()
    );
    let cannot_write = || format!("{}: the folder cannot be made; check --out", folder.display());
    fs::create_dir_all(folder_of(folder)).with_context(cannot_write)?;
    let stage = tempfile::tempdir_in(folder_of(folder)).with_context(cannot_write)?;
    let is_none = || {
        format!("{}: this is no whole artefact; make it with `optbench pack`", archive.display())
    };
    for entry in tar::Archive::new(GzDecoder::new(file)).entries().with_context(is_none)? {
        let mut entry = entry.with_context(is_none)?;
        let (path, kind) = (entry.path().with_context(is_none)?, entry.header().entry_type());
        ensure!(
            (kind.is_file() || kind.is_dir()) && is_inside(&path),
            "{}: {path:?} is a link, or leads outside of the artefact; `optbench pack` writes no such archive",
            archive.display()
        );
        entry.unpack_in(&stage).with_context(is_none)?;
    }
    ensure!(stage.path().join(ROOT).join(CONTENTS).is_file(), is_none());
    fs::rename(stage.path().join(ROOT), folder).with_context(cannot_write)
}

/// Checks an artefact that another program has unpacked. The `allowed` links may lead anywhere.
pub(super) fn ensure_no_links(path: &Path, allowed: &[PathBuf]) -> Result<()> {
    if path.is_symlink() {
        ensure!(
            allowed.iter().any(|link| link == path),
            "{}: it is a link, which may lead outside of the artefact; remove it",
            path.display()
        );
    } else if path.is_dir() {
        files::list(path)?.iter().try_for_each(|entry| ensure_no_links(entry, allowed))?;
    }
    Ok(())
}

/// Whether a path, which need not exist, is a folder or lies below it. The folder has no links.
pub(super) fn lies_in(path: &Path, folder: &Path) -> bool {
    let resolved = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    resolved.strip_prefix(folder).is_ok_and(is_inside)
}
