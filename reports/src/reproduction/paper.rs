//! `paper.json` and `facts.json`.

use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::claims::Claim;
use super::exhibit::Exhibit;
use super::kinds;
use crate::document::Block;
use crate::folder::{self, Error, FORMAT_VERSION, Result};
use crate::text::file_stem;

pub(super) const PAPER: &str = "paper.json";
pub(super) const FACTS: &str = "facts.json";

/// A paper's file, with the values of one scale filled in.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Paper {
    #[serde(default)]
    format_version: u64,
    pub name: String,
    pub(super) title: String,
    /// Time, memory and disk.
    pub needs: String,
    #[serde(default)]
    pub scale: String,
    pub experiments: Vec<Experiment>,
    #[serde(default)]
    pub(super) claims: Vec<Claim>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Experiment {
    pub name: String,
    pub(super) title: String,
    /// What takes the place of the paper's data, queries or systems.
    pub(super) stand_in: Option<String>,
    /// The input that it lacks, and where to get that.
    pub not_run: Option<String>,
    pub suite: Option<serde_json::Value>,
    pub facts: Option<Facts>,
    #[serde(default)]
    pub(super) show: Vec<Exhibit>,
}

/// What an experiment shows without timing anything.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub enum Facts {
    /// Triples, entities, predicates and literals.
    Sizes(String),
    /// The share of each predicate.
    Selectivities(String),
    /// What `explain` draws.
    Plans { engine: String, data: String, query: String },
    /// What `analyze` reports.
    Usage { log: String, data: Option<String> },
}

impl Paper {
    pub fn save(&self, folder: &Path) -> Result {
        write_json(folder, PAPER, &Self { format_version: FORMAT_VERSION, ..self.clone() })
    }

    /// Rejects an unknown kind of figure, a claim about an experiment that the paper lacks, and two
    /// experiments in one folder.
    pub fn check(&self) -> std::result::Result<(), String> {
        for exhibit in self.experiments.iter().flat_map(|experiment| &experiment.show) {
            kinds::named(&exhibit.kind)?;
        }
        let count = |name: &str| {
            self.experiments
                .iter()
                .filter(|other| file_stem(&other.name) == file_stem(name))
                .count()
        };
        let mut names = self
            .claims
            .iter()
            .map(|claim| &claim.experiment)
            .chain(self.experiments.iter().map(|own| &own.name));
        names.find(|name| count(name) != 1).map_or(Ok(()), |name| {
            Err(format!("{} experiments are named `{name}`; there must be one", count(name)))
        })
    }
}

impl Facts {
    pub fn save(folder: &Path, blocks: &[Block]) -> Result {
        write_json(folder, FACTS, &blocks)
    }
}

fn write_json(folder: &Path, name: &str, value: &impl Serialize) -> Result {
    fs::create_dir_all(folder).map_err(Error::io(folder))?;
    folder::write_json(&folder.join(name), value)
}
