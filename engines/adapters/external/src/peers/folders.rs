//! Where peers are installed, and the files that they are built from.

use std::path::PathBuf;

use include_dir::{Dir, include_dir};

pub(super) static SOURCES: Dir = include_dir!("$CARGO_MANIFEST_DIR/../peers");

/// Apart from the cache of stores, so that clearing that one uninstalls nothing.
pub fn root() -> PathBuf {
    let chosen = std::env::var_os("OPTBENCH_PEERS").filter(|folder| !folder.is_empty());
    let default = || dirs::data_dir().unwrap_or_else(std::env::temp_dir).join("optbench/peers");
    let folder = chosen.map_or_else(default, PathBuf::from);
    std::path::absolute(&folder).unwrap_or(folder)
}

/// The virtual environment that all peers from PyPI share.
pub(super) fn python_environment() -> PathBuf {
    root().join("python")
}

/// The interpreter of the environment that holds the peers from PyPI.
pub fn python() -> PathBuf {
    python_environment().join("bin/python")
}

pub(super) fn python_marker(peer: &str) -> PathBuf {
    python_environment().join(format!("has-{peer}"))
}

pub(super) fn has_python_peer(name: &str) -> bool {
    python_marker(name).exists()
}

/// The text of a file in the repository's `peers` folder.
pub fn source(name: &str) -> &'static str {
    SOURCES.get_file(name).and_then(|file| file.contents_utf8()).unwrap_or_default()
}
