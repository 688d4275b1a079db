//! `paper.json` and `facts.json`.

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::claims::Claim;
use super::paper_data::PaperData;
use super::sampling::{self, FurtherSamples};
use crate::document::Block;
use crate::results::{Measure, Results};
use crate::text::file_stem;
use optbench_runs::{self as folder, FigureChoice, FigureKind, Printed, Result};

pub(super) const PAPER: &str = "paper.json";
pub(super) const FACTS: &str = "facts.json";
/// Later versions have only further keys, all of which have defaults.
pub(super) const PAPER_VERSION: u64 = 3;

/// A paper's file, with the values of one scale filled in.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Paper {
    #[serde(default)]
    pub(super) format_version: u64,
    pub name: String,
    pub(super) title: String,
    /// This says how much time, memory and disk the reproduction needs.
    pub needs: String,
    #[serde(default)]
    pub scale: String,
    /// The time that each experiment may spend on further samples, such as `20s`.
    pub budget: Option<String>,
    pub experiments: Vec<Experiment>,
    #[serde(default)]
    pub(super) claims: Vec<Claim>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Experiment {
    pub name: String,
    pub(super) title: String,
    /// This describes what replaces the paper's data, queries or systems.
    pub(super) stand_in: Option<String>,
    /// Each verdict names this as the system that it was measured on.
    pub(super) system: Option<String>,
    /// Its claims are about this data, and are judged on no other.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) paper_data: Option<PaperData>,
    /// If the experiment cannot run, this says which input is missing and where to get it.
    pub not_run: Option<String>,
    /// If the experiment broke off, this says why.
    pub failure: Option<String>,
    /// The keys of `suite` are laid over those of this built-in suite.
    pub extends: Option<String>,
    pub suite: Option<Value>,
    pub facts: Option<Facts>,
    /// These are the paper's rows for the facts' first table, or for the one that `printed_in` names.
    #[serde(default)]
    pub(super) printed: Vec<Vec<Printed>>,
    pub(super) printed_in: Option<String>,
    #[serde(default)]
    show: Vec<FigureChoice>,
}

/// What an experiment shows without timing anything.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub enum Facts {
    /// Counts the triples, entities, predicates and literals of a data set.
    Sizes(String),
    /// Shows each predicate's share of the triples.
    Selectivities(String),
    /// Shows the plans that `explain` draws.
    Plans { engine: String, data: String, query: String },
    /// Shows what `analyze` reports about a query log.
    Usage { log: String, data: Option<String> },
}

/// A paper's figure is named after the words before the colon of its title.
pub(super) fn stem_of(title: &str) -> String {
    file_stem(&title.split(':').next().unwrap_or_default().to_lowercase())
}

impl Experiment {
    /// Returns each figure with the name of its files. A paper shows all data sets in one figure,
    /// so `bars` without a baseline become panels.
    pub(super) fn figures(&self) -> impl Iterator<Item = (String, FigureChoice)> {
        self.show.iter().enumerate().map(|(index, choice)| {
            let title = choice.title.as_deref().filter(|_| choice.name.is_none());
            let is_plain_bars = choice.kind == FigureKind::Bars && choice.baseline.is_none();
            let kind = if is_plain_bars { FigureKind::Panels } else { choice.kind };
            (
                title.map_or_else(|| choice.stem(index), stem_of),
                FigureChoice { kind, ..choice.clone() },
            )
        })
    }
}

impl Paper {
    /// Reads a paper's file. A claim with several `experiments` becomes a claim for each.
    pub fn from_file(mut file: Value) -> serde_json::Result<Self> {
        let experiments = file["experiments"].as_array().cloned().unwrap_or_default();
        let place =
            |name: &String| experiments.iter().position(|experiment| experiment["name"] == **name);
        if let Some(Value::Array(claims)) = file.get_mut("claims") {
            for mut claim in std::mem::take(claims) {
                let Some(listed) =
                    claim.as_object_mut().and_then(|keys| keys.remove("experiments"))
                else {
                    claims.push(claim);
                    continue;
                };
                let mut listed =
                    Vec::from_iter(serde_json::from_value::<serde_json::Map<_, _>>(listed)?);
                listed.sort_by_key(|(name, _)| place(name));
                for (name, further) in listed {
                    let claim = claims.push_mut(claim.clone());
                    claim["experiment"] = name.into();
                    match further {
                        Value::Object(keys) => {
                            keys.into_iter().for_each(|(key, value)| claim[key] = value)
                        }
                        figure => claim["figure"] = figure,
                    }
                }
            }
        }
        serde_json::from_value(file)
    }

    /// Returns the paper that the folder holds. It fails if a reproduction may not write there.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        Self::ensure_room(folder)?;
        let path = folder.join(PAPER);
        path.exists().then(|| folder::read_json(&path, PAPER_VERSION)).transpose()
    }

    pub fn save(&self, folder: &Path) -> Result {
        Self::ensure_room(folder)?;
        folder::write_json(
            &folder.join(PAPER),
            &Self { format_version: PAPER_VERSION, ..self.clone() },
        )
    }

    /// Fails if the folder has a file that a reproduction may not replace.
    fn ensure_room(folder: &Path) -> Result {
        ensure_written_by_optbench::<Self>(&folder.join(PAPER))?;
        folder::ensure_room_for_report(folder, optbench_output::Kind::Report)
    }

    /// Chooses what the experiment's run in `folder` should measure next, to decide its open
    /// claims.
    pub fn further_samples(
        &self,
        experiment: &str,
        folder: &Path,
        budget: Duration,
    ) -> Result<Vec<FurtherSamples>> {
        let claims: Vec<&Claim> =
            self.claims.iter().filter(|claim| claim.experiment == experiment).collect();
        if claims.is_empty() || budget.is_zero() {
            return Ok(Vec::new());
        }
        let results = Results::read(folder)?;
        let paper_data =
            self.experiment(experiment).ok().and_then(|experiment| experiment.paper_data.as_ref());
        if paper_data.is_some_and(|data| data.difference(&results).is_some()) {
            return Ok(Vec::new());
        }
        Ok(sampling::choose(&claims, &results, budget))
    }

    /// Says how the experiment's data differs from the paper's. `runs` has the runs by their names.
    pub(super) fn difference_of_data(
        &self,
        experiment: &str,
        runs: &HashMap<&str, Results>,
    ) -> Option<String> {
        let (data, results) =
            (self.experiment(experiment).ok()?.paper_data.as_ref()?, runs.get(experiment)?);
        data.difference(results).or_else(|| {
            let other = self.experiment(data.as_in.as_ref()?).ok()?;
            let fingerprint =
                |run: &Results| Some(run.manifest.experiment.datasets.last()?.fingerprint.clone());
            match runs.get(&*other.name).filter(|run| fingerprint(run) == fingerprint(results)) {
                Some(run) => other.paper_data.as_ref()?.difference(run),
                None => Some(format!(
                    "only the experiment `{}` on the same data can show it",
                    other.name
                )),
            }
        })
    }

    /// Rejects an unknown measure, two experiments in one folder, and a claim that is malformed
    /// or names an experiment or a figure that the paper lacks.
    pub fn check(&self) -> std::result::Result<(), String> {
        for experiment in &self.experiments {
            experiment.show.iter().try_for_each(Measure::check_all).map_err(|(_, cause)| cause)?;
            self.experiment(&experiment.name)?;
            if let Some(other) = experiment.paper_data.as_ref().and_then(|data| data.as_in.as_ref())
            {
                self.experiment(other)?;
            }
        }
        for claim in self.claims.iter().filter(|claim| claim.not_testable.is_none()) {
            claim.check()?;
            let mut figures = self.experiment(&claim.experiment)?.figures();
            if let Some(figure) = &claim.figure
                && figures.all(|(stem, _)| stem != stem_of(figure))
            {
                return Err(format!("the experiment `{}` shows no `{figure}`", claim.experiment));
            }
        }
        Ok(())
    }

    pub(super) fn experiment(&self, name: &str) -> std::result::Result<&Experiment, String> {
        let named = self
            .experiments
            .iter()
            .filter(|experiment| file_stem(&experiment.name) == file_stem(name));
        match named.collect::<Vec<_>>()[..] {
            [only] => Ok(only),
            ref all => {
                Err(format!("{} experiments are named `{name}`; there must be one", all.len()))
            }
        }
    }
}

impl Facts {
    pub fn save(folder: &Path, blocks: &[Block]) -> Result {
        ensure_written_by_optbench::<Vec<Block>>(&folder.join(FACTS))?;
        folder::write_json(&folder.join(FACTS), &blocks)
    }
}

/// Fails if a file exists at `path` and does not parse as `T`, since optbench did not write it
/// then.
fn ensure_written_by_optbench<T: DeserializeOwned>(path: &Path) -> Result {
    if path.symlink_metadata().is_ok() && folder::read_json::<T>(path, PAPER_VERSION).is_err() {
        let cause = "it belongs to no reproduction that this optbench can read";
        return Err(optbench_output::Error::Refused { path: path.to_owned(), cause }.into());
    }
    Ok(())
}
