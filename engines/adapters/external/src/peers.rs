//! Where the peers are installed, and the installer.

use std::path::PathBuf;
use std::process::Command;

use include_dir::{Dir, include_dir};
use optbench_api::{Error, Result};

static SOURCES: Dir = include_dir!("$CARGO_MANIFEST_DIR/../peers");

pub const NAMES: [&str; 5] = ["virtuoso", "jena", "sophia", "duckdb", "spark"];

/// Apart from the cache of stores, so that clearing that one uninstalls nothing.
fn folder() -> PathBuf {
    let chosen = std::env::var_os("OPTBENCH_PEERS").filter(|folder| !folder.is_empty());
    let default = || dirs::data_dir().unwrap_or_else(std::env::temp_dir).join("optbench/peers");
    let folder = chosen.map_or_else(default, PathBuf::from);
    std::path::absolute(&folder).unwrap_or(folder)
}

pub(crate) fn jena() -> PathBuf {
    folder().join("jena")
}

pub(crate) fn sophia() -> PathBuf {
    folder().join("sophia/release/sophia-worker")
}

/// The interpreter of the environment that holds DuckDB and Spark.
pub fn python() -> PathBuf {
    folder().join("python/bin/python")
}

pub fn has_python_peer(name: &str) -> bool {
    folder().join("python").join(format!("has-{name}")).exists()
}

/// The text of a file in the repository's `peers` folder.
pub fn source(name: &str) -> &'static str {
    SOURCES.get_file(name).and_then(|file| file.contents_utf8()).unwrap_or_default()
}

/// Installs the peers that `names` lists.
pub fn install(names: &[String]) -> Result {
    let (folder, sources) = (folder(), folder().join("sources"));
    let status =
        std::fs::create_dir_all(&sources).and_then(|()| SOURCES.extract(&sources)).and_then(|()| {
            Command::new("bash").arg(sources.join("install.sh")).arg(&folder).args(names).status()
        });
    match status {
        Ok(status) if status.success() => Ok(()),
        Ok(_) => Err(Error::failed("the installation failed, for the reason above")),
        Err(cause) => Err(Error::Failed(format!(
            "{}: {cause}; set OPTBENCH_PEERS to another folder",
            folder.display()
        ))),
    }
}
