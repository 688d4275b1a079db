//! `optbench report` and `compare`, which only read run folders.

use std::path::Path;

use anyhow::Result;

use super::print;

pub fn report(folder: &Path) -> Result<()> {
    let report = optbench_reports::report(folder)?;
    print(&format!("{}\nReport: {}\n", report.text, report.page.display()))
}

/// Returns the number of regressions.
pub fn compare(old: &Path, new: &Path, tolerance_percent: u32) -> Result<usize> {
    let changes = optbench_reports::compare(old, new, 1.0 + f64::from(tolerance_percent) / 100.0)?;
    print(&changes.text).map(|()| changes.regressions)
}
