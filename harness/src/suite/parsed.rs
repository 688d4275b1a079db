//! A suite, or a list of engines, as it was parsed: without comments, and before any path is followed.

use std::path::Path;

use anyhow::Result;
use optbench_api::Registry;
use serde_json::Value;

use super::engines::{NamedEngine, entries_of_list, resolve_all};
use super::file::SuiteFile;
use super::values::{List, TextOr};
use crate::yaml::Yaml;

pub struct Parsed {
    /// What its entries name, as they write it. Many are no files, but generators or built-in sets.
    pub data: Vec<String>,
    pub queries: Vec<String>,
    /// Parsing this gives the same again.
    pub value: Value,
}

impl Parsed {
    pub fn suite(path: &Path, text: &str) -> Result<Self> {
        let file: SuiteFile = Yaml { path, text: text.to_owned() }.parse()?;
        let data = file.datasets.0.iter().flat_map(|entry| entry.0.paths()).collect();
        let (value, mut queries) = (without_nulls(serde_json::to_value(&file)?), Vec::new());
        for TextOr(entry) in file.queries.0 {
            let batch = entry.batch.map_or(Vec::new(), |List(names)| names);
            queries.extend(entry.file.into_iter().chain(entry.log).chain(batch));
        }
        Ok(Self { data, queries, value })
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
        Ok((Self { data: Vec::new(), queries: Vec::new(), value: entries.into() }, engines))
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
