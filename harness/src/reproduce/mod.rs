//! Runs a paper's experiments. The reports crate draws them and judges the claims.

mod facts;
mod template;

use std::path::Path;
use std::time::Duration;

use anstream::eprintln;
use anyhow::{Context, Result, anyhow};
use optbench_api::Registry;
use optbench_reports::{Facts, Paper, file_stem};
pub use template::{Inputs, Scale, read};

use crate::run::{self, Existing, Filter};
use crate::suite::{Suite, parse_duration};

/// For further samples in each experiment, unless the paper's file has a `budget`.
const BUDGET: Duration = Duration::from_secs(20);

/// A paper whose suites have been checked.
pub struct Plan {
    pub paper: Paper,
    /// For each experiment.
    suites: Vec<Option<Suite>>,
    budget: Duration,
}

impl Plan {
    /// `source` is the paper's file, or its name.
    pub fn new(
        source: &Path,
        paper: Paper,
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
        Ok(Self { paper, suites, budget })
    }

    pub fn run(&self, out: &Path, existing: Existing, registry: &Registry) -> Result<()> {
        let folder = out.join(file_stem(&self.paper.name));
        for (experiment, suite) in self.paper.experiments.iter().zip(&self.suites) {
            let path = folder.join(file_stem(&experiment.name));
            if let Some(reason) = &experiment.not_run {
                eprintln!("{}, {}: not run. {reason}", self.paper.name, experiment.name);
            } else if let Some(suite) = suite {
                eprintln!("{}, {}", self.paper.name, experiment.name);
                let further =
                    || Ok(self.paper.further_samples(&experiment.name, &path, self.budget)?);
                run::measure(suite, &Filter::default().select(suite)?, &path, existing, &further)?;
            }
        }
        // Only now is it certain that the folder holds no run of another scale.
        for experiment in
            self.paper.experiments.iter().filter(|experiment| experiment.not_run.is_none())
        {
            if let Some(facts) = &experiment.facts {
                Facts::save(
                    &folder.join(file_stem(&experiment.name)),
                    &facts::gather(facts, registry)?,
                )?;
            }
        }
        Ok(self.paper.save(&folder)?)
    }
}
