//! The key `figures`, which can change after a run without making any sample stale.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use optbench_runs::{Experiment, FigureChoice};
use serde::Deserialize;

use crate::yaml::Yaml;

pub struct Figures {
    pub choices: Vec<FigureChoice>,
    /// The path and text of the YAML file are kept so that errors can give a position.
    path: PathBuf,
    text: String,
}

impl Figures {
    pub(super) fn new(choices: Vec<FigureChoice>, yaml: &Yaml) -> Self {
        Self { choices, path: yaml.path.to_owned(), text: yaml.text.clone() }
    }

    /// Reads the key `figures` from a suite, or from a file that has only this key.
    pub fn parse(path: &Path, text: String) -> Result<Self> {
        #[derive(Deserialize)]
        struct Part {
            #[serde(default)]
            figures: Vec<FigureChoice>,
        }
        let yaml = Yaml { path, text };
        Ok(Self::new(yaml.parse::<Part>()?.figures, &yaml))
    }

    /// Returns whether two texts of a suite are equal in every key except `figures`.
    pub fn are_the_only_change(before: &str, after: &str) -> bool {
        let others = |text: &str| {
            let mut keys: serde_json::Map<_, _> = serde_saphyr::from_str(text).ok()?;
            keys.remove("figures");
            Some(keys)
        };
        others(before).is_some_and(|before| Some(before) == others(after))
    }

    pub fn check(&self, experiment: &Experiment) -> Result<()> {
        optbench_reports::check_figures(experiment, &self.choices).map_err(|(word, cause)| {
            let yaml = Yaml { path: &self.path, text: self.text.clone() };
            anyhow!("{}: {cause}", yaml.place("figures", &word))
        })
    }
}
