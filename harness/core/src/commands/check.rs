//! `optbench check`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use optbench_output::{Folder, Kind};
use optbench_runs::{Manifest, Verify};
use optbench_workloads::random::{Fragment, Language};

use super::{EngineOptions, Engines, print};
use crate::check::{self, Failures, Graph, Known, RandomOptions, Rig, Setup, Tally};
use crate::data::{Data, ToleranceOptions};
use crate::suite::parse_duration;

const VERIFY: [(&str, Verify); 4] = [
    ("answers", Verify::Answers),
    ("values", Verify::Values),
    ("numbers", Verify::Numbers),
    ("rows", Verify::Rows),
];

#[derive(clap::Args)]
#[command(after_help = "Examples:
  optbench check --engine betree:variant=tt,force=true
  optbench check --engine oxigraph --verify values --known known.txt --junit check.xml
  optbench check --engine betree rdf-tests/sparql my-cases/
  optbench check --engine lbr --data my-data.ttl
  optbench check --engine native --speed
  optbench check --engine oxigraph runs/wdbench")]
pub struct Options {
    #[command(flatten)]
    engine: EngineOptions,
    /// W3C manifests, case folders, folders that hold them, or runs whose wrong answers are to be shrunk
    paths: Vec<PathBuf>,
    /// How many random queries to run [default: 2000, or 5000 for a native engine; 500 with --data, 60 with --speed, none with a path]
    #[arg(long, value_name = "N")]
    random: Option<u64>,
    /// How many random batches of overlapping queries to run [default: 200 if no other test is chosen]
    #[arg(long, value_name = "N", conflicts_with_all = ["data", "speed"])]
    batches: Option<u64>,
    /// The number of the first random query
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Make the random queries for this data: RDF files, folders of them, a store file, or a generator such as lubm:1 (repeatable)
    #[arg(long)]
    data: Vec<PathBuf>,
    #[command(flatten)]
    tolerance: ToleranceOptions,
    /// Look for equivalent queries whose times differ widely, and for times that outgrow the data
    #[arg(long, conflicts_with_all = ["paths", "shrink_thresholds"])]
    speed: bool,
    /// The only parts of SPARQL that random queries use [default: all; `extensions` only for a native engine]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = one_of(&Fragment::NAMED))]
    fragments: Option<Vec<Fragment>>,
    /// The parts of SPARQL that random queries leave out
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = one_of(&Fragment::NAMED), hide_possible_values = true)]
    without: Vec<Fragment>,
    /// How answers are compared, as in a suite [default: answers, or that of a run]
    #[arg(long, value_name = "MODE", value_parser = one_of(&VERIFY))]
    verify: Option<Verify>,
    /// A file of failures that do not count, one on each line
    #[arg(long, value_name = "FILE")]
    known: Option<PathBuf>,
    /// Add all new failures to that file, and succeed
    #[arg(long, requires = "known")]
    accept: bool,
    /// Write the outcomes as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Stop the random queries after this many different failures [default: 10, or no limit with --accept]
    #[arg(long, value_name = "N")]
    max_failures: Option<NonZeroUsize>,
    /// Where each different failure is saved, with its report
    #[arg(long, default_value = "optbench-failures", value_name = "DIR")]
    out: PathBuf,
    /// Run a native engine only with shrunken sizes for chunks, hubs, memos, threads and the disk, on all data
    #[arg(long)]
    shrink_thresholds: bool,
    /// The time that one query may take
    #[arg(long, default_value = "10s", value_parser = parse_duration)]
    timeout: Duration,
}

fn one_of<T: Copy + Send + Sync>(named: &'static [(&str, T)]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(named.iter().map(|(name, _)| *name)).try_map(|chosen| {
        named
            .iter()
            .find(|(name, _)| *name == chosen)
            .map(|(_, value)| *value)
            .ok_or("it is unknown")
    })
}

impl Options {
    fn random(&self, is_native: bool) -> Result<RandomOptions> {
        let mut language = match &self.fragments {
            Some(fragments) => fragments.iter().copied().collect(),
            None if is_native => Language::whole(),
            None => Language::whole().without(&[Fragment::Extensions]),
        };
        let mut data = None;
        if !self.data.is_empty() {
            let named = Data::parse(&self.data, self.tolerance.get())?;
            let store = named.open_file()?;
            ensure!(
                store.quads() > 0,
                "{}: no query can be made from no triples; name other data",
                named.describe()
            );
            if store.graph_names().next().is_none() {
                language = language.without(&[Fragment::Graphs]);
            }
            data = Some(Graph::of_store(named.describe(), &store));
        }
        let (count, batches) = if !self.paths.is_empty() {
            (0, 0)
        } else if self.speed {
            (60, 0)
        } else if data.is_some() {
            (500, 0)
        } else {
            (if is_native { 5000 } else { 2000 }, if self.random.is_none() { 200 } else { 0 })
        };
        Ok(RandomOptions {
            count: self.random.unwrap_or(count),
            batches: self.batches.unwrap_or(batches),
            seed: self.seed,
            language: language.without(&self.without),
            data,
        })
    }
}

/// Returns whether nothing failed.
pub fn check(options: Options, engines: &Engines) -> Result<bool> {
    let engine = options.engine.resolve(engines)?;
    let known = options.known.as_ref().map(|path| Known::read(path, options.accept));
    let mut tally = Tally::new(known.transpose()?.unwrap_or_default());
    let junit =
        options.junit.as_ref().map(|path| Folder::of_file(path, Kind::Outcomes)).transpose()?;
    junit.iter().try_for_each(|(folder, name)| folder.check(name))?;
    let (runs, tests): (Vec<_>, Vec<_>) =
        options.paths.iter().cloned().partition(|path| check::is_run(path));
    let of_run = runs.first().map(|run| Manifest::read(run)).transpose()?;
    let random = options.random(engine.is_native())?;
    let setup = Setup {
        engine,
        timeout: options.timeout,
        threads: options.engine.threads.get(),
        shrinks_thresholds: options.shrink_thresholds,
        verify: options
            .verify
            .or(of_run.map(|run| run.experiment.settings.verify))
            .unwrap_or_default(),
        may_extend_operators: !random.language.has(Fragment::Extensions),
        has_real_data: random.data.is_some() || !runs.is_empty(),
    };
    let mut rig = Rig::new(setup, random.data.as_ref())?;
    let most_groups = options
        .max_failures
        .map_or(if options.accept { usize::MAX } else { 10 }, NonZeroUsize::get);
    let mut failures = Failures::new(options.out, most_groups);

    check::check_paths(&tests, &mut rig, &mut tally)?;
    for run in &runs {
        check::check_run(
            run,
            random.data.as_ref(),
            engines.registry,
            &mut rig,
            &mut failures,
            &mut tally,
        )?;
    }
    if options.speed {
        check::check_speed(&random, &mut rig, &failures, &mut tally)?;
    } else {
        check::check_random(&random, &mut rig, &mut failures, &mut tally)?;
    }
    if failures.are_enough(&tally) {
        anstream::eprintln!(
            "Stopped after {most_groups} different failures; --max-failures allows more."
        );
    }
    print(&(rig.fallback_summary() + &tally.summary()))?;
    if let Some((mut folder, name)) = junit {
        folder.write(&[(name, tally.to_junit()?)])?;
    }
    ensure!(!tally.is_empty(), "nothing was tested; give the engine queries that it supports");
    Ok(tally.is_success())
}
