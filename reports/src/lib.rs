//! Run folders, and the statistics, figures and page that are made from them.
//!
//! This crate reads only what a run folder holds, so a report can be drawn again on any
//! machine without measuring.

mod batches;
mod changes;
mod columnar;
mod diagram;
mod document;
mod error;
mod figure;
mod folder;
mod html;
mod manifest;
mod measurement;
mod page;
mod reproduction;
mod results;
mod run_figures;
mod run_tables;
mod statistics;
mod summary;
mod terminal;
mod text;

use std::path::{Path, PathBuf};

pub use changes::{Changes, compare};
pub use diagram::{Graph, draw_graphs};
pub use document::{Block, Document, Table};
pub use error::Error;
pub use figure::{Axis, Figure, Panel, Point, Series, Unit};
pub use folder::{FORMAT_VERSION, RunFolder};
pub use manifest::{
    Answers, DatasetRecord, EngineRecord, Experiment, Manifest, QueryRecord, Settings, Sweep,
    TaskRecord, Verify,
};
pub use measurement::{Evidence, Measurement, Opening, Stage, Status, Totals};
pub use reproduction::{Experiment as PaperExperiment, Facts, Paper};
pub use text::{bytes, count, duration, file_stem, ratio};

/// What [`report`] made.
#[non_exhaustive]
pub struct Report {
    /// The summary, as tables for a terminal.
    pub text: String,
    pub page: PathBuf,
}

/// Draws the figures and the page of the run, or of the reproduced papers, in `folder`.
pub fn report(folder: &Path) -> Result<Report, Error> {
    if let Some(report) = reproduction::report(folder)? {
        return Ok(report);
    }
    let (manifest, samples) = (folder::read_manifest(folder)?, folder::read_measurements(folder)?);
    columnar::write(folder, &samples)?;
    let summaries = summary::summarise(folder, &manifest, &samples)?;
    let results = results::Results::new(manifest, samples);
    let (gaps, manifest) = (results.gaps(), results.manifest);
    let page = page::write(
        folder,
        &manifest,
        &summaries,
        &folder::read_openings(folder)?,
        gaps.as_deref(),
    )?;
    let mut text = terminal::render(&manifest, &summaries);
    text.extend(gaps.map(|gaps| format!("\n{gaps}\n")));
    Ok(Report { text, page })
}
