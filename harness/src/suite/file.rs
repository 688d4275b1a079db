//! A suite's keys, and errors that point into its text.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use optbench_api::suggest;
use optbench_reports::{Answers, Verify};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::engines::EngineEntry;
use super::values::{List, Size, TextOr, Time};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SuiteFile {
    pub datasets: List<TextOr<DatasetEntry>>,
    pub queries: List<TextOr<QueryEntry>>,
    pub engines: List<TextOr<EngineEntry>>,
    #[serde(default)]
    pub answers: Answers,
    #[serde(default)]
    pub verify: Verify,
    pub warmups: Option<u32>,
    pub repetitions: Option<u32>,
    pub timeout: Option<Time>,
    pub open_timeout: Option<Time>,
    pub memory: Option<Size>,
    pub threads: Option<usize>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct DatasetEntry {
    pub name: Option<String>,
    pub lubm: Option<u64>,
    pub seed: Option<u64>,
    pub start: Option<u64>,
    #[serde(default)]
    pub inferred: bool,
    #[serde(default)]
    pub extended: bool,
    pub file: Option<List<String>>,
    /// A folder of ranges, for the SQL engines.
    pub parquet: Option<String>,
    #[serde(default)]
    pub lenient: bool,
}

impl From<String> for DatasetEntry {
    fn from(data: String) -> Self {
        Self { file: Some(List(vec![data])), ..Self::default() }
    }
}

impl DatasetEntry {
    /// Text by which the entry can be found in the file.
    pub fn mention(&self) -> String {
        let file = self.file.as_ref().and_then(|files| files.0.first().cloned());
        file.or(self.lubm.map(|universities| universities.to_string())).unwrap_or_default()
    }
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct QueryEntry {
    /// A file, a folder or a built-in set.
    pub file: Option<String>,
    /// A log, of whose distinct queries with OPTIONAL the first `limit` are taken.
    pub log: Option<String>,
    pub limit: Option<usize>,
    /// How many queries to generate for the first data set.
    pub generate: Option<u32>,
    #[serde(default)]
    pub seed: u64,
    #[serde(default)]
    pub filters: bool,
    /// Files, folders and sets whose queries are timed together.
    pub batch: Option<List<String>>,
    /// The parameters of a generated batch. One of them can be a list, to sweep over.
    pub planted: Option<BTreeMap<String, List<f64>>>,
    /// Of a batch or a sweep.
    pub name: Option<String>,
    /// The only data sets and engines that these queries are for.
    pub datasets: Option<List<String>>,
    pub engines: Option<List<String>>,
}

impl QueryEntry {
    /// Refuses a key that this kind of entry would ignore.
    pub fn check_keys(&self) -> Result<()> {
        let (is_generated, is_planted) = (self.generate.is_some(), self.planted.is_some());
        for (key, is_misplaced, owner) in [
            ("limit", self.limit.is_some() && self.log.is_none(), "`log`"),
            ("filters", self.filters && !is_generated, "`generate`"),
            ("seed", self.seed != 0 && !is_generated && !is_planted, "`generate` or `planted`"),
            (
                "name",
                self.name.is_some() && self.batch.is_none() && !is_planted,
                "`batch` or `planted`",
            ),
        ] {
            ensure!(!is_misplaced, "`{key}` belongs to {owner}; remove it");
        }
        Ok(())
    }
}

impl From<String> for QueryEntry {
    fn from(file: String) -> Self {
        Self { file: Some(file), ..Self::default() }
    }
}

pub struct Yaml<'a> {
    pub path: &'a Path,
    pub text: String,
}

impl Yaml<'_> {
    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        serde_saphyr::from_str(&self.text).map_err(|error| {
            let line = error.location().map_or(1, |location| location.line());
            let message = error.without_snippet().to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            anyhow!("{}, line {line}: {}", self.path.display(), with_remedy(cause))
        })
    }

    /// The file, and the line at or after `key` that holds `value`.
    pub fn place(&self, key: &str, value: &str) -> String {
        let lines =
            || (1..).zip(self.text.lines()).filter(|(_, line)| !line.trim_start().starts_with('#'));
        let start = lines().find(|(_, line)| line.starts_with(key)).map_or(1, |(number, _)| number);
        let found = lines().find(|(number, line)| *number >= start && line.contains(value));
        format!("{}, line {}", self.path.display(), found.map_or(start, |(number, _)| number))
    }
}

fn with_remedy(cause: &str) -> String {
    if cause.starts_with("budget breached") {
        return "the YAML is too large or too deep once its aliases are expanded; split it, or name folders in place of their files".to_owned();
    }
    if ["invalid u32", "invalid u64"].iter().any(|sign| cause.contains(sign)) {
        return "this is no whole number; write one, without quotes or a sign".to_owned();
    }
    for (prefix, noun) in [("unknown field `", "key"), ("unknown variant `", "value")] {
        if let Some((word, expected)) =
            cause.split_once(prefix).and_then(|(_, rest)| rest.split_once('`'))
        {
            let words = expected.split(|c: char| !c.is_alphanumeric() && c != '_');
            let known = words.filter(|word| !["", "expected", "one", "of", "or"].contains(word));
            return format!("unknown {noun} `{word}`; {}", suggest(word, known));
        }
    }
    match cause.split_once("missing field ") {
        Some((_, key)) => format!("the key {key} is missing; add it"),
        None if cause.contains("; ") => cause.to_owned(),
        None => format!("{cause}; correct the YAML there"),
    }
}
