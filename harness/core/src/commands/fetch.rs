//! `optbench fetch`.

use std::path::PathBuf;

use anyhow::Result;
use optbench_reports::bytes;

use super::print;
use crate::downloads::{Download, Transfers};
use crate::suite::{Parsed, Suite};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  optbench fetch wdbench\n  optbench fetch wdbench --only-queries"
)]
pub struct Options {
    /// A suite file, or a built-in suite
    suite: PathBuf,
    /// Leave out its data, for a run with --data
    #[arg(long)]
    only_queries: bool,
    /// Only say what would be downloaded
    #[arg(long)]
    dry_run: bool,
}

pub fn fetch(options: &Options) -> Result<()> {
    let parsed = Parsed::suite(&options.suite, &Suite::text_at(&options.suite)?)?;
    let data = parsed.data_downloads.iter().filter(|_| !options.only_queries);
    let all: Vec<&Download> = data.chain(&parsed.query_downloads).collect();
    let missing: Vec<&Download> =
        all.iter().copied().filter(|download| download.fetched().is_none()).collect();
    if missing.is_empty() {
        return print(if all.is_empty() {
            "The suite names no download.\n"
        } else {
            "The cache has all of the suite's downloads.\n"
        });
    }

    let (transfers, mut total) = (Transfers::new()?, 0);
    for of_licence in missing.chunk_by(|a, b| a.licence == b.licence) {
        let licence = of_licence[0].licence.as_deref().unwrap_or("not stated in the suite");
        print(&format!("Licence: {}\n", licence.replace(char::is_control, " ")))?;
        for download in of_licence {
            let size = if options.dry_run { download.bytes } else { transfers.size(download) };
            total += size.unwrap_or(0);
            print(&format!(
                "{:>12}  {}\n",
                size.map_or("unknown size".to_owned(), bytes),
                transfers.address(download)
            ))?;
        }
    }
    print(&format!("{:>12}  in all\n", bytes(total)))?;
    if options.dry_run {
        return Ok(());
    }
    // A suite may name one file twice.
    for download in missing.iter().filter(|download| download.fetched().is_none()) {
        let digest = transfers.fetch(download)?;
        if download.sha256.is_none() {
            print(&format!(
                "Recorded for {}, to put into the suite:\n  sha256: {digest}\n",
                download.url
            ))?;
        }
    }
    print(&format!("Fetched. Go on with `optbench run {}`.\n", options.suite.display()))
}
