//! An artefact holds the inputs that the run was made from, and no later ones.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use optbench_runs::Manifest;

use crate::files;
use crate::programs::Programs;
use crate::run::{Call, Sources, describe};
use crate::suite::{NamedEngine, Suite};

/// The calls must still describe the run, and all of it.
pub(super) fn ensure_inputs_are_unchanged(folder: &Path, calls: &[(&Call, Suite)]) -> Result<()> {
    let remedy = "restore it, or measure again";
    let run = Manifest::read(folder)?;
    let (sources, mut described) = (Sources::read(folder)?, Vec::new());
    for (call, suite) in calls {
        if let Some(list) = &call.engine_list {
            let is_same = files::read_text(&list.path)? == list.text;
            ensure!(is_same, "{}: it has changed since the run; {remedy}", list.path.display());
        }
        for engine in &suite.engines {
            ensure!(
                has_measured_program(engine, &run, &sources),
                "the program of `{}` has changed since it was measured; restore it, or repeat the run's command",
                engine.name
            );
        }
        let stores: Vec<_> =
            suite.datasets.iter().map(|dataset| dataset.data.open_file()).collect::<Result<_>>()?;
        let experiment = described.push_mut(describe(suite, &stores).experiment);
        for engine in &mut experiment.engines {
            // A suite that has moved with its folder is still the same.
            let recorded = run.experiment.engines.iter().find(|record| record.name == engine.name);
            let start = |spec: &str| spec.split("folder=").next().map(str::to_owned);
            if let Some(recorded) =
                recorded.filter(|record| start(&record.spec) == start(&engine.spec))
            {
                engine.spec.clone_from(&recorded.spec);
            }
        }
        if let Err(cause) = run.experiment.merged_with(experiment) {
            bail!(
                "{}: it no longer describes the run, since {cause}; {remedy}",
                call.suite.path.display()
            );
        }
    }
    let names = |experiment: &optbench_runs::Experiment| -> Vec<String> {
        let datasets = experiment.datasets.iter().map(|data| format!("data set `{}`", data.name));
        let tasks = experiment.tasks.iter().map(|task| format!("query `{}`", task.name));
        datasets
            .chain(tasks)
            .chain(experiment.engines.iter().map(|engine| format!("engine `{}`", engine.name)))
            .collect()
    };
    let (recorded, covered) =
        (names(&run.experiment), described.iter().flat_map(names).collect::<Vec<_>>());
    if let Some(lost) = recorded.iter().find(|name| !covered.contains(name)) {
        bail!(
            "no suite has the run's {lost} any more; restore it, or name each suite with --suite"
        );
    }
    if let Some(new) = covered.iter().find(|name| !recorded.contains(name)) {
        bail!("the {new} has come since the run; remove it, or measure it with --extend");
    }
    Ok(())
}

/// `sources` knows the programs of a run of format version 2, and the sittings those of later ones.
fn has_measured_program(engine: &NamedEngine, run: &Manifest, sources: &Sources) -> bool {
    let programs = Programs::of(engine);
    let builds = run
        .sittings()
        .into_iter()
        .filter_map(|mut sitting| sitting.engine_builds.remove(&engine.name));
    let builds: Vec<String> = builds.collect();
    match programs.describe_own() {
        Some(description) if !builds.is_empty() => {
            builds.last().is_some_and(|build| build.starts_with(&description))
        }
        _ => {
            sources.programs.get(&engine.name).is_none_or(|digest| programs.match_version_2(digest))
        }
    }
}
