//! `sources.json`: the calls of `optbench run` that made a folder. `report` finds the suite's
//! figures through it, and `pack` the files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use optbench_api::Registry;
use optbench_output::PartialFile;
use optbench_runs::SOURCES;
use serde::{Deserialize, Serialize};

use super::Filter;
use crate::data::ToleranceOptions;
use crate::files;
use crate::suite::Suite;

const FORMAT_VERSION: u64 = 1;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Sources {
    format_version: u64,
    pub calls: Vec<Call>,
    /// What `report --figures` has named since the last call that had figures.
    pub figures: Option<PathBuf>,
    /// In a run of format version 2, the digest of each `command` engine's program.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub programs: BTreeMap<String, String>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Call {
    pub suite: Text,
    pub engine_list: Option<Text>,
    pub data: Vec<PathBuf>,
    pub filter: Filter,
    #[serde(default)]
    pub tolerance: ToleranceOptions,
}

/// A file as it was then.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Text {
    pub path: PathBuf,
    pub text: String,
}

impl Call {
    pub fn read(
        suite: &Path,
        engine_list: Option<&Path>,
        data: &[PathBuf],
        filter: Filter,
    ) -> Result<Self> {
        let list =
            |path: &Path| files::read_text(path).map(|text| Text { path: path.to_owned(), text });
        Ok(Self {
            suite: Text { path: suite.to_owned(), text: Suite::text_at(suite)? },
            engine_list: engine_list.map(list).transpose()?,
            data: data.to_vec(),
            filter,
            tolerance: ToleranceOptions::default(),
        })
    }

    pub fn suite(&self, registry: &Registry) -> Result<Suite> {
        let list = self.engine_list.as_ref().map(|list| list.path.as_path());
        let Text { path, text } = &self.suite;
        Suite::parse(path, text.clone(), &self.data, self.tolerance.get(), list, registry)
    }

    /// The same call, from any folder.
    pub fn with_absolute_paths(mut self) -> Result<Self> {
        let list = self.engine_list.as_mut().map(|list| &mut list.path);
        let data = self.data.iter_mut().filter(|name| name.exists());
        for path in [&mut self.suite.path].into_iter().chain(list).chain(data) {
            *path = files::absolute(path)?;
        }
        Ok(self)
    }
}

impl Sources {
    /// A run of the first release has none.
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(SOURCES);
        if path.exists() { files::read_json(&path, FORMAT_VERSION) } else { Ok(Self::default()) }
    }

    /// A call that `covers_the_run` would make all of it alone.
    pub fn add(&mut self, call: Call, covers_the_run: bool) {
        if covers_the_run {
            self.calls.clear();
        }
        if !self.calls.contains(&call) {
            self.calls.push(call);
        }
    }

    pub fn save(mut self, folder: &Path) -> Result<()> {
        self.format_version = FORMAT_VERSION;
        let path = folder.join(SOURCES);
        let text = serde_json::to_vec_pretty(&self);
        let text = text.context("a path is not UTF-8; rename the file or its folder")?;
        PartialFile::write(&path, &text)
            .with_context(|| format!("{}: check the folder and its room", path.display()))
    }
}
