//! A paper's experiments, exhibits and claims, and the report that is drawn from their runs.
//!
//! A paper's folder holds `paper.json`, and a run folder or a `facts.json` for each experiment.

mod card;
mod claims;
mod evidence;
mod judgement;
mod pages;
mod paper;
mod paper_data;
mod sampling;
#[cfg(test)]
mod tests;
mod trend;
mod verdicts;

pub(crate) use pages::report;
pub use paper::{Experiment, Facts, Paper};
pub use sampling::FurtherSamples;
