//! `optbench reproduce`.

use std::path::{Path, PathBuf};

use anstream::eprintln;
use anyhow::{Context, Result};

use super::{Engines, print};
use crate::data::ToleranceOptions;
use crate::reproduce::{self, Inputs, Plan, Scale};
use crate::run::Existing;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  optbench reproduce all
  optbench reproduce mqo --host virtuoso --out runs/mqo
  optbench reproduce opt-plus --log access.log.gz --dbpedia dbpedia.store
  optbench reproduce lbr --print > my-lbr.yaml && optbench reproduce my-lbr.yaml")]
pub struct Options {
    /// be-tree, lbr, sqgm, opt-plus, mqo, comparison, all, or a changed copy of one
    paper: PathBuf,
    #[arg(long, default_value = "default")]
    scale: Scale,
    /// An unfinished reproduction in it resumes [default: runs/reproduce-SCALE]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    tolerance: ToleranceOptions,
    /// Discard the runs that the folder holds
    #[arg(long)]
    overwrite: bool,
    /// Only check the experiments, and print what they need. It loads the data that templates are filled from
    #[arg(long)]
    dry_run: bool,
    /// Print the built-in paper's file, to copy and change
    #[arg(long)]
    print: bool,
}

pub fn reproduce(options: &Options, engines: &Engines) -> Result<()> {
    if options.print {
        let paper = optbench_workloads::papers().find(|(name, _)| options.paper == Path::new(name));
        return print(
            paper.context("--print takes one built-in paper; see `optbench reproduce --help`")?.1,
        );
    }
    let sources: Vec<&Path> = match options.paper.to_str() {
        Some("all") => optbench_workloads::papers().map(|(name, _)| Path::new(name)).collect(),
        _ => vec![&options.paper],
    };
    let read = |source: &&Path| reproduce::read(source, options.scale, &options.inputs);
    let papers: Vec<_> = sources.iter().map(read).collect::<Result<_>>()?;
    // Making a plan can generate data, which the user is told of first.
    papers.iter().for_each(|paper| eprintln!("{} needs about {}.", paper.name, paper.needs));
    let (list, tolerance) = (engines.list.as_deref(), options.tolerance.get());
    let plan = |(source, paper)| Plan::new(source, paper, tolerance, list, engines.registry);
    let plans: Vec<Plan> = sources.into_iter().zip(papers).map(plan).collect::<Result<_>>()?;
    if options.dry_run {
        return Ok(());
    }
    let out = options
        .out
        .clone()
        .unwrap_or_else(|| format!("runs/reproduce-{:?}", options.scale).to_lowercase().into());
    let existing = if options.overwrite { Existing::Overwrite } else { Existing::Keep };
    optbench_runs::ensure_room_for_report(&out, optbench_output::Kind::Report)?;
    plans.iter().try_for_each(|plan| plan.run(&out, existing, engines.registry))?;
    super::report::draw(&out)
}
