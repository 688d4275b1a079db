//! Writes the files of `generate`.

use std::io::{self, Write};
use std::path::Path;

use anyhow::anyhow;
use optbench_store::{PartialFile, folder_of};

pub(super) fn unwritable(path: &Path, cause: io::Error) -> anyhow::Error {
    anyhow!("{}: {cause}; check the folder and the free disk space", path.display())
}

/// Writes a file under another name first, so that a part is never taken for the whole.
pub(super) fn write_whole<T>(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<T>,
) -> io::Result<T> {
    // A device, a pipe or a link is written through, and not replaced.
    if path.symlink_metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return write(&mut std::fs::File::create(path)?);
    }
    std::fs::create_dir_all(folder_of(path))?;
    let mut partial = PartialFile::create(path)?;
    let outcome = write(partial.file())?;
    partial.finish()?;
    Ok(outcome)
}
