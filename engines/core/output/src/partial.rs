//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// A file that is written under another name, and takes its own when it is finished.
pub struct PartialFile {
    file: NamedTempFile,
    target: PathBuf,
}

impl PartialFile {
    /// How the names of unfinished files begin.
    pub const PREFIX: &str = ".optbench-partial-";

    /// Starts the file, and deletes the partial files that killed processes have left in its
    /// folder.
    pub fn create(target: &Path) -> io::Result<Self> {
        let folder = folder_of(target);
        remove_abandoned(folder);
        let file = tempfile::Builder::new()
            .prefix(Self::PREFIX)
            .make_in(folder, |path| File::create_new(path))?;
        // A failure is harmless, since without locks no file counts as abandoned.
        let _ = file.as_file().lock();
        Ok(Self { file, target: target.to_owned() })
    }

    pub fn file(&mut self) -> &mut File {
        self.file.as_file_mut()
    }

    pub(crate) fn path(&self) -> &Path {
        self.file.path()
    }

    /// Writes a whole file. The caller must know that any file of this name is optbench's own.
    pub fn write(target: &Path, contents: &[u8]) -> io::Result<()> {
        fs::create_dir_all(folder_of(target))?;
        let mut partial = Self::create(target)?;
        partial.file().write_all(contents)?;
        partial.finish()
    }

    pub fn finish(self) -> io::Result<()> {
        self.file.as_file().sync_all()?;
        Ok(self.file.persist(self.target).map(drop)?)
    }
}

/// The folder that holds a file, which is `.` for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn remove_abandoned(folder: &Path) {
    // A writer holds its lock from before its first byte until it ends.
    let is_abandoned = |entry: &fs::DirEntry| {
        entry.file_name().as_encoded_bytes().starts_with(PartialFile::PREFIX.as_bytes())
            && entry.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0)
            && File::open(entry.path()).is_ok_and(|file| file.try_lock().is_ok())
    };
    for entry in fs::read_dir(folder).into_iter().flatten().flatten().filter(is_abandoned) {
        let _ = fs::remove_file(entry.path());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dead_writers_file_is_removed_and_a_live_ones_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        let dead = folder.path().join(format!("{}dead", PartialFile::PREFIX));
        fs::write(&dead, "half").unwrap();
        let mut live = PartialFile::create(&folder.path().join("first")).unwrap();
        live.file().write_all(b"whole").unwrap();
        assert!(!dead.exists() && !folder.path().join("first").exists());

        drop(PartialFile::create(&folder.path().join("second")).unwrap());
        live.finish().unwrap();
        assert_eq!(fs::read(folder.path().join("first")).unwrap(), b"whole");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
