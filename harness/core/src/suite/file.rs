//! A suite's keys.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use optbench_reports::{Answers, FigureChoice, Verify};
use serde::{Deserialize, Serialize};

use super::datasets::DatasetEntry;
use super::downloads::single_download;
use super::engines::EngineEntry;
use super::values::{List, Size, TextOr, Time, is_default};
use crate::downloads::Download;
use crate::queries::Prefixes;

/// A suite of optbench.
#[derive(Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct SuiteFile {
    /// The data to measure on.
    pub datasets: List<TextOr<DatasetEntry>>,
    /// What is timed.
    pub queries: List<TextOr<QueryEntry>>,
    /// What is measured.
    pub engines: List<TextOr<EngineEntry>>,
    /// These serve queries that use a prefix without declaring it.
    #[serde(default, skip_serializing_if = "Prefixes::is_empty")]
    #[schemars(with = "BTreeMap<String, String>")]
    pub prefixes: Prefixes,
    /// Whether timed runs write every term, or count rows.
    #[serde(default, skip_serializing_if = "is_default")]
    pub answers: Answers,
    /// How answers are compared.
    pub verify: Option<Verify>,
    /// In how many orders of its patterns each query runs.
    pub orders: Option<u32>,
    /// The untimed runs of each query.
    pub warmups: Option<u32>,
    /// The timed runs of each query.
    pub repetitions: Option<u32>,
    /// The time for one query, such as 30s.
    pub timeout: Option<Time>,
    /// The time for loading the data into an engine, such as 1h.
    pub open_timeout: Option<Time>,
    /// The memory of each engine, such as 8GB. A list is a sweep.
    pub memory: Option<List<Size>>,
    /// The threads of one query. A list is a sweep.
    pub threads: Option<List<usize>>,
    /// Starts a fresh engine for each sample, with its files out of the page cache.
    #[serde(default, skip_serializing_if = "is_default")]
    pub cold: bool,
    /// How many clients run mixes at once. A list is a sweep.
    pub clients: Option<List<u32>>,
    /// The queries and templates of a mix, in their order.
    pub mix: Option<List<String>>,
    /// How many mixes each client runs in a round.
    pub mixes: Option<u32>,
    /// The seed of the mixes.
    pub seed: Option<u64>,
    /// The figures and tables for a paper.
    #[serde(default, skip_serializing_if = "is_default")]
    pub figures: Vec<FigureChoice>,
    /// Where an editor finds the schema.
    #[serde(rename = "$schema", skip_serializing)]
    _schema: Option<String>,
}

#[derive(Default, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct QueryEntry {
    /// A file, a folder or a built-in set.
    pub file: Option<String>,
    /// A file that `optbench fetch` downloads.
    pub url: Option<String>,
    pub sha256: Option<String>,
    pub bytes: Option<u64>,
    pub licence: Option<String>,
    /// The query around each PATTERN of a file of `id,pattern` lines.
    pub around: Option<String>,
    /// The name under which a report sums these queries up.
    pub family: Option<String>,
    /// Leaves out the queries that need a term which the data lacks.
    #[serde(default, skip_serializing_if = "is_default")]
    pub only_served: bool,
    /// A file with the published count of each query.
    pub counts: Option<String>,
    /// In how many orders of its patterns each query runs.
    pub orders: Option<u32>,
    /// How many queries are drawn from each template.
    pub instances: Option<u32>,
    /// A log, whose distinct queries with OPTIONAL are taken.
    pub log: Option<String>,
    /// Takes so many of the log's first queries.
    pub limit: Option<usize>,
    /// Draws so many evenly from the log, and cuts them down to their WHERE clauses.
    pub sample: Option<usize>,
    /// Runs the log's queries without Wikidata's label service.
    #[serde(default, skip_serializing_if = "is_default")]
    pub drop_labels: bool,
    /// How many queries to generate for the first data set, of each shape and size.
    pub generate: Option<u32>,
    /// The shape of generated queries: chain, star, tree, cycle or clique.
    pub shape: Option<List<String>>,
    /// Their number of patterns, or a clique's number of nodes.
    pub size: Option<List<usize>>,
    /// The seed of what is drawn or generated.
    #[serde(default, skip_serializing_if = "is_default")]
    pub seed: u64,
    /// Gives generated queries FILTERs.
    #[serde(default, skip_serializing_if = "is_default")]
    pub filters: bool,
    /// Keeps only the generated queries that have an OPTIONAL.
    #[serde(default, skip_serializing_if = "is_default")]
    pub only_optional: bool,
    /// Files, folders and sets whose queries are timed together.
    pub batch: Option<List<String>>,
    /// The parameters of a generated batch. One of them can be a list, to sweep over.
    pub planted: Option<BTreeMap<String, List<f64>>>,
    /// The name of a batch or a sweep.
    pub name: Option<String>,
    /// The only data sets that these queries are for.
    pub datasets: Option<List<String>>,
    /// The only engines that they are for.
    pub engines: Option<List<String>>,
}

impl QueryEntry {
    pub fn download(&self) -> Result<Option<Download>> {
        let download = single_download(&self.url, &self.sha256, self.bytes)?;
        download.iter().try_for_each(Download::validate)?;
        Ok(download.map(|own| Download { licence: self.licence.clone(), ..own }))
    }

    /// Refuses a key that this kind of entry would ignore.
    pub fn check_keys(&self) -> Result<()> {
        let (is_generated, is_planted) = (self.generate.is_some(), self.planted.is_some());
        let is_file = self.file.is_some() || self.url.is_some();
        let is_drawn = is_file || self.batch.is_some();
        let is_walk = is_generated && self.shape.is_none();
        for (key, is_misplaced, owner) in [
            ("instances", self.instances.is_some() && !is_drawn, "`file` or `batch`"),
            ("limit", self.limit.is_some() && self.log.is_none(), "`log`"),
            (
                "sample",
                self.sample.is_some() && (self.log.is_none() || self.limit.is_some()),
                "`log` without `limit`",
            ),
            ("only_optional", self.only_optional && !is_walk, "`generate` without `shape`"),
            ("filters", self.filters && !is_walk, "`generate` without `shape`"),
            ("shape", self.shape.is_some() && !is_generated, "`generate`"),
            ("size", self.size.is_some() && self.shape.is_none(), "`shape`"),
            ("drop_labels", self.drop_labels && self.log.is_none(), "`log`"),
            ("url", self.url.is_some() && self.file.is_some(), "an entry without `file`"),
            ("around", self.around.is_some() && !is_file, "`file` or `url`"),
            ("counts", self.counts.is_some() && !is_file, "`file` or `url`"),
            (
                "orders",
                self.orders.is_some() && (self.batch.is_some() || is_planted),
                "single queries",
            ),
            (
                "seed",
                self.seed != 0 && self.log.is_some() && self.sample.is_none(),
                "templates, `generate`, `planted` or `sample`",
            ),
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
