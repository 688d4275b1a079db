//! From an entry under `datasets` to its data.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, anyhow, bail, ensure};
use optbench_api::suggest;
use optbench_reports::Sweep;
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
    /// A sentence for each kind of the suite's queries that it cannot serve.
    pub left_out: Vec<String>,
    pub sweep: Option<Sweep>,
}

#[derive(Clone, Default, Serialize, Deserialize, schemars::JsonSchema)]
pub(super) struct DatasetEntry {
    /// The name that reports show.
    name: Option<String>,
    /// RDF files, folders of them, or a store.
    file: Option<List<String>>,
    /// A file that `optbench fetch` downloads.
    url: Option<String>,
    sha256: Option<String>,
    bytes: Option<u64>,
    /// The licence that `fetch` shows, also for each of `downloads`.
    #[serde(alias = "license")]
    licence: Option<String>,
    /// Several files to download.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    downloads: Vec<Download>,
    /// For edge lists, Turtle in which {1} or {heading} stands for a cell.
    template: Option<String>,
    /// A pattern for the names of their files, such as {from}_{to}.csv.
    names: Option<String>,
    /// What stands between their cells: one character, tab or space.
    separator: Option<String>,
    /// Whether their first row names the columns.
    header: Option<bool>,
    /// A folder of ranges, for the SQL engines.
    parquet: Option<String>,
    /// Skips bad statements.
    #[serde(default, skip_serializing_if = "is_default")]
    lenient: bool,
    /// Keeps invalid IRIs as they are.
    #[serde(default, skip_serializing_if = "is_default")]
    keep_bad_iris: bool,
    /// A generator with its size, and its other parameters.
    #[serde(flatten)]
    generator: BTreeMap<String, serde_json::Value>,
}

impl From<String> for DatasetEntry {
    fn from(data: String) -> Self {
        Self { file: Some(List(vec![data])), ..Self::default() }
    }
}

impl DatasetEntry {
    /// The files or the generator that the command line names. Edge lists among them are read as the
    /// suite's `own` are.
    pub fn of(names: &[PathBuf], own: Option<&Self>) -> Self {
        let Self { template, names: file_names, separator, header, .. } =
            own.cloned().unwrap_or_default();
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
        let with_licence = |own: Download| {
            own.validate()
                .map(|()| Download { licence: own.licence.clone().or(self.licence.clone()), ..own })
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

    /// Text by which the entry can be found in the file.
    pub fn mention(&self) -> String {
        let file = self.file.as_ref().and_then(|files| files.0.first().cloned());
        let size = self.generator.iter().find(|(key, _)| Generator::named(key).is_some());
        let key = size.or(self.generator.first_key_value());
        let pair = |(key, value): (&String, &serde_json::Value)| {
            format!("{key}: {}", if value.is_array() { String::new() } else { text(value) })
        };
        let url = self.url.clone().or(self.downloads.first().map(|own| own.url.clone()));
        file.or(url).or(key.map(pair)).unwrap_or_default()
    }

    /// One data set, or one for each value of the generator's parameter that has a list.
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

    /// `tolerance` is that of the command line, which adds to the entry's.
    fn resolve_one(
        &self,
        base: &Path,
        prefixes: &Prefixes,
        tolerance: Tolerance,
    ) -> Result<NamedData> {
        let fetched: Vec<String> =
            self.downloads()?.iter().map(path_in_cache).collect::<Result<_>>()?;
        let files: Vec<String> =
            self.file.iter().flat_map(|own| own.0.clone()).chain(fetched).collect();
        let files = Some(files).filter(|own| self.file.is_some() || !own.is_empty());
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
            set.map(|(key, own)| (&**key, text(own))).collect();
        let generator = values.keys().find_map(|key| Generator::named(key));
        let size = generator.and_then(|generator| values.remove(generator.name));
        for (key, value) in &values {
            let has_key = |own: &Generator| own.parameters[1..].iter().any(|own| own.name == *key);
            let owner = Generator::all().iter().find(|own| has_key(own));
            match (generator, owner) {
                (Some(own), _) if has_key(own) => {}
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
        Some(generator) => generator.parameters[1..].iter().map(|own| own.name).collect(),
        None => Generator::all().iter().map(|own| own.name).collect(),
    };
    let own = "name file url sha256 bytes licence downloads template names separator header parquet lenient keep_bad_iris";
    own.split(' ').chain(further).collect()
}
