//! Resolves an entry under `datasets` to its data.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, anyhow, bail, ensure};
use optbench_api::suggest;
use optbench_runs::Sweep;
use optbench_store::{EdgeList, Tolerance};
use optbench_workloads::{Generated, Generator};
use serde::{Deserialize, Serialize};

use super::downloads::{path_in_cache, single_download};
use super::values::{List, is_default, text};
use crate::data::Data;
use crate::downloads::Download;
use crate::queries::Prefixes;

pub struct NamedData {
    pub name: String,
    pub data: Data,
    /// Each sentence describes queries that were left out because the data cannot serve them.
    pub left_out: Vec<String>,
    pub sweep: Option<Sweep>,
}

#[derive(Clone, Default, Serialize, Deserialize, schemars::JsonSchema)]
pub(super) struct DatasetEntry {
    /// The name that reports show.
    name: Option<String>,
    /// The data is read from these RDF files, folders of RDF files, or store.
    file: Option<List<String>>,
    /// `optbench fetch` downloads the data from this address.
    url: Option<String>,
    sha256: Option<String>,
    bytes: Option<u64>,
    /// `optbench fetch` shows this licence, also for each of `downloads` that has none.
    #[serde(alias = "license")]
    licence: Option<String>,
    /// `optbench fetch` downloads each of these files.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    downloads: Vec<Download>,
    /// Each row of an edge list becomes this Turtle, in which {1} or {heading} stands for a cell.
    template: Option<String>,
    /// The file names of an edge list match this pattern, such as {from}_{to}.csv.
    names: Option<String>,
    /// This separates the cells of an edge list: one character, tab or space.
    separator: Option<String>,
    /// Whether the first row of an edge list names its columns.
    header: Option<bool>,
    /// The SQL engines read this folder of Parquet ranges.
    parquet: Option<String>,
    /// Skips bad statements.
    #[serde(default, skip_serializing_if = "is_default")]
    lenient: bool,
    /// Keeps invalid IRIs as they are.
    #[serde(default, skip_serializing_if = "is_default")]
    keep_bad_iris: bool,
    /// The remaining keys name a generator with its size, and its other parameters.
    #[serde(flatten)]
    generator: BTreeMap<String, serde_json::Value>,
}

impl From<String> for DatasetEntry {
    fn from(data: String) -> Self {
        Self { file: Some(List(vec![data])), ..Self::default() }
    }
}

impl DatasetEntry {
    /// Makes an entry for the files or the generator named on the command line. Edge lists are read
    /// with the settings of `suite_entry`.
    pub fn of(names: &[PathBuf], suite_entry: Option<&Self>) -> Self {
        let Self { template, names: file_names, separator, header, .. } =
            suite_entry.cloned().unwrap_or_default();
        let names = names.iter().map(|name| name.to_string_lossy().into_owned());
        Self {
            file: Some(List(names.collect())),
            template,
            names: file_names,
            separator,
            header,
            ..Self::default()
        }
    }

    pub fn downloads(&self) -> Result<Vec<Download>> {
        let single = single_download(&self.url, &self.sha256, self.bytes)?;
        let all = single.into_iter().chain(self.downloads.clone());
        let with_licence = |download: Download| {
            download.validate().map(|()| Download {
                licence: download.licence.clone().or(self.licence.clone()),
                ..download
            })
        };
        all.map(with_licence).collect()
    }

    fn edge_list(&self, prefixes: &Prefixes) -> Result<Option<Arc<EdgeList>>> {
        let Some(template) = &self.template else {
            let has_keys =
                self.names.is_some() || self.separator.is_some() || self.header.is_some();
            ensure!(
                !has_keys,
                "`names`, `separator` and `header` belong to an edge list; give its `template`"
            );
            return Ok(None);
        };
        let declarations = prefixes.declarations(&template.replace(['{', '}'], "x"));
        let turtle =
            format!("PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> {declarations}{template}");
        let list =
            EdgeList::new(&turtle, self.names.as_deref(), self.separator.as_deref(), self.header);
        Ok(Some(list.map_err(|cause| anyhow!(cause))?.into()))
    }

    pub fn paths(&self) -> impl Iterator<Item = String> {
        self.file.iter().flat_map(|files| &files.0).chain(&self.parquet).cloned()
    }

    /// Returns text to search for in the suite, so that an error can give the entry's position.
    pub fn mention(&self) -> String {
        let file = self.file.as_ref().and_then(|files| files.0.first().cloned());
        let size = self.generator.iter().find(|(key, _)| Generator::named(key).is_some());
        let key = size.or(self.generator.first_key_value());
        let pair = |(key, value): (&String, &serde_json::Value)| {
            format!("{key}: {}", if value.is_array() { String::new() } else { text(value) })
        };
        let url = self.url.clone().or(self.downloads.first().map(|download| download.url.clone()));
        file.or(url).or(key.map(pair)).unwrap_or_default()
    }

    /// Returns one data set, or one for each value if a parameter of the generator is a list.
    pub fn resolve(
        &self,
        base: &Path,
        prefixes: &Prefixes,
        tolerance: Tolerance,
    ) -> Result<Vec<NamedData>> {
        let lists = self.generator.iter().filter_map(|(key, value)| Some((key, value.as_array()?)));
        let (key, values) = match lists.collect::<Vec<_>>()[..] {
            [] => return Ok(vec![self.resolve_one(base, prefixes, tolerance)?]),
            [(key, values)] if values.is_empty() => {
                bail!("`{key}` is an empty list; give it a value")
            }
            [only] => only,
            _ => bail!("only one parameter can be a list; write an entry for each sweep"),
        };
        let step = |value: &serde_json::Value| {
            let mut entry = self.clone();
            entry.generator.insert(key.clone(), value.clone());
            entry.name = self.name.as_ref().map(|name| format!("{name}@{key}={}", text(value)));
            let name = self.name.clone().unwrap_or_else(|| key.clone());
            let sweep = text(value).parse().ok().map(|value| Sweep { name, value });
            Ok(NamedData { sweep, ..entry.resolve_one(base, prefixes, tolerance)? })
        };
        values.iter().map(step).collect()
    }

    /// `tolerance` comes from the command line, and adds to what the entry tolerates.
    fn resolve_one(
        &self,
        base: &Path,
        prefixes: &Prefixes,
        tolerance: Tolerance,
    ) -> Result<NamedData> {
        let fetched: Vec<String> =
            self.downloads()?.iter().map(path_in_cache).collect::<Result<_>>()?;
        let files: Vec<String> =
            self.file.iter().flat_map(|list| list.0.clone()).chain(fetched).collect();
        let files = Some(files).filter(|files| self.file.is_some() || !files.is_empty());
        for (key, is_set) in [
            ("lenient", self.lenient),
            ("keep_bad_iris", self.keep_bad_iris),
            ("template", self.template.is_some()),
        ] {
            ensure!(!is_set || files.is_some(), "`{key}` belongs to `file`; remove it");
        }
        let (data, name) = match (self.generated()?, &files, &self.parquet) {
            (Some(generated), None, None) => (Data::Generated(generated), None),
            (None, Some(files), None) => {
                let is_generator = |file: &String| Generated::parse(file).is_some();
                let resolve = |file| if is_generator(file) { file.into() } else { base.join(file) };
                let paths: Vec<PathBuf> = files.iter().map(resolve).collect();
                let name = match &files[..] {
                    [only] if !is_generator(only) => Path::new(only).file_name(),
                    _ => None,
                };
                let tolerance = Tolerance::new(
                    self.lenient || tolerance.skips_bad_statements,
                    self.keep_bad_iris || tolerance.keeps_bad_iris,
                );
                let data = Data::with_edges(&paths, tolerance, self.edge_list(prefixes)?)?;
                (data, name.map(|name| name.to_string_lossy().into_owned()))
            }
            (None, None, Some(folder)) => {
                optbench_sql::Ranges::open(&base.join(folder))?;
                (Data::Parquet(base.join(folder)), Some(folder.clone()))
            }
            _ => bail!(
                "a data set needs exactly one of `file: PATH`, `url: ADDRESS`, `parquet: FOLDER` and a generator such as `lubm: 13`"
            ),
        };
        let name = self.name.clone().or(name).unwrap_or_else(|| data.describe());
        Ok(NamedData { name, data, left_out: Vec::new(), sweep: None })
    }

    fn generated(&self) -> Result<Option<Generated>> {
        let set = self.generator.iter().filter(|(_, value)| !value.is_null());
        let mut values: BTreeMap<&str, String> =
            set.map(|(key, value)| (&**key, text(value))).collect();
        let generator = values.keys().find_map(|key| Generator::named(key));
        let size = generator.and_then(|generator| values.remove(generator.name));
        for (key, value) in &values {
            let has_key = |generator: &Generator| {
                generator.parameters[1..].iter().any(|parameter| parameter.name == *key)
            };
            let owner = Generator::all().iter().find(|candidate| has_key(candidate));
            match (generator, owner) {
                (Some(generator), _) if has_key(generator) => {}
                (None, Some(_)) if value == "false" => {}
                (_, Some(owner)) => {
                    bail!("`{key}` belongs to a generator such as `{}`; remove it", owner.name)
                }
                _ if Generator::named(key).is_some() => {
                    bail!("`{key}` is a data set of its own; list it apart")
                }
                _ => bail!("unknown key `{key}`; {}", suggest(key, keys(generator))),
            }
        }
        let options = values.iter().map(|(key, value)| (*key, value.as_str()));
        let generated = generator.zip(size).map(|(generator, size)| generator.with(&size, options));
        generated.transpose().map_err(|cause| anyhow!(cause))
    }
}

fn keys(generator: Option<&'static Generator>) -> Vec<&'static str> {
    let further: Vec<&str> = match generator {
        Some(generator) => {
            generator.parameters[1..].iter().map(|parameter| parameter.name).collect()
        }
        None => Generator::all().iter().map(|generator| generator.name).collect(),
    };
    let common = "name file url sha256 bytes licence downloads template names separator header parquet lenient keep_bad_iris";
    common.split(' ').chain(further).collect()
}
