//! A suite, or a list of engines, as it was parsed: without comments, and before any path is followed.

use std::path::Path;

use anyhow::{Context, Result};
use optbench_api::Registry;
use serde_json::Value;

use super::engines::{NamedEngine, entries_of_list, resolve_all};
use super::file::SuiteFile;
use super::values::{List, TextOr};
use crate::downloads::Download;
use crate::yaml::Yaml;

#[derive(Default)]
pub struct Parsed {
    /// `data` and `queries` hold the names as written. They may be files, generators or built-in
    /// sets.
    pub data: Vec<String>,
    pub queries: Vec<String>,
    pub data_downloads: Vec<Download>,
    pub query_downloads: Vec<Download>,
    /// This is the suite as JSON, which parses to the same suite again.
    pub value: Value,
}

impl Parsed {
    pub fn suite(path: &Path, text: &str) -> Result<Self> {
        let yaml = Yaml { path, text: text.to_owned() };
        Self::of(&yaml.parse()?, &yaml)
    }

    pub(super) fn of(file: &SuiteFile, yaml: &Yaml) -> Result<Self> {
        let mut parsed =
            Self { value: without_nulls(serde_json::to_value(file)?), ..Self::default() };
        for TextOr(entry) in &file.datasets.0 {
            parsed.data.extend(entry.paths());
            parsed.data_downloads.extend(
                entry.downloads().with_context(|| yaml.place("datasets", &entry.mention()))?,
            );
        }
        for TextOr(entry) in &file.queries.0 {
            let batch = entry.batch.iter().flat_map(|List(names)| names);
            parsed.queries.extend(
                [&entry.file, &entry.log, &entry.counts]
                    .into_iter()
                    .flatten()
                    .chain(batch)
                    .cloned(),
            );
            parsed
                .query_downloads
                .extend(entry.download().with_context(|| yaml.place("queries", "url"))?);
        }
        Ok(parsed)
    }

    /// Drops the suite's data sets when the command line replaces them. Only the keys that say how
    /// to read edge lists are kept.
    pub fn drop_own_data(&mut self) {
        self.data.clear();
        self.data_downloads.clear();
        let mut entries = self.value["datasets"].as_array().cloned().unwrap_or_default();
        entries.truncate(1);
        for entry in entries.iter_mut().filter_map(Value::as_object_mut) {
            entry.retain(|key, _| {
                ["template", "names", "separator", "header"].contains(&key.as_str())
            });
        }
        self.value["datasets"] = entries.into();
    }

    /// Adds the recorded `sha256` to each download, so that others get the same files.
    pub fn state_recorded_digests(&mut self) {
        fn state(value: &mut Value) {
            match value {
                Value::Array(items) => {
                    for item in items {
                        state(item);
                    }
                }
                Value::Object(entry) => {
                    if let Some(downloads) = entry.get_mut("downloads") {
                        state(downloads);
                    }
                    let url = entry.get("url").and_then(Value::as_str).map(str::to_owned);
                    if let Some(digest) =
                        url.and_then(|url| Download { url, ..Download::default() }.digest())
                    {
                        entry.entry("sha256").or_insert(digest.into());
                    }
                }
                _ => {}
            }
        }
        state(&mut self.value["datasets"]);
        state(&mut self.value["queries"]);
    }

    /// Returns the entries of an engine list that the suite uses, and the engines they resolve to.
    pub fn used_entries(
        path: &Path,
        text: &str,
        suite: &[NamedEngine],
        registry: &Registry,
    ) -> Result<(Self, Vec<NamedEngine>)> {
        let yaml = Yaml { path, text: text.to_owned() };
        let (mut known, mut entries, mut engines) = (Vec::new(), Vec::new(), Vec::new());
        for entry in entries_of_list(&yaml)? {
            let variants = resolve_all(std::slice::from_ref(&entry), &yaml, "", &known, registry)?;
            let is_used = |listed: &NamedEngine| {
                suite.iter().any(|engine| engine.spec.contains(&listed.spec))
            };
            if variants.iter().any(is_used) {
                entries.push(without_nulls(serde_json::to_value(&entry)?));
                engines.extend(variants.clone());
            }
            known.extend(variants);
        }
        Ok((Self { value: entries.into(), ..Self::default() }, engines))
    }
}

fn without_nulls(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(without_nulls).collect(),
        Value::Object(members) => {
            let given = members.into_iter().filter(|(_, value)| !value.is_null());
            Value::Object(given.map(|(key, value)| (key, without_nulls(value))).collect())
        }
        other => other,
    }
}
