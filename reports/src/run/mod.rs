//! The report of one run: a page with figures and tables, and a summary for the terminal.

mod batches;
mod chosen;
mod clients;
mod curves;
mod estimators;
mod figures;
mod finding;
mod groups;
mod means;
mod orders;
mod page;
mod plans;
mod summary;
mod tables;
mod terminal;
#[cfg(test)]
mod tests;

use std::path::Path;

pub use chosen::{check_figures, choose_figures};
pub(crate) use chosen::{draw_figure, printed_text};
pub(crate) use summary::summarise;

use crate::document::Report;
use crate::results::Results;
use optbench_runs::{Error, Result};

/// Returns a sentence for each data set that says who wins.
pub(crate) fn headlines(results: &Results) -> Vec<String> {
    let summaries = summary::summarise(results).unwrap_or_default();
    summaries.iter().filter_map(|summary| finding::of(summary).into_iter().next()).collect()
}

/// `home` is the title of the page in the folder above, if the run is a part of that.
pub(crate) fn report(folder: &Path, results: &Results, home: Option<&str>) -> Result<Report> {
    let summaries = summary::summarise(results).map_err(|cause| Error::damaged(folder, cause))?;
    let page = page::write(folder, results, &summaries, home)?;
    let mut text = summaries.iter().map(terminal::render).collect::<Vec<_>>().join("\n");
    text.extend(results.notices().iter().map(|notice| format!("\n{notice}\n")));
    text.extend(results.absences().map(|absences| format!("\n{absences}\n")));
    text.extend(results.gaps().map(|gaps| format!("\n{gaps}\n")));
    text.extend(
        chosen::unknown_measure_warning(&results.manifest.figures, &summaries)
            .map(|warning| format!("\n{warning}\n")),
    );
    Ok(Report { text, page })
}
