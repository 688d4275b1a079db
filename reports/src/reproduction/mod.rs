//! A paper's experiments, exhibits and claims, and the report that is drawn from their runs.
//!
//! A paper's folder holds `paper.json`, and a run folder or a `facts.json` for each experiment.

mod claims;
mod exhibit;
mod kinds;
mod pages;
mod paper;
mod verdicts;

pub(crate) use pages::report;
pub use paper::{Experiment, Facts, Paper};
