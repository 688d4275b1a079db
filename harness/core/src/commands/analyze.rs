//! `optbench analyze`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;

use super::print;
use crate::data::{Data, ToleranceOptions};
use crate::queries::Prefixes;
use crate::suite::parse_duration;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  optbench analyze access.log.gz --out analysis
  optbench analyze be-tree-lubm --data lubm:1")]
pub struct Options {
    /// Files with a query, a web server's request or WDBench's `id,pattern` on each line; query files; built-in sets
    #[arg(required = true, value_name = "LOG")]
    logs: Vec<PathBuf>,
    /// A prefix that the queries need not declare, beside DBpedia's (repeatable)
    #[arg(long = "prefix", value_name = "NAME=IRI", value_parser = Prefixes::parse_one)]
    prefixes: Vec<Prefixes>,
    /// Also measure how OPT+ grows each answer on this data (repeatable)
    #[arg(long)]
    data: Vec<PathBuf>,
    #[command(flatten)]
    tolerance: ToleranceOptions,
    /// The time that one query may take on the data
    #[arg(long, default_value = "10s", value_parser = parse_duration)]
    timeout: Duration,
    /// Also write a page, figures and tables into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn analyze(options: &Options) -> Result<()> {
    options
        .out
        .as_deref()
        .map(|folder| {
            optbench_runs::ensure_room_for_report(folder, optbench_output::Kind::Analysis)
        })
        .transpose()?;
    let store = (!options.data.is_empty())
        .then(|| Data::parse(&options.data, options.tolerance.get())?.open_file())
        .transpose()?;
    let document = crate::analyze::analyze(
        &options.logs,
        &options.prefixes.iter().fold(Prefixes::default(), Prefixes::with),
        store.as_ref().map(|store| (store, options.timeout)),
    )?;
    print(&document.to_text())?;
    match &options.out {
        Some(folder) => print(&format!("\nReport: {}\n", document.save(folder)?.display())),
        None => Ok(()),
    }
}
