//! One call of `optbench run`, checked against the folder that it is for.

use std::path::Path;

use anstream::eprintln;
use anyhow::{Result, ensure};
use optbench_api::Registry;
use optbench_reports::choose_figures;
use optbench_runs::Manifest;

use super::{Call, Existing, Filter, Selection, Sources, bounds, describe};
use crate::suite::{NamedEngine, Suite};

pub struct Job<'a> {
    call: Call,
    suite: Suite,
    selection: Selection,
    folder: &'a Path,
    existing: Existing,
}

impl<'a> Job<'a> {
    /// `suite` is that of the call.
    pub fn new(
        call: Call,
        mut suite: Suite,
        folder: &'a Path,
        existing: Existing,
        registry: &Registry,
    ) -> Result<Self> {
        let selection = call.filter.select(&suite)?;
        let mut whole = describe(&suite, &[]).experiment;
        if existing == Existing::Extend {
            let earlier = Manifest::read(folder)?.experiment;
            // They are not measured again, but their answers are evidence for the new engines.
            let others = earlier
                .engines
                .iter()
                .filter(|record| whole.engines.iter().all(|engine| engine.name != record.name));
            for mut engine in others.filter_map(|record| NamedEngine::of_record(record, registry)) {
                // The folder may be a stranger's, and its commands are none that the user has named.
                if engine.leaves_optbench() {
                    engine.absence = Some("the suite does not name it".to_owned());
                }
                suite.engines.push(engine);
            }
            whole.datasets.extend(earlier.datasets);
            whole.tasks.extend(earlier.tasks);
            let is_new = |name: &String| whole.engines.iter().all(|engine| engine.name != *name);
            let new: Vec<_> =
                earlier.engines.into_iter().filter(|record| is_new(&record.name)).collect();
            whole.engines.extend(new);
        }
        suite.figures.check(&whole)?;
        Ok(Self { call, suite, selection, folder, existing })
    }

    pub fn outline(&self) -> Result<String> {
        bounds::outline(&self.suite, &self.selection)
    }

    /// Returns the number of new samples.
    pub fn measure(self) -> Result<usize> {
        let Self { call, suite, selection, folder, existing } = self;
        ensure!(
            selection.cells(&suite) > 0,
            "nothing is left to measure; select engines that are installed, and queries that are for them"
        );
        if cfg!(debug_assertions) {
            eprintln!("This is a debug build, whose times mean little. Build with --release.");
        }
        let is_fresh = existing == Existing::Overwrite || Manifest::read(folder).is_err();
        let mut sources = if is_fresh { Sources::default() } else { Sources::read(folder)? };
        let samples = super::measure(&suite, &selection, folder, existing, &|| Ok(Vec::new()))?;

        let run = Manifest::read(folder)?.experiment;
        let covers_the_run = call.filter == Filter::default()
            && (selection.datasets.len(), selection.tasks.len(), selection.engines.len())
                == (run.datasets.len(), run.tasks.len(), run.engines.len())
            && run.tasks.iter().zip(&suite.tasks).all(|(all, task)| {
                all.omitted_engines.len() + task.engines.len() == run.engines.len()
                    && all.omitted_datasets.len() + task.datasets.len() == run.datasets.len()
            });
        sources.add(call.with_absolute_paths()?, covers_the_run);
        if !suite.figures.choices.is_empty() || covers_the_run && sources.figures.is_none() {
            sources.figures = None;
            choose_figures(folder, suite.figures.choices)?;
        }
        sources.save(folder).map(|()| samples)
    }
}
