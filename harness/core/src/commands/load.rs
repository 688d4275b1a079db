//! `optbench load`.

use std::path::PathBuf;

use anyhow::Result;
use optbench_output::{Folder, Kind};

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
    let data = Data::parse(&options.data, options.tolerance.get())?;
    let (folder, name) = Folder::of_file(&options.out, Kind::Data)?;
    folder
        .reading(data.files())
        .write_with(&name, |path| data.build(path, options.memory).map(drop))
}
