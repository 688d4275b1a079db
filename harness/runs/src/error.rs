//! What can go wrong with a run folder.

use std::path::{Path, PathBuf};

pub type Result<T = ()> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}: {cause}; check the path, its permissions and the free disk space", path.display())]
    Io { path: PathBuf, cause: std::io::Error },
    #[error("{}: this is not a run folder, since it has no run.json; name a folder that `optbench run` wrote", .0.display())]
    NotARun(PathBuf),
    #[error("{}: this run cannot be compared, since {cause}; run the same suite twice", path.display())]
    Incomparable { path: PathBuf, cause: String },
    #[error("{}: the file is damaged ({cause}); restore it, or run the suite into a new folder", path.display())]
    Damaged { path: PathBuf, cause: String },
    #[error(
        "{}: the run has format version {version}, which is newer than this optbench; upgrade optbench",
        path.display()
    )]
    Newer { path: PathBuf, version: u64 },
    #[error("{}: another optbench is writing this folder; wait for it, or choose another with --out", .0.display())]
    Busy(PathBuf),
    #[error(
        "{}: the folder holds a run with other {difference}; choose another folder with --out, replace that run with --overwrite, or add to it with `optbench run --extend`",
        path.display()
    )]
    Changed { path: PathBuf, difference: &'static str },
    #[error(transparent)]
    Output(#[from] optbench_output::Error),
    #[error("a figure could not be drawn: {0}")]
    Drawing(String),
    #[error("{}: {cause}", path.display())]
    Conflict { path: PathBuf, cause: String },
}

impl Error {
    pub fn io(path: &Path) -> impl FnOnce(std::io::Error) -> Self + '_ {
        |cause| Self::Io { path: path.to_owned(), cause }
    }

    pub fn damaged(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self::Damaged { path: path.to_owned(), cause: cause.to_string() }
    }
}
