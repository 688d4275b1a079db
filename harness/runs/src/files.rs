//! The three files of a run, read and written whole or a row at a time.

use std::fs::{self, OpenOptions};
use std::io::{ErrorKind, Write};
use std::path::Path;

use csv::StringRecord;
use optbench_output::PartialFile;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::error::{Error, Result};
use super::manifest::{FORMAT_VERSION, Manifest};
use super::measurement::{Measurement, Opening};
use super::migration::migrate;

pub const MANIFEST: &str = "run.json";
pub const MEASUREMENTS: &str = "measurements.csv";
pub(super) const OPENINGS: &str = "openings.csv";

/// The harness writes this file beside the run's other files.
pub const SOURCES: &str = "sources.json";

fn to_csv<T: Serialize>(rows: &[T], has_header: bool, path: &Path) -> Result<Vec<u8>> {
    let mut writer = csv::WriterBuilder::new().has_headers(has_header).from_writer(Vec::new());
    let written = rows.iter().try_for_each(|row| writer.serialize(row));
    written.map_err(|error| Error::damaged(path, error))?;
    writer.into_inner().map_err(|error| Error::damaged(path, error))
}

fn header<T: Serialize + Default>(path: &Path) -> Result<Vec<u8>> {
    // The header comes only with a row.
    let mut text = to_csv(&[T::default()], true, path)?;
    text.truncate(text.iter().position(|&byte| byte == b'\n').map_or(0, |end| end + 1));
    Ok(text)
}

pub(super) fn write_rows<T: Serialize + Default>(path: &Path, rows: &[T]) -> Result {
    ensure_known_columns::<T>(path)?;
    replace(path, &[header::<T>(path)?, to_csv(rows, false, path)?].concat())
}

pub(super) fn append<T: Serialize>(path: &Path, rows: &[T]) -> Result {
    let lines = to_csv(rows, false, path)?;
    OpenOptions::new()
        .append(true)
        .open(path)
        .and_then(|mut file| file.write_all(&lines))
        .map_err(Error::io(path))
}

fn replace(path: &Path, contents: &[u8]) -> Result {
    PartialFile::write(path, contents).map_err(Error::io(path))
}

pub fn write_json(path: &Path, value: &impl Serialize) -> Result {
    replace(path, &serde_json::to_vec_pretty(value).map_err(|error| Error::damaged(path, error))?)
}

/// Refuses a file whose `format_version` is above `newest`.
pub fn read_json<T: DeserializeOwned>(path: &Path, newest: u64) -> Result<T> {
    let text = fs::read(path).map_err(Error::io(path))?;
    let json: serde_json::Value =
        serde_json::from_slice(&text).map_err(|error| Error::damaged(path, error))?;
    match json["format_version"].as_u64() {
        Some(version) if version > newest => Err(Error::Newer { path: path.to_owned(), version }),
        _ => serde_json::from_value(json).map_err(|error| Error::damaged(path, error)),
    }
}

impl Manifest {
    /// Reads the manifest of the run in `folder`.
    pub fn read(folder: &Path) -> Result<Self> {
        read_json(&folder.join(MANIFEST), FORMAT_VERSION).map_err(|error| match error {
            Error::Io { cause, .. } if cause.kind() == ErrorKind::NotFound => {
                Error::NotARun(folder.to_owned())
            }
            other => other,
        })
    }
}

pub fn read_measurements(folder: &Path) -> Result<Vec<Measurement>> {
    let path = folder.join(MEASUREMENTS);
    // The report would take the place of the last copy of the samples.
    if !path.exists() && folder.join(super::PARQUET).exists() {
        let cause = "it is missing, and measurements.parquet has the last copy of its samples";
        return Err(Error::damaged(&path, cause));
    }
    let (columns, mut samples) = read_rows(&path)?;
    migrate(&columns, &mut samples);
    Ok(samples)
}

pub fn read_openings(folder: &Path) -> Result<Vec<Opening>> {
    Ok(read_rows(&folder.join(OPENINGS))?.1)
}

/// Reads the header and the rows. A last line without a line feed is dropped, since the run stopped
/// while writing it.
fn read_rows<T: DeserializeOwned>(path: &Path) -> Result<(StringRecord, Vec<T>)> {
    let text = match fs::read(path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Vec::new(),
        other => other.map_err(Error::io(path))?,
    };
    let whole = &text[..text.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1)];
    let damaged = |error| Error::damaged(path, error);
    let mut reader = csv::Reader::from_reader(whole);
    let columns = reader.headers().map_err(damaged)?.clone();
    let rows = reader.into_deserialize().collect::<csv::Result<_>>().map_err(damaged)?;
    Ok((columns, rows))
}

/// Fails if a new run would replace a file that optbench did not write. A run's files change with
/// each sample, so no digest records them. They count as optbench's if the manifest is readable.
pub(super) fn ensure_room_for_run(folder: &Path) -> Result {
    let names = [MANIFEST, MEASUREMENTS, OPENINGS, SOURCES];
    let paths = names.map(|name| folder.join(name));
    match paths.into_iter().find(|path| path.symlink_metadata().is_ok()) {
        Some(path) if Manifest::read(folder).is_err() => {
            let cause = "it belongs to no run that this optbench can read";
            Err(optbench_output::Error::Refused { path, cause }.into())
        }
        _ => Ok(()),
    }
}

/// Refuses a file with a column of the user's, which writing it again would drop.
fn ensure_known_columns<T: Serialize + Default>(path: &Path) -> Result {
    let Ok(mut reader) = csv::Reader::from_path(path) else { return Ok(()) };
    let known = String::from_utf8_lossy(&header::<T>(path)?).into_owned();
    let is_known = |column: &str| known.trim_end().split(',').any(|name| name == column);
    match reader.headers().is_ok_and(|columns| !columns.iter().all(is_known)) {
        true => {
            let cause = "it has a column that optbench did not write";
            Err(optbench_output::Error::Refused { path: path.to_owned(), cause }.into())
        }
        false => Ok(()),
    }
}

/// Makes a name safe as a file name on any system. A hash replaces the middle of a long name.
pub fn file_stem(name: &str) -> String {
    let safe = |c: char| if c.is_alphanumeric() || "._-".contains(c) { c } else { '-' };
    let mut stem: Vec<char> = name.chars().map(safe).collect();
    if stem.len() > 60 {
        let hash = format!("-{:08x}-", xxhash_rust::xxh3::xxh3_64(name.as_bytes()) >> 32);
        stem.splice(30..stem.len() - 20, hash.chars());
    }
    stem.into_iter().skip_while(|c| ".-".contains(*c)).collect()
}
