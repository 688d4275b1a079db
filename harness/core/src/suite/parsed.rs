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
    /// What its entries name, as they write it. Many are no files, but generators or built-in sets.
    pub data: Vec<String>,
    pub queries: Vec<String>,
    pub data_downloads: Vec<Download>,
    pub query_downloads: Vec<Download>,
    /// Parsing this gives the same again.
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

    /// For a call with data of its own, which needs only the way in which the suite reads edge lists.
    pub fn drop_own_data(&mut self) {
        (self.data, self.data_downloads) = Default::default();
        let mut entries = self.value["datasets"].as_array().cloned().unwrap_or_default();
        entries.truncate(1);
        for entry in entries.iter_mut().filter_map(Value::as_object_mut) {
            entry.retain(|key, _| {
                ["template", "names", "separator", "header"].contains(&key.as_str())
            });
        }
        self.value["datasets"] = entries.into();
    }

    /// So that others get the same files.
    pub fn state_recorded_digests(&mut self) {
        fn state(value: &mut Value) {
            match value {
                Value::Array(items) => items.iter_mut().for_each(state),
                Value::Object(entry) => {
                    entry.get_mut("downloads").into_iter().for_each(state);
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

    /// Only the entries that the suite's engines are made of, and the engines of those.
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
            let is_used =
                |listed: &NamedEngine| suite.iter().any(|own| own.spec.contains(&listed.spec));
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
