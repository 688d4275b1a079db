//! Runs a paper's experiments. The reports crate draws them and judges the claims.

mod facts;
mod template;

use std::path::Path;
use std::time::Duration;

use anstream::eprintln;
use anyhow::{Context, Result, anyhow};
use optbench_api::Registry;
use optbench_reports::{Facts, Paper, file_stem};
use optbench_store::Tolerance;
pub use template::{Inputs, Scale, read};

use crate::run::{self, Existing, Filter};
use crate::suite::{Suite, parse_duration};

/// The time for further samples in each experiment, unless the paper's file has a `budget`.
const BUDGET: Duration = Duration::from_secs(20);

/// A paper whose suites have been checked.
pub struct Plan {
    pub paper: Paper,
    /// The suite of each experiment.
    suites: Vec<Option<Suite>>,
    budget: Duration,
    tolerance: Tolerance,
}

/// Several experiments and papers read one dump, and all must put up with the same statements.
fn with_advice_on_dumps(error: anyhow::Error) -> anyhow::Error {
    match error.downcast_ref() {
        Some(optbench_store::Error::Syntax { .. }) => anyhow!(
            "{error:#}. To choose once for all papers, give the flag to `optbench load`, and name its store here"
        ),
        _ => error,
    }
}

impl Plan {
    /// `source` is the paper's file, or its name.
    pub fn new(
        source: &Path,
        paper: Paper,
        tolerance: Tolerance,
        engine_list: Option<&Path>,
        registry: &Registry,
    ) -> Result<Self> {
        let mut suites = Vec::new();
        for experiment in &paper.experiments {
            let parse = |suite: &serde_json::Value| {
                Suite::parse(
                    &source.with_file_name(file_stem(&experiment.name)),
                    suite.to_string(),
                    &[],
                    tolerance,
                    engine_list,
                    registry,
                )
            };
            let suite = experiment
                .suite
                .as_ref()
                .filter(|_| experiment.not_run.is_none())
                .map(parse)
                .transpose();
            suites.push(suite.with_context(|| {
                format!("{}, experiment `{}`", source.display(), experiment.name)
            })?);
        }
        let budget = match paper.budget.as_deref() {
            Some("none") => Duration::ZERO,
            Some(text) => parse_duration(text)
                .map_err(|cause| anyhow!("{}, `budget`: {cause}", source.display()))?,
            None => BUDGET,
        };
        Ok(Self { paper, suites, budget, tolerance })
    }

    pub fn run(&self, out: &Path, existing: Existing, registry: &Registry) -> Result<()> {
        let folder = out.join(file_stem(&self.paper.name));
        Paper::ensure_room(&folder)?;
        for (experiment, suite) in self.paper.experiments.iter().zip(&self.suites) {
            let path = folder.join(file_stem(&experiment.name));
            if let Some(reason) = &experiment.not_run {
                eprintln!("{}, {}: not run. {reason}", self.paper.name, experiment.name);
            } else if let Some(suite) = suite {
                eprintln!("{}, {}", self.paper.name, experiment.name);
                let further =
                    || Ok(self.paper.further_samples(&experiment.name, &path, self.budget)?);
                run::measure(suite, &Filter::default().select(suite)?, &path, existing, &further)
                    .map_err(with_advice_on_dumps)?;
            }
        }
        // Only now is it certain that the folder holds no run of another scale.
        for experiment in
            self.paper.experiments.iter().filter(|experiment| experiment.not_run.is_none())
        {
            if let Some(facts) = &experiment.facts {
                Facts::save(
                    &folder.join(file_stem(&experiment.name)),
                    &facts::gather(facts, self.tolerance, registry)?,
                )?;
            }
        }
        Ok(self.paper.save(&folder)?)
    }
}
