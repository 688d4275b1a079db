//! What can go wrong when loading or opening a store.

use std::io;
use std::path::{Path, PathBuf};

pub(crate) type Result<T = ()> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}: {cause}; {}", path.display(), remedy(cause))]
    Io { path: PathBuf, cause: io::Error },
    #[error("{}, line {line}: {cause}; {remedy}", path.display())]
    Syntax { path: PathBuf, line: u64, cause: String, remedy: &'static str },
    /// The file is not in a format that can be loaded.
    #[error("{}: {cause}", path.display())]
    Format { path: PathBuf, cause: String },
    #[error("{}: the store is {cause}; build it again with `optbench load`", path.display())]
    Damaged { path: PathBuf, cause: &'static str },
    #[error(
        "{}: the store has format version {version}, and this optbench reads up to {}; upgrade optbench",
        path.display(),
        crate::FORMAT_VERSION
    )]
    Newer { path: PathBuf, version: u32 },
    #[error("the data has more than 2^32 {0}, which a store cannot hold; load a part of it")]
    TooLarge(&'static str),
}

impl Error {
    pub(crate) fn io(path: &Path) -> impl FnOnce(io::Error) -> Self + '_ {
        |cause| Self::Io { path: path.to_owned(), cause }
    }
}

fn remedy(cause: &io::Error) -> &'static str {
    match cause.kind() {
        io::ErrorKind::NotFound => "check the path",
        io::ErrorKind::PermissionDenied => "check its permissions",
        io::ErrorKind::StorageFull => "free some disk space",
        io::ErrorKind::Unsupported => "unpack it first",
        io::ErrorKind::UnexpectedEof | io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput => {
            "the file is cut short or damaged, so fetch it again"
        }
        _ => "check the file and its disk",
    }
}
