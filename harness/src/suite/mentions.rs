//! The places in a suite, or in a list of engines, that may name a file.

use std::path::Path;

use anyhow::Result;

use super::engines::{EngineEntry, entries_of_list};
use super::file::SuiteFile;
use super::values::{List, TextOr};
use crate::yaml::Yaml;

/// As they are written. Many name no file, but a generator, a built-in set or a flag.
#[derive(Default)]
pub struct Mentions {
    pub data: Vec<String>,
    pub queries: Vec<String>,
    /// The words of each command, and the values of each engine's options.
    pub commands: Vec<Vec<String>>,
    /// The environment variables that hold credentials.
    pub secret_variables: Vec<String>,
}

impl Mentions {
    pub fn of_suite(path: &Path, text: &str) -> Result<Self> {
        let file: SuiteFile = Yaml { path, text: text.to_owned() }.parse()?;
        let mut mentions = Self::of_engines(&file.engines.0);
        mentions.data.extend(file.datasets.0.iter().flat_map(|entry| entry.0.paths()));
        for TextOr(entry) in file.queries.0 {
            let batch = entry.batch.map_or(Vec::new(), |List(names)| names);
            mentions.queries.extend(entry.file.into_iter().chain(entry.log).chain(batch));
        }
        Ok(mentions)
    }

    pub fn of_engine_list(path: &Path, text: &str) -> Result<Self> {
        Ok(Self::of_engines(&entries_of_list(&Yaml { path, text: text.to_owned() })?))
    }

    fn of_engines(entries: &[TextOr<EngineEntry>]) -> Self {
        Self {
            commands: entries.iter().flat_map(|entry| entry.0.commands()).collect(),
            secret_variables: entries.iter().flat_map(|entry| entry.0.secret_variables()).collect(),
            ..Self::default()
        }
    }
}
