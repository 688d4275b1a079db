//! Takes the wrong answers of a run, to shrink them like any other.

use std::path::Path;
use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};
use optbench_api::Registry;
use optbench_runs::{DatasetRecord, MANIFEST, Measurement, Run, Status};

use super::failures::Failures;
use super::graph::Graph;
use super::rig::Rig;
use super::tally::Tally;
use super::trial::{Oracle, Trial};
use crate::run::Sources;

pub fn is_run(path: &Path) -> bool {
    path.join(MANIFEST).is_file()
}

/// The engine is the rig's, and never one that the folder names, since the folder may be a stranger's.
/// `data` stands in for the run's.
pub fn check_run(
    folder: &Path,
    data: Option<&Rc<Graph>>,
    registry: &Registry,
    rig: &mut Rig,
    failures: &mut Failures,
    tally: &mut Tally,
) -> Result<()> {
    let Run { manifest, samples, .. } = Run::read(folder)?;
    let is_wrong =
        |sample: &&Measurement| matches!(sample.status, Status::Wrong | Status::Disputed);
    let wrong: Vec<&Measurement> =
        samples.iter().filter(is_wrong).filter(|sample| !sample.is_superseded()).collect();
    let name = rig.setup.engine.entry.clone();
    if wrong.iter().all(|sample| sample.engine != name) {
        let remedy = wrong.first().map_or("there is nothing to shrink".to_owned(), |other| {
            format!(
                "name the engine with `--engine {}`, and its suite with `--engines`",
                other.engine
            )
        });
        bail!("{}: `{name}` has no wrong answer in this run; {remedy}", folder.display());
    }
    for dataset in &manifest.experiment.datasets {
        let is_chosen = |task: &str| {
            wrong.iter().any(|sample| {
                sample.engine == name && sample.dataset == dataset.name && sample.query == task
            })
        };
        let tasks: Vec<_> =
            manifest.experiment.tasks.iter().filter(|task| is_chosen(&task.name)).collect();
        if tasks.is_empty() {
            continue;
        }
        let graph = data.cloned().map_or_else(|| graph_of(dataset, folder, registry), Ok)?;
        for task in tasks {
            if failures.are_enough(tally) {
                break;
            }
            let queries = task.queries.iter().map(|query| query.text.clone()).collect();
            match (Trial { graph: graph.clone(), queries, oracle: Oracle::AnyWitness })
                .prepare(rig)?
            {
                Ok(prepared) => {
                    let outcome = prepared.run(rig)?;
                    failures.add(
                        format!("{} on {}", task.name, dataset.name),
                        prepared,
                        outcome,
                        rig,
                        tally,
                    )?;
                }
                Err(reason) => tally.skip(reason),
            }
        }
        failures.save_waiting(rig, tally)?;
    }
    Ok(())
}

fn graph_of(dataset: &DatasetRecord, folder: &Path, registry: &Registry) -> Result<Rc<Graph>> {
    let problem = |cause| {
        format!(
            "{}: the data set `{}` {cause}; name its files with --data",
            folder.display(),
            dataset.name
        )
    };
    let calls = Sources::read(folder)?.calls;
    let suites = calls.iter().rev().filter_map(|call| call.suite(registry).ok());
    let found = suites.flat_map(|suite| suite.datasets).find(|data| data.name == dataset.name);
    let store = found.with_context(|| problem("cannot be found"))?.data.open_file()?;
    ensure!(
        format!("{:032x}", store.fingerprint()) == dataset.fingerprint,
        problem("has changed since the run")
    );
    Ok(Graph::of_store(dataset.source.clone(), &store))
}
