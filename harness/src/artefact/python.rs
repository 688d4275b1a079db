//! What an engine in Python needs beside its script.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde::Deserialize;

#[derive(Deserialize)]
pub(super) struct Imports {
    pub modules: Vec<PathBuf>,
    /// As lines of a `requirements.txt`.
    pub packages: Vec<String>,
}

/// Asks the engine's own interpreter, which needs Python 3.10 for it.
pub(super) fn imports(interpreter: &Path, script: &Path) -> Option<Imports> {
    let mut command = Command::new(interpreter);
    command.args(["-c", include_str!("imports.py")]).arg(script);
    serde_json::from_slice(&command.output().ok()?.stdout).ok()
}
