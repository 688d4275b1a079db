//! Writes optbench's files, and changes no others.
//!
//! A [`Folder`] keeps a `record` of what optbench has written into it. It replaces or removes a file
//! only if the record lists it as the same [`Kind`] of output, the file has not changed since, and the
//! command does not read it. Every file appears whole or not at all, as a [`PartialFile`].
//!
//! Indexes and the cache need no record, since their contents or names show what they are.

mod folder;
mod partial;
mod record;
#[cfg(test)]
mod tests;

use std::io;
use std::path::{Component, Path, PathBuf};

pub use folder::{EARLIER_FILES, Folder, Output};
pub use partial::{PartialFile, folder_of};
pub use record::{Kind, RECORD};

pub type Result<T = ()> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}: {cause}; check the path, its permissions and the free disk space", path.display())]
    Io { path: PathBuf, cause: io::Error },
    /// Writing would destroy a file that is not optbench's to replace.
    #[error("{}: {cause}, so it is not replaced; move or delete it, or choose another --out", path.display())]
    Refused { path: PathBuf, cause: &'static str },
}

impl Error {
    fn io(path: &Path) -> impl FnOnce(io::Error) -> Self + '_ {
        |cause| Self::Io { path: path.to_owned(), cause }
    }
}

/// Whether a path stays below the folder that it starts from.
pub fn is_inside(path: impl AsRef<Path>) -> bool {
    path.as_ref().components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
}
