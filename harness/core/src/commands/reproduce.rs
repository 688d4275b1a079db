//! `optbench reproduce`.

use std::path::{Path, PathBuf};

use anstream::eprintln;
use anyhow::{Context, Result, ensure};
use optbench_api::suggest;

use super::{Engines, print};
use crate::data::ToleranceOptions;
use crate::reproduce::{self, Choices, Filled, Inputs, Plan, Scale};
use crate::run::Existing;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  optbench reproduce all
  optbench reproduce lbr --experiment uniprot --uniprot dumps/uniprot
  optbench reproduce all --dbpedia 3.9=dumps/3.9 --dbpedia 2014=dumps/2014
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
    /// Run only this experiment, and keep what the folder has of the others (repeatable)
    #[arg(long = "experiment", value_name = "NAME")]
    experiments: Vec<String>,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    tolerance: ToleranceOptions,
    /// Discard the runs that the folder holds
    #[arg(long)]
    overwrite: bool,
    /// Only check the experiments and their inputs, and print what they need. It loads dumps into the cache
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
    let papers: Vec<Filled> = sources.iter().map(read).collect::<Result<_>>()?;
    check_names(options, &papers)?;
    let choices = Choices {
        experiments: &options.experiments,
        tolerance: options.tolerance.get(),
        engine_list: engines.list.as_deref(),
        registry: engines.registry,
    };
    let mut chosen: Vec<(&Path, Filled)> = sources.into_iter().zip(papers).collect();
    chosen.retain(|(_, Filled { paper, .. })| {
        let mut names = paper.experiments.iter().map(|experiment| &experiment.name);
        options.experiments.is_empty() || names.any(|name| options.experiments.contains(name))
    });
    // Making a plan can generate data, which the user is told of first.
    for (_, Filled { paper, .. }) in &chosen {
        eprintln!("{} needs about {}.", paper.name, paper.needs);
    }
    let plan = |(source, paper)| Plan::new(source, paper, &choices);
    let plans: Vec<Plan> = chosen.into_iter().map(plan).collect::<Result<_>>()?;
    if options.dry_run {
        return Ok(());
    }
    let out = options
        .out
        .clone()
        .unwrap_or_else(|| format!("runs/reproduce-{:?}", options.scale).to_lowercase().into());
    let existing = if options.overwrite { Existing::Overwrite } else { Existing::Keep };
    optbench_runs::ensure_room_for_report(&out, optbench_output::Kind::Report)?;
    let outcome = plans.into_iter().try_for_each(|plan| plan.run(&out, existing, engines.registry));
    // After a failure the page shows what was done, but the failure is the error to report.
    outcome.and(super::report::draw(&out))
}

/// Refuses an experiment or a release that none of the papers has.
fn check_names(options: &Options, papers: &[Filled]) -> Result<()> {
    let experiments = papers.iter().flat_map(|filled| &filled.paper.experiments);
    let names: Vec<&str> = experiments.map(|experiment| experiment.name.as_str()).collect();
    for name in &options.experiments {
        ensure!(
            names.contains(&name.as_str()),
            "there is no experiment `{name}`; {}",
            suggest(name, names)
        );
    }
    let releases: Vec<&str> =
        papers.iter().filter_map(|filled| filled.release.as_deref()).collect();
    for release in options.inputs.releases() {
        ensure!(
            releases.contains(&release),
            "no chosen paper used DBpedia {release}; {}",
            if releases.is_empty() {
                "leave the release out".to_owned()
            } else {
                format!("give {}", releases.join(" or "))
            }
        );
    }
    Ok(())
}
