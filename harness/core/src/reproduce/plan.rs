//! Checks all that a paper's experiments need, before the first one runs.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use optbench_api::Registry;
use optbench_reports::{Facts, Paper, PaperExperiment, count, file_stem};
use optbench_store::Tolerance;
use serde_json::Value;

use super::template::Filled;
use crate::analyze::Log;
use crate::data::Data;
use crate::skipped::SkipList;
use crate::suite::{Parsed, Suite, parse_duration};
use crate::yaml::Yaml;

/// The time for further samples in each experiment, unless the paper's file has a `budget`.
const BUDGET: Duration = Duration::from_secs(20);
/// Published dumps have a few bad statements. With more than one in this many, the files are at fault.
const STATEMENTS_PER_BAD_ONE: u64 = 100;

/// What the command line says about how to plan.
pub struct Choices<'a> {
    /// Only the experiments with these names run, or all if there are none.
    pub experiments: &'a [String],
    pub tolerance: Tolerance,
    pub engine_list: Option<&'a Path>,
    pub registry: &'a Registry,
}

/// A paper whose inputs and suites have been checked.
pub struct Plan {
    pub(super) paper: Paper,
    pub(super) steps: Vec<Step>,
    pub(super) budget: Duration,
}

/// One chosen experiment.
pub(super) struct Step {
    /// Its index among the paper's experiments.
    pub experiment: usize,
    pub suite: Option<Suite>,
    /// Its facts are read with this.
    pub tolerance: Tolerance,
}

impl Plan {
    /// `source` is the paper's file, or its name.
    pub fn new(source: &Path, filled: Filled, choices: &Choices) -> Result<Self> {
        let Filled { mut paper, dumps, .. } = filled;
        let mut steps = Vec::new();
        for (index, experiment) in paper.experiments.iter_mut().enumerate() {
            if choices.experiments.is_empty() || choices.experiments.contains(&experiment.name) {
                let place = format!("{}, experiment `{}`", source.display(), experiment.name);
                steps.push(
                    Step::new(index, experiment, source, &dumps[index], choices).context(place)?,
                );
            }
        }
        let budget = match paper.budget.as_deref() {
            Some("none") => Duration::ZERO,
            Some(text) => parse_duration(text)
                .map_err(|cause| anyhow!("{}, `budget`: {cause}", source.display()))?,
            None => BUDGET,
        };
        Ok(Self { paper, steps, budget })
    }
}

impl Step {
    /// An experiment whose downloads are missing is marked as not run.
    fn new(
        index: usize,
        experiment: &mut PaperExperiment,
        source: &Path,
        dumps: &[PathBuf],
        choices: &Choices,
    ) -> Result<Self> {
        let mut step = Self { experiment: index, suite: None, tolerance: choices.tolerance };
        if let Some(name) = experiment.extends.as_ref().filter(|_| experiment.not_run.is_none()) {
            experiment.not_run = request_for_downloads(name)?;
        }
        if experiment.not_run.is_some() {
            return Ok(step);
        }
        let mut notes = Vec::new();
        for dump in dumps {
            if choices.tolerance == Tolerance::default() {
                step.tolerance = Tolerance::new(true, true);
            }
            notes.extend(load_dump(dump, step.tolerance, choices.tolerance.skips_bad_statements)?);
        }
        if let Some(Facts::Usage { log, .. }) = &experiment.facts {
            let queries = Log::new(Path::new(log), &Default::default()).optional_queries(1)?;
            ensure!(
                !queries.is_empty(),
                "{log}: it has no query with an OPTIONAL; see what `optbench analyze` says of it"
            );
        }
        if let Some(keys) = suite_keys(experiment)? {
            let path = source.with_file_name(file_stem(&experiment.name));
            let Choices { engine_list, registry, .. } = *choices;
            let mut suite =
                Suite::parse(&path, keys.to_string(), &[], step.tolerance, engine_list, registry)?;
            for dataset in &mut suite.datasets {
                dataset.left_out.extend(notes.clone());
                if !matches!(dataset.data, Data::Generated(_)) {
                    dataset.data.open()?;
                }
            }
            step.suite = Some(suite);
        }
        Ok(step)
    }
}

/// Returns the experiment's suite, on top of the built-in one that it extends.
fn suite_keys(experiment: &PaperExperiment) -> Result<Option<Value>> {
    let Some(name) = &experiment.extends else { return Ok(experiment.suite.clone()) };
    let path = Path::new(name);
    let mut keys: serde_json::Map<String, Value> =
        Yaml { path, text: built_in_suite(name)? }.parse()?;
    keys.extend(experiment.suite.iter().filter_map(Value::as_object).flat_map(Clone::clone));
    Ok(Some(keys.into()))
}

fn built_in_suite(name: &str) -> Result<String> {
    let known = || optbench_api::suggest(name, optbench_workloads::suite_names());
    let text = optbench_workloads::suite(name);
    Ok(text.with_context(|| format!("`extends` names no built-in suite; {}", known()))?.to_owned())
}

fn request_for_downloads(name: &str) -> Result<Option<String>> {
    let parsed = Parsed::suite(Path::new(name), &built_in_suite(name)?)?;
    let mut downloads = parsed.data_downloads.iter().chain(&parsed.query_downloads);
    let lacks_any = downloads.any(|download| download.fetched().is_none());
    Ok(lacks_any.then(|| format!("Get its files with `optbench fetch {name}`.")))
}

/// Loads a dump into the cache. Returns a sentence on the statements that were skipped, if any.
fn load_dump(path: &Path, tolerance: Tolerance, may_skip_many: bool) -> Result<Option<String>> {
    let store = Data::parse(&[path.to_owned()], tolerance)?.open_file()?;
    let skipped = store.path().map(SkipList::read).transpose()?.map_or(0, |list| list.count());
    ensure!(
        may_skip_many || skipped * STATEMENTS_PER_BAD_ONE <= store.quads(),
        "{}: {} statements are bad, beside {} good ones; check the files, or accept that with --lenient",
        path.display(),
        count(skipped),
        count(store.quads())
    );
    ensure!(
        store.quads() > 0,
        "{}: it has no triples; name the dump's files or their folder",
        path.display()
    );
    Ok((skipped > 0)
        .then(|| format!("{} bad statements of the dump were skipped.", count(skipped))))
}
