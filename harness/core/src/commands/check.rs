//! `optbench check`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;

use super::{EngineOptions, Engines, print};
use crate::check::{RandomOptions, Rig, Tally, check_paths, check_random};
use crate::suite::parse_duration;

const DEFAULT_RANDOM_QUERIES: u64 = 2000;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  optbench check --engine betree:variant=tt,force=true
  optbench check --engine oxigraph --random 100000
  optbench check --engine betree rdf-tests/sparql my-cases/")]
pub struct Options {
    #[command(flatten)]
    engine: EngineOptions,
    /// W3C manifests, case folders, or folders that hold them
    paths: Vec<PathBuf>,
    /// How many random queries to run [default: 2000 without a path, else none]
    #[arg(long, value_name = "N")]
    random: Option<u64>,
    /// How many random batches of overlapping queries to run [default: 200 without a path or --random, else none]
    #[arg(long, value_name = "N")]
    batches: Option<u64>,
    /// The number of the first random query
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Stop the random queries after this many failures
    #[arg(long, default_value = "3", value_name = "N")]
    max_failures: std::num::NonZeroUsize,
    /// Where failures of random queries are saved as case folders
    #[arg(long, default_value = "optbench-failures", value_name = "DIR")]
    out: PathBuf,
    /// Shrink the sizes at which native engines use chunks, hubs, memos, threads and the disk, so that small graphs reach them
    #[arg(long)]
    shrink_thresholds: bool,
    /// The time that one query may take
    #[arg(long, default_value = "10s", value_parser = parse_duration)]
    timeout: Duration,
}

/// Returns whether nothing failed.
pub fn check(options: Options, engines: &Engines) -> Result<bool> {
    let engine = options.engine.resolve(engines)?;
    let (mut rig, mut tally) = (
        Rig::new(
            &engine.spec,
            options.timeout,
            options.engine.threads.get(),
            options.shrink_thresholds,
        )?,
        Tally::default(),
    );
    check_paths(&options.paths, &mut rig, &mut tally)?;
    let random = RandomOptions {
        count: options.random.unwrap_or(if options.paths.is_empty() {
            DEFAULT_RANDOM_QUERIES
        } else {
            0
        }),
        batches: options.batches.unwrap_or(
            if options.paths.is_empty() && options.random.is_none() {
                DEFAULT_RANDOM_QUERIES / 10
            } else {
                0
            },
        ),
        seed: options.seed,
        max_failures: options.max_failures.get(),
        failures_folder: options.out,
    };
    check_random(&random, &mut rig, &mut tally)?;
    print(&(rig.fallback_summary() + &tally.summary()))?;
    anyhow::ensure!(
        tally.passed + tally.failed > 0,
        "nothing was tested; give the engine queries that it supports"
    );
    Ok(tally.failed == 0)
}
