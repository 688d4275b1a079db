//! `optbench run`.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anstream::eprintln;
use anyhow::Result;
use optbench_reports::file_stem;
use optbench_workloads::suite_names;

use super::report::draw;
use super::{Engines, print};
use crate::data::ToleranceOptions;
use crate::run::{Call, Existing, Filter, Job};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  optbench run bench
  optbench run features --data my-data.ttl
  optbench run my-suite.yaml --out runs/mine
  optbench run one-more-engine.yaml --out runs/mine --extend
  optbench run my-suite.yaml --out runs/mine --rerun --engine oxigraph --query q1.1")]
pub struct Options {
    #[arg(help = format!("A suite file, or a built-in suite: {}", Vec::from_iter(suite_names()).join(", ")))]
    suite: PathBuf,
    /// Measure on these files, this store or this generator, in place of the suite's data sets (repeatable)
    #[arg(long)]
    data: Vec<PathBuf>,
    #[command(flatten)]
    tolerance: ToleranceOptions,
    /// The run folder. An unfinished run in it resumes [default: a new folder in runs/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    filter: Filter,
    /// Measure the selection again, even where the folder has its samples
    #[arg(long, requires = "out")]
    rerun: bool,
    /// Add this suite's engines, queries, data sets or repetitions to the run in the folder
    #[arg(long, requires = "out", conflicts_with_all = ["rerun", "overwrite"])]
    extend: bool,
    /// Discard whatever run the folder holds
    #[arg(long, conflicts_with = "rerun")]
    overwrite: bool,
    /// Check the suite and show what would be measured, without starting an engine
    #[arg(long)]
    dry_run: bool,
}

pub fn run(options: &Options, engines: &Engines) -> Result<()> {
    let list = engines.list.as_deref();
    let call = Call::read(&options.suite, list, &options.data, options.filter.clone())?;
    let call = Call { tolerance: options.tolerance, ..call };
    let suite = call.suite(engines.registry)?;
    let existing = match (options.overwrite, options.rerun) {
        (true, _) => Existing::Overwrite,
        (_, true) => Existing::Rerun,
        _ if options.extend => Existing::Extend,
        _ => Existing::Keep,
    };
    let folder = options.out.clone().unwrap_or_else(|| {
        let name = options.suite.file_stem().unwrap_or_default().to_string_lossy();
        let now = humantime::format_rfc3339_seconds(SystemTime::now()).to_string();
        Path::new("runs").join(file_stem(&format!("{name}-{}", now.replace([':', 'Z'], ""))))
    });
    let job = Job::new(call, suite, &folder, existing, engines.registry)?;
    if options.dry_run {
        return print(&job.outline()?);
    }
    if job.measure()? == 0 {
        eprintln!(
            "{} already holds these samples. Measure them again with --rerun.",
            folder.display()
        );
    }
    draw(&folder)
}
