//! Reads users' text files and folders, with errors that name the remedy.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};

/// Of a suite, or a file of queries.
const MAX_FILE_BYTES: u64 = 64 << 20;

/// A folder's entries in the order of their names.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries =
        fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<_> =
        entries.map_err(|cause| anyhow!("{}: {cause}; check the path", folder.display()))?;
    paths.sort();
    Ok(paths)
}

/// A text file's contents, without a byte-order mark.
pub fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    fs::File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|cause| anyhow!("{}: {cause}; check the path", path.display()))?;
    ensure!(
        bytes.len() as u64 <= MAX_FILE_BYTES,
        "{}: the file is larger than {} MiB; split it",
        path.display(),
        MAX_FILE_BYTES >> 20
    );
    let text = String::from_utf8(bytes).map_err(|error| {
        let line = 1 + error.as_bytes()[..error.utf8_error().valid_up_to()]
            .iter()
            .filter(|&&byte| byte == b'\n')
            .count();
        anyhow!("{}, line {line}: the file is not UTF-8; save it as UTF-8", path.display())
    })?;
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}
