//! A folder that takes one kind of output.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::record::{Record, digest, digest_of_file};
use crate::{Error, Kind, PartialFile, Result, folder_of, is_inside};

/// Where [inherited](Folder::inherit) files are moved to, within their folder.
pub const EARLIER_FILES: &str = "earlier-files";

/// An output folder, which is created when the first file is written. Files are named by their
/// paths within it.
pub struct Folder {
    path: PathBuf,
    record: Record,
    /// The files that the command reads, with their links resolved.
    inputs: Vec<PathBuf>,
}

/// What currently exists under a file name.
#[derive(PartialEq)]
enum Occupant {
    Nothing,
    /// A file that optbench wrote, and that is unchanged.
    Own,
    Inherited,
}

/// A file that is being written. It takes its name when [`Folder::finish`] gets it.
pub struct Output {
    name: String,
    partial: PartialFile,
}

impl Output {
    pub fn file(&mut self) -> &mut File {
        self.partial.file()
    }
}

impl Folder {
    pub fn open(path: &Path, kind: Kind) -> Result<Self> {
        Ok(Self { path: path.to_owned(), record: Record::read(path, kind)?, inputs: Vec::new() })
    }

    /// The folder of a file that the user has named, and the file's name in it. A link is followed.
    pub fn of_file(path: &Path, kind: Kind) -> Result<(Self, String)> {
        let target = path.canonicalize().ok().filter(|_| path.is_symlink());
        let path = target.as_deref().unwrap_or(path);
        let name = path.file_name().and_then(|name| name.to_str()).ok_or_else(|| {
            Error::Refused { path: path.to_owned(), cause: "it is no name of a file in UTF-8" }
        })?;
        Ok((Self::open(folder_of(path), kind)?, name.to_owned()))
    }

    /// Protects the files that the command reads, even if optbench wrote them.
    pub fn reading(mut self, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        self.inputs.extend(inputs.into_iter().filter_map(|path| path.as_ref().canonicalize().ok()));
        self
    }

    /// Whether nothing of any kind has been recorded here.
    pub fn has_no_record(&self) -> bool {
        !self.path.join(crate::RECORD).exists()
    }

    /// Takes over a file that a release without records may have written. Since the user may have
    /// changed it, it is never deleted, but moved into [`EARLIER_FILES`] when its name is needed.
    pub fn inherit(&mut self, name: &str) -> Result {
        self.record.add_inherited(name)
    }

    /// Fails if a file of this name could not be written, so that a command can stop before its work.
    pub fn check(&self, name: &str) -> Result {
        self.occupant(name).map(drop)
    }

    pub fn create(&self, name: &str) -> Result<Output> {
        self.check(name)?;
        let path = self.path.join(name);
        let partial =
            fs::create_dir_all(folder_of(&path)).and_then(|()| PartialFile::create(&path));
        Ok(Output { name: name.to_owned(), partial: partial.map_err(Error::io(&path))? })
    }

    pub fn finish(&mut self, Output { name, partial }: Output) -> Result {
        let path = self.path.join(&name);
        // Another file may have taken the name while this one was written.
        if self.occupant(&name)? == Occupant::Inherited {
            self.move_aside(&name)?;
        }
        self.record.add(&name, &digest_of_file(partial.path()).map_err(Error::io(&path))?)?;
        partial.finish().map_err(Error::io(&path))
    }

    /// Writes a file by a function that needs a path, and that itself makes the file appear
    /// atomically.
    pub fn write_with<T, E: From<Error>>(
        &mut self,
        name: &str,
        write: impl FnOnce(&Path) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        self.check(name)?;
        let path = self.path.join(name);
        let written = write(&path)?;
        self.record.add(name, &digest_of_file(&path).map_err(Error::io(&path))?)?;
        Ok(written)
    }

    /// Writes the files, or none of them if one is refused. A file that has these contents already
    /// stays, whoever wrote it.
    pub fn write(&mut self, files: &[(String, Vec<u8>)]) -> Result {
        let mut changed = Vec::new();
        for file @ (name, contents) in files {
            let path = self.path.join(name);
            let has_length =
                path.metadata().is_ok_and(|metadata| metadata.len() == contents.len() as u64);
            if !(has_length && fs::read(&path).is_ok_and(|present| present == *contents)) {
                self.check(name)?;
                changed.push(file);
            } else if self.record.is_inherited(name) {
                self.record.add(name, &digest(contents))?;
            }
        }
        for (name, contents) in changed {
            let mut output = self.create(name)?;
            output.file().write_all(contents).map_err(Error::io(&self.path.join(name)))?;
            self.finish(output)?;
        }
        Ok(())
    }

    /// As [`Self::write`], and removes the other files of this kind. Those that have changed stay.
    pub fn replace_all(&mut self, files: &[(String, Vec<u8>)]) -> Result {
        self.write(files)?;
        for name in self.record.names().filter(|name| files.iter().all(|(new, _)| new != *name)) {
            let path = self.path.join(name);
            if let Ok(Occupant::Own) = self.occupant(name) {
                fs::remove_file(&path).map_err(Error::io(&path))?;
            }
        }
        Ok(())
    }

    fn occupant(&self, name: &str) -> Result<Occupant> {
        let path = self.path.join(name);
        let refuse = |cause| Err(Error::Refused { path: path.clone(), cause });
        if !is_inside(name) || name.contains(['\n', '\r']) {
            return refuse("its name leads out of the folder, or holds a line break");
        }
        let Ok(metadata) = path.symlink_metadata() else { return Ok(Occupant::Nothing) };
        if path.canonicalize().is_ok_and(|resolved| self.inputs.contains(&resolved)) {
            return refuse("the command reads this file");
        }
        if !metadata.is_file() {
            return refuse("it is a folder or a link");
        }
        if self.record.is_inherited(name) {
            Ok(Occupant::Inherited)
        } else if metadata.len() == 0 {
            // An empty file, such as `mktemp` leaves, can be replaced without loss.
            Ok(Occupant::Nothing)
        } else if !self.record.lists(name) {
            refuse("optbench has no record of writing this file with such a command")
        } else if self.record.has(name, &digest_of_file(&path).map_err(Error::io(&path))?) {
            Ok(Occupant::Own)
        } else {
            refuse("the file has been changed since optbench wrote it")
        }
    }

    /// Moves an inherited file into [`EARLIER_FILES`], under a name that is free there.
    fn move_aside(&self, name: &str) -> Result {
        let mut place = self.path.join(EARLIER_FILES).join(name);
        while place.symlink_metadata().is_ok() {
            place.add_extension("earlier");
        }
        let path = self.path.join(name);
        let moved = fs::create_dir_all(folder_of(&place)).and_then(|()| fs::rename(&path, &place));
        moved.map_err(Error::io(&path))
    }
}
