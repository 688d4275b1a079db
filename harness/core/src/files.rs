//! Reads and writes users' files and folders, with errors that name the remedy.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use encoding_rs_io::DecodeReaderBytesBuilder;
use optbench_output::folder_of;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};

/// The largest suite or file of queries that is read.
const MAX_FILE_BYTES: u64 = 64 << 20;

fn unreadable(path: &Path) -> impl FnOnce(std::io::Error) -> anyhow::Error {
    move |cause| anyhow!("{}: {cause}; check the path", path.display())
}

/// A folder's entries in the order of their names, with `q2` before `q10`.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries =
        fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<_> = entries.map_err(unreadable(folder))?;
    paths.sort_by_cached_key(|path| (padded(&path.to_string_lossy()), path.clone()));
    Ok(paths)
}

/// The text with all its numbers at one width.
pub fn padded(text: &str) -> Vec<u8> {
    let parts = text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
    let pad = |part: &[u8]| {
        let zeros = if part[0].is_ascii_digit() { 20usize.saturating_sub(part.len()) } else { 0 };
        [&[b'0'; 20][..zeros], part].concat()
    };
    parts.flat_map(pad).collect()
}

/// A text file's contents, from UTF-8 or UTF-16, without a byte-order mark.
pub fn read_text(path: &Path) -> Result<String> {
    decode(File::open(path).map_err(unreadable(path))?, path)
}

/// Reads any input as [`read_text`] reads a file. Errors call it `path`.
pub fn decode(input: impl Read, path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let decoder = DecodeReaderBytesBuilder::new().utf8_passthru(true).build(input);
    let outcome = decoder.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes);
    outcome.map_err(unreadable(path))?;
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

/// Reads a file of our own, unless its `format_version` is above `newest`.
pub fn read_json<T: DeserializeOwned>(path: &Path, newest: u64) -> Result<T> {
    let damaged = |cause| anyhow!("{}: the file is damaged ({cause}); restore it", path.display());
    let json: serde_json::Value = serde_json::from_str(&read_text(path)?).map_err(damaged)?;
    let version = json["format_version"].as_u64().unwrap_or_default();
    ensure!(
        version <= newest,
        "{}: it has format version {version}, which is newer than this optbench; upgrade optbench",
        path.display()
    );
    serde_json::from_value(json).map_err(damaged)
}

pub fn sha256(path: &Path) -> Result<String> {
    let digest = || {
        let (mut file, mut hasher) =
            (BufReader::with_capacity(1 << 20, File::open(path)?), Sha256::new());
        while let read @ [_, ..] = file.fill_buf()? {
            hasher.update(read);
            let length = read.len();
            file.consume(length);
        }
        std::io::Result::Ok(hex::encode(hasher.finalize()))
    };
    digest().with_context(|| format!("{}: the file cannot be read", path.display()))
}

/// Resolves the path's folder. A link keeps its own name, which says what kind of file it is.
pub fn absolute(path: &Path) -> Result<PathBuf> {
    let resolved = match path.file_name() {
        Some(name) => folder_of(path).canonicalize().map(|folder| folder.join(name)),
        None => path.canonicalize(),
    };
    resolved.map_err(unreadable(path))
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_in_names_sort_by_value() {
        assert!(["q1.9", "q1.10", "q2", "q10", "r"].map(super::padded).is_sorted());
    }
}
