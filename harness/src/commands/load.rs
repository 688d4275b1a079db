//! `optbench load`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use optbench_store::Store;

use crate::data::{Data, ToleranceOptions};
use crate::suite::parse_size;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  optbench load dumps/ --lenient --out dbpedia.store
  optbench load lubm:500 --out lubm-500.store")]
pub struct Options {
    /// RDF files, folders of them, or a generator such as lubm:13
    #[arg(required = true)]
    data: Vec<PathBuf>,
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    #[command(flatten)]
    tolerance: ToleranceOptions,
    /// Spill to the output's folder beyond this [default: a quarter of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<u64>,
}

pub fn load(options: &Options) -> Result<()> {
    let out = &options.out;
    let is_free = out.metadata().map_or(true, |metadata| metadata.is_file() && metadata.len() == 0);
    ensure!(
        is_free || Store::is_store_file(out),
        "{}: this exists and is not a store; remove it, or choose another --out",
        out.display()
    );
    Data::parse(&options.data, options.tolerance.get())?.build(out, options.memory).map(drop)
}
