//! The files of a report, which are drawn in memory and then take the place of the last report's.

use std::fs;
use std::path::Path;

use optbench_output::{Folder, Kind};

use super::error::Result;
use super::manifest::Manifest;

pub const PAGE: &str = "report.html";
pub const PARQUET: &str = "measurements.parquet";

/// Each file is named by its path within the report's folder.
#[derive(Default)]
pub struct ReportFiles(Vec<(String, Vec<u8>)>);

impl ReportFiles {
    /// Adds a file, replacing any earlier one of this name.
    pub fn add(&mut self, name: impl Into<String>, contents: Vec<u8>) {
        let name = name.into();
        self.0.retain(|(earlier, _)| *earlier != name);
        self.0.push((name, contents));
    }

    pub fn publish(&self, folder: &Path, kind: Kind) -> Result {
        Ok(open(folder, kind)?.replace_all(&self.0)?)
    }
}

/// Fails if the folder has a file that a report may not replace, so that a run stops before
/// measuring.
pub fn ensure_room_for_report(folder: &Path, kind: Kind) -> Result {
    let folder = open(folder, kind)?;
    Ok([PAGE, PARQUET].iter().try_for_each(|name| folder.check(name))?)
}

/// Release 0.1 kept no record of a report's files. So in its folders, any file where it wrote
/// reports may be optbench's or the user's.
fn open(path: &Path, kind: Kind) -> Result<Folder> {
    let mut folder = Folder::open(path, kind)?;
    if folder.has_no_record() && holds_report(path) {
        let listed = ["figures", "tables"].into_iter().flat_map(|kind| {
            let entries = fs::read_dir(path.join(kind)).into_iter().flatten().flatten();
            entries.filter_map(move |entry| Some(format!("{kind}/{}", entry.file_name().to_str()?)))
        });
        let at_the_top = [PAGE, PARQUET, "claims.csv", "estimates.csv"].map(str::to_owned);
        for name in listed.chain(at_the_top).filter(|name| path.join(name).is_file()) {
            folder.inherit(&name)?;
        }
    }
    Ok(folder)
}

fn holds_report(folder: &Path) -> bool {
    let text = |name| fs::read_to_string(folder.join(name)).unwrap_or_default();
    text(PAGE).contains("initial-scale=1\">\n<title>optbench: ")
        || text("claims.csv").starts_with("paper,claim,section,")
        || folder.join(PARQUET).is_file() && Manifest::read(folder).is_ok()
}
