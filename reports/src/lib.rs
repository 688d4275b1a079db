//! The statistics, figures and pages that are made from run folders.
//!
//! This crate reads only what a run folder holds, so a report can be drawn again on any
//! machine without measuring. Each module uses only those above it:
//!
//! | Module | Job |
//! |---|---|
//! | `text` | Numbers and names as people read them |
//! | `results` | The samples of each query and engine, aggregated by polars |
//! | `figure`, `diagram` | Charts, drawn by plotters, and pictures of plans |
//! | `document` | Tables and pages, in each format |
//! | `run`, `estimates` | The report of a run, and that on estimators |
//! | `changes`, `repetition` | What differs between two runs on one machine, and on two |
//! | `reproduction` | A paper's figures, tables and claims |

mod changes;
mod diagram;
mod document;
mod estimates;
#[cfg(test)]
mod examples;
mod figure;

mod repetition;
mod reproduction;
mod results;
mod run;
mod text;

use std::path::Path;

pub use changes::{Aspect, Changes, Comparison, compare};
pub use diagram::{Graph, draw_graphs};
pub use document::{Block, Document, Report, Table, escape_markdown};
pub use estimates::{Estimates, Subquery};
pub use figure::{Axis, Figure, Panel, Point, Series};
pub use repetition::describe_repetition;
pub use reproduction::{Experiment as PaperExperiment, Facts, FurtherSamples, Paper};
pub use run::{check_figures, choose_figures};
pub use text::{Unit, bytes, count, duration, file_stem, ratio};

/// Draws the figures and the page of the run, or of the reproduced papers, in `folder`.
pub fn report(folder: &Path) -> Result<Report, optbench_runs::Error> {
    match reproduction::report(folder)? {
        Some(report) => Ok(report),
        None => run::report(folder, &results::Results::read(folder)?, None),
    }
}
