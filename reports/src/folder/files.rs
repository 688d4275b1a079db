//! The three files of a run, read and written whole or a row at a time.

use std::fs::{self, OpenOptions};
use std::io::{ErrorKind, Write};
use std::path::Path;

use csv::StringRecord;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::error::{Error, Result};
use super::manifest::{FORMAT_VERSION, Manifest};
use super::measurement::{Measurement, Opening};
use super::migration::migrate;

pub(crate) const MANIFEST: &str = "run.json";
pub(crate) const MEASUREMENTS: &str = "measurements.csv";
pub(super) const OPENINGS: &str = "openings.csv";

/// How the names of a report's files start. The number of a data set follows.
const EXHIBITS: [&str; 15] = [
    "time",
    "medians",
    "rows",
    "sweep",
    "batches",
    "summary",
    "speedups",
    "failures",
    "unchecked",
    "openings",
    "groups",
    "throughput",
    "latency",
    "load",
    "estimates",
];

fn to_csv<T: Serialize>(rows: &[T], has_header: bool, path: &Path) -> Result<Vec<u8>> {
    let mut writer = csv::WriterBuilder::new().has_headers(has_header).from_writer(Vec::new());
    let written = rows.iter().try_for_each(|row| writer.serialize(row));
    written.map_err(|error| Error::damaged(path, error))?;
    writer.into_inner().map_err(|error| Error::damaged(path, error))
}

pub(super) fn write_rows<T: Serialize + Default>(path: &Path, rows: &[T]) -> Result {
    // The header comes only with a row.
    let mut text = to_csv(&[T::default()], true, path)?;
    text.truncate(text.iter().position(|&byte| byte == b'\n').map_or(0, |end| end + 1));
    text.extend(to_csv(rows, false, path)?);
    replace(path, &text)
}

pub(super) fn append<T: Serialize>(path: &Path, rows: &[T]) -> Result {
    let lines = to_csv(rows, false, path)?;
    OpenOptions::new()
        .append(true)
        .open(path)
        .and_then(|mut file| file.write_all(&lines))
        .map_err(Error::io(path))
}

/// Writes a file whole or not at all.
pub(crate) fn replace(path: &Path, contents: &[u8]) -> Result {
    let partial = path.with_extension("partial");
    fs::write(&partial, contents).and_then(|()| fs::rename(&partial, path)).map_err(Error::io(path))
}

pub(crate) fn write_json(path: &Path, value: &impl Serialize) -> Result {
    replace(path, &serde_json::to_vec_pretty(value).map_err(|error| Error::damaged(path, error))?)
}

/// Refuses a file whose `format_version` is above `newest`.
pub(crate) fn read_json<T: DeserializeOwned>(path: &Path, newest: u64) -> Result<T> {
    let text = fs::read(path).map_err(Error::io(path))?;
    let json: serde_json::Value =
        serde_json::from_slice(&text).map_err(|error| Error::damaged(path, error))?;
    match json["format_version"].as_u64() {
        Some(version) if version > newest => Err(Error::Newer { path: path.to_owned(), version }),
        _ => serde_json::from_value(json).map_err(|error| Error::damaged(path, error)),
    }
}

impl Manifest {
    /// That of the run in `folder`.
    pub fn read(folder: &Path) -> Result<Self> {
        read_manifest(folder)
    }
}

pub(crate) fn read_manifest(folder: &Path) -> Result<Manifest> {
    read_json(&folder.join(MANIFEST), FORMAT_VERSION).map_err(|error| match error {
        Error::Io { cause, .. } if cause.kind() == ErrorKind::NotFound => {
            Error::NotARun(folder.to_owned())
        }
        other => other,
    })
}

pub(crate) fn read_measurements(folder: &Path) -> Result<Vec<Measurement>> {
    let (columns, mut samples) = read_rows(&folder.join(MEASUREMENTS))?;
    migrate(&columns, &mut samples);
    Ok(samples)
}

pub(crate) fn read_openings(folder: &Path) -> Result<Vec<Opening>> {
    Ok(read_rows(&folder.join(OPENINGS))?.1)
}

/// The header and the rows. A last line without its line feed was being written when the run stopped.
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

/// Removes what a report has put into `figures` and `tables`, where users may have files too.
pub(super) fn remove_exhibits(folder: &Path) -> Result {
    let is_exhibit = |name: &str| {
        matches!(name.split('-').collect::<Vec<_>>()[..],
            [kind, number, _, ..] if EXHIBITS.contains(&kind) && number.parse::<u32>().is_ok())
    };
    let listings = ["figures", "tables"].map(|name| fs::read_dir(folder.join(name)));
    let entries = listings.into_iter().flatten().flatten().flatten();
    entries
        .filter(|entry| is_exhibit(&entry.file_name().to_string_lossy()))
        .try_for_each(|entry| fs::remove_file(entry.path()).map_err(Error::io(&entry.path())))
}
