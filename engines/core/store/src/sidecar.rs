//! Files that engines derive from a store, and keep beside it.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use optbench_output::PartialFile;
use tempfile::{NamedTempFile, TempPath};

use crate::error::Result;
use crate::{Error, Store};

/// A complete file that was derived from exactly this store's contents.
pub struct Sidecar {
    path: PathBuf,
    _deleted_on_drop: Option<TempPath>,
}

impl Sidecar {
    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl Store {
    /// The file `STORE.FINGERPRINT.SUFFIX`, which `write` fills if it does not exist yet.
    ///
    /// A store in memory, or in a folder that cannot be written, gets a temporary file.
    pub fn sidecar(
        &self,
        suffix: &str,
        write: impl FnOnce(&mut File) -> io::Result<()>,
    ) -> Result<Sidecar> {
        let beside = self.path().and_then(|store| {
            let (folder, name) = (
                std::path::absolute(store).ok()?.parent()?.to_owned(),
                store.file_name()?.to_str()?,
            );
            Some((
                folder.join(format!("{name}.{:016x}.{suffix}", self.fingerprint() as u64)),
                folder,
                name,
            ))
        });
        if let Some((path, folder, name)) = beside {
            if path.is_file() {
                return Ok(Sidecar { path, _deleted_on_drop: None });
            }
            if let Ok(mut partial) = PartialFile::create(&path) {
                remove_stale(&folder, name, suffix, &path);
                write(partial.file()).and_then(|()| partial.finish()).map_err(Error::io(&path))?;
                return Ok(Sidecar { path, _deleted_on_drop: None });
            }
        }
        let mut file = NamedTempFile::with_suffix(format!(".{suffix}"))
            .map_err(Error::io(&std::env::temp_dir()))?;
        write(file.as_file_mut()).map_err(Error::io(file.path()))?;
        Ok(Sidecar { path: file.path().to_owned(), _deleted_on_drop: Some(file.into_temp_path()) })
    }
}

/// Removes the sidecars of the stores that had this name before.
fn remove_stale(folder: &Path, store: &str, suffix: &str, current: &Path) {
    let fingerprint = |name: &str| {
        let digits =
            name.strip_prefix(store)?.strip_prefix('.')?.strip_suffix(suffix)?.strip_suffix('.')?;
        u64::from_str_radix(digits, 16).ok().filter(|_| digits.len() == 16)
    };
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_str().and_then(fingerprint).is_some() && entry.path() != current {
            let _ = fs::remove_file(entry.path());
        }
    }
}
