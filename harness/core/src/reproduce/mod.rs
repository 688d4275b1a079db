//! Runs a paper's experiments. The reports crate draws them and judges the claims.

mod facts;
mod inputs;
mod plan;
mod template;

use std::path::Path;

use anstream::eprintln;
use anyhow::{Context, Result, ensure};
pub use inputs::Inputs;
use optbench_api::Registry;
use optbench_reports::{Facts, Paper, PaperExperiment, file_stem};
use plan::Step;
pub use plan::{Choices, Plan};
pub use template::{Filled, Scale, read};

use crate::run::{self, Existing, Filter};

impl Plan {
    /// Runs the chosen experiments. If one fails, the folder still describes those before it.
    pub fn run(mut self, out: &Path, existing: Existing, registry: &Registry) -> Result<()> {
        let folder = out.join(file_stem(&self.paper.name));
        let earlier = Paper::read(&folder)?;
        let is_of_other_scale =
            earlier.as_ref().is_some_and(|paper| paper.scale != self.paper.scale);
        ensure!(
            !is_of_other_scale || self.steps.len() == self.paper.experiments.len(),
            "{}: its other experiments are of another scale; choose another folder with --out",
            folder.display()
        );
        let earlier_of = |name: &str| {
            earlier.iter().flat_map(|paper| &paper.experiments).find(|known| known.name == name)
        };
        // What an earlier call has done stays on the page, if this one lacks its inputs or has not chosen it.
        let mut steps = std::mem::take(&mut self.steps);
        for (index, experiment) in self.paper.experiments.iter_mut().enumerate() {
            let is_run_now =
                experiment.not_run.is_none() && steps.iter().any(|step| step.experiment == index);
            if let Some(done) = earlier_of(&experiment.name).filter(|done| done.not_run.is_none())
                && !is_run_now
                && !is_of_other_scale
            {
                experiment.clone_from(done);
                steps.retain(|step| step.experiment != index);
            }
        }
        // Facts come last, since only the runs can show that the folder is of another scale.
        steps.sort_by_key(|step| step.suite.is_none());
        for (number, step) in steps.iter().enumerate() {
            let Err(error) = self.take(step, &folder, existing, registry) else { continue };
            let failed = &mut self.paper.experiments[step.experiment];
            let place = format!("{}, experiment `{}`", self.paper.name, failed.name);
            failed.failure = Some(format!("{error:#}"));
            if earlier.is_none() || !is_refusal_of_folder(&error) {
                for step in &steps[number..] {
                    let experiment = &mut self.paper.experiments[step.experiment];
                    let differs = |done: &PaperExperiment| {
                        done.suite != experiment.suite || is_of_other_scale
                    };
                    if earlier_of(&experiment.name).is_some_and(differs) {
                        experiment.not_run.get_or_insert(
                            "Its folder still holds a run of another set-up.".to_owned(),
                        );
                    }
                }
                self.paper.save(&folder)?;
            }
            return Err(error).context(place);
        }
        Ok(self.paper.save(&folder)?)
    }

    fn take(
        &self,
        step: &Step,
        folder: &Path,
        existing: Existing,
        registry: &Registry,
    ) -> Result<()> {
        let experiment = &self.paper.experiments[step.experiment];
        let path = folder.join(file_stem(&experiment.name));
        if let Some(reason) = &experiment.not_run {
            eprintln!("{}, {}: not run. {reason}", self.paper.name, experiment.name);
            return Ok(());
        }
        eprintln!("{}, {}", self.paper.name, experiment.name);
        if let Some(suite) = &step.suite {
            let further =
                || Ok(self.paper.further_samples(&experiment.name, &path, self.budget)?);
            run::measure(suite, &Filter::default().select(suite)?, &path, existing, &further)?;
        }
        if let Some(facts) = &experiment.facts {
            Facts::save(&path, &facts::gather(facts, step.tolerance, registry)?)?;
        }
        Ok(())
    }
}

/// A folder that holds another run, or that is in use, must stay as it is.
fn is_refusal_of_folder(error: &anyhow::Error) -> bool {
    use optbench_runs::Error::{Busy, Changed, Conflict};
    matches!(error.downcast_ref(), Some(Busy(_) | Changed { .. } | Conflict { .. }))
}
