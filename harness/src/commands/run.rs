//! `optbench run`.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anstream::eprintln;
use anyhow::{Result, ensure};
use optbench_reports::{bytes, duration, file_stem};

use super::report::report;
use super::{Engines, print};
use crate::run::{self, Existing, Filter, Selection};
use crate::suite::Suite;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  optbench run bench
  optbench run features --data my-data.ttl
  optbench run my-suite.yaml --out runs/mine
  optbench run my-suite.yaml --out runs/mine --rerun --engine oxigraph --query q1.1")]
pub struct Options {
    /// A suite file, or a built-in suite: bench, watdiv, bsbm, sp2bench or features
    suite: PathBuf,
    /// Measure on these files, this store or this generator, in place of the suite's data sets (repeatable)
    #[arg(long)]
    data: Vec<PathBuf>,
    /// The run folder. An unfinished run in it resumes [default: a new folder in runs/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    filter: Filter,
    /// Measure the selection again, even where the folder has its samples
    #[arg(long, requires = "out")]
    rerun: bool,
    /// Discard whatever run the folder holds
    #[arg(long, conflicts_with = "rerun")]
    overwrite: bool,
    /// Check the suite and show what would be measured, without starting an engine
    #[arg(long)]
    dry_run: bool,
}

pub fn run(options: &Options, engines: &Engines) -> Result<()> {
    let suite =
        Suite::load(&options.suite, &options.data, engines.list.as_deref(), engines.registry)?;
    let selection = options.filter.select(&suite)?;
    if options.dry_run {
        return print(&describe(&suite, &selection));
    }
    ensure!(
        selection.cells(&suite) > 0,
        "nothing is left to measure; select engines that are installed, and queries that are for them"
    );
    if cfg!(debug_assertions) {
        eprintln!("This is a debug build, whose times mean little. Build with --release.");
    }
    let folder = options.out.clone().unwrap_or_else(|| {
        let now = humantime::format_rfc3339_seconds(SystemTime::now()).to_string();
        Path::new("runs").join(file_stem(&format!(
            "{}-{}",
            suite.name,
            now.replace([':', 'Z'], "")
        )))
    });
    let existing = match (options.overwrite, options.rerun) {
        (true, _) => Existing::Overwrite,
        (_, true) => Existing::Rerun,
        _ => Existing::Keep,
    };
    if run::measure(&suite, &selection, &folder, existing, &|| Ok(Vec::new()))? == 0 {
        eprintln!(
            "{} already holds these samples. Measure them again with --rerun.",
            folder.display()
        );
    }
    report(&folder)
}

fn describe(suite: &Suite, selection: &Selection) -> String {
    let list = |chosen: &[usize], name: &dyn Fn(usize) -> String| {
        chosen.iter().map(|&index| name(index)).collect::<Vec<_>>().join(", ")
    };
    let (settings, cells) = (&suite.settings, selection.cells(suite));
    format!(
        "data sets: {}\nqueries:   {}\nengines:   {}\nanswers:   {}\nlimits:    {} and {} per run\nsamples:   {}, after {} warm-ups\n",
        list(&selection.datasets, &|index| suite.datasets[index].name.clone()),
        list(&selection.tasks, &|index| suite.tasks[index].name.clone()),
        list(&selection.engines, &|index| suite.engines[index].name.clone()),
        format!("{:?}", settings.answers).to_lowercase(),
        duration(settings.timeout_ns as f64),
        bytes(settings.memory_bytes),
        cells * settings.repetitions as usize,
        cells * settings.warmups as usize,
    )
}
