//! Run folders, and the statistics, figures and page that are made from them.
//!
//! This crate reads only what a run folder holds, so a report can be drawn again on any
//! machine without measuring.

mod diagram;
mod error;
mod figure;
mod folder;
mod manifest;
mod measurement;
mod page;
mod statistics;
mod summary;
mod terminal;
mod text;

use std::path::{Path, PathBuf};

pub use diagram::{Graph, draw_graphs};
pub use error::Error;
pub use folder::{FORMAT_VERSION, RunFolder};
pub use manifest::{
    Answers, DatasetRecord, EngineRecord, Experiment, Manifest, QueryRecord, Settings, TaskRecord,
};
pub use measurement::{Evidence, Measurement, Opening, Status, Totals};
pub use text::{bytes, duration, file_stem};

/// What [`report`] made.
#[non_exhaustive]
pub struct Report {
    /// The summary, as tables for a terminal.
    pub text: String,
    pub page: PathBuf,
}

/// Draws the figures and the page of the run in `folder`.
pub fn report(folder: &Path) -> Result<Report, Error> {
    let manifest = folder::read_manifest(folder)?;
    let summaries = summary::summarise(folder, &manifest)?;
    let figures = figure::draw_all(&summaries, &manifest, &folder.join("figures"))?;
    let page = folder.join("report.html");
    let html = page::render(&manifest, &summaries, &figures, &folder::read_openings(folder)?);
    std::fs::write(&page, html).map_err(Error::io(&page))?;
    Ok(Report { text: terminal::render(&manifest, &summaries), page })
}
