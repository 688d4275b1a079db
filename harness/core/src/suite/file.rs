//! A suite's keys.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use optbench_runs::{Answers, FigureChoice, Verify};
use serde::{Deserialize, Serialize};

use super::datasets::DatasetEntry;
use super::downloads::single_download;
use super::engines::EngineEntry;
use super::values::{List, Size, TextOr, Time, is_default};
use crate::downloads::Download;
use crate::queries::Prefixes;

/// A suite tells optbench which engines to measure, on which queries and data.
#[derive(Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct SuiteFile {
    /// The queries run on these data sets.
    pub datasets: List<TextOr<DatasetEntry>>,
    /// These queries are timed.
    pub queries: List<TextOr<QueryEntry>>,
    /// These engines are measured.
    pub engines: List<TextOr<EngineEntry>>,
    /// These engines are not timed. They answer only where nothing else confirms an answer.
    pub witnesses: Option<List<String>>,
    /// Only every nth query of each entry runs.
    pub every: Option<std::num::NonZeroUsize>,
    /// A query may use these prefixes without declaring them.
    #[serde(default, skip_serializing_if = "Prefixes::is_empty")]
    #[schemars(with = "BTreeMap<String, String>")]
    pub prefixes: Prefixes,
    /// Whether timed runs write every term, or count rows.
    #[serde(default, skip_serializing_if = "is_default")]
    pub answers: Answers,
    /// This sets how answers are compared when they are checked.
    pub verify: Option<Verify>,
    /// Each query runs in this many orders of its patterns.
    pub orders: Option<u32>,
    /// Each query also runs in other forms that have the same answer.
    pub forms: Option<bool>,
    /// Each query runs this many times before it is timed.
    pub warmups: Option<u32>,
    /// Each query is timed this many times.
    pub repetitions: Option<u32>,
    /// One query may take this long, such as 30s.
    pub timeout: Option<Time>,
    /// Loading the data into an engine may take this long, such as 1h.
    pub open_timeout: Option<Time>,
    /// Each engine may use this much memory, such as 8GB. A list is a sweep.
    pub memory: Option<List<Size>>,
    /// One query may use this many threads. A list is a sweep.
    pub threads: Option<List<usize>>,
    /// Starts a fresh engine for each sample, with its files out of the page cache.
    #[serde(default, skip_serializing_if = "is_default")]
    pub cold: bool,
    /// This many clients run query mixes at once. A list is a sweep.
    pub clients: Option<List<u32>>,
    /// A mix consists of these queries and templates, in this order.
    pub mix: Option<List<String>>,
    /// Each client runs this many mixes in a round.
    pub mixes: Option<u32>,
    /// The mixes are drawn at random with this seed.
    pub seed: Option<u64>,
    /// The report draws these figures and tables, for use in a paper.
    #[serde(default, skip_serializing_if = "is_default")]
    pub figures: Vec<FigureChoice>,
    /// An editor finds the JSON Schema of suites here.
    #[serde(rename = "$schema", skip_serializing)]
    _schema: Option<String>,
}

#[derive(Default, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct QueryEntry {
    /// The queries come from this file, folder or built-in set.
    pub file: Option<String>,
    /// `optbench fetch` downloads the queries from this address.
    pub url: Option<String>,
    pub sha256: Option<String>,
    pub bytes: Option<u64>,
    pub licence: Option<String>,
    /// For a file of `id,pattern` lines, each pattern replaces the word PATTERN in this query.
    pub around: Option<String>,
    /// Reports group these queries under this name.
    pub family: Option<String>,
    /// Leaves out the queries that need a term which the data lacks.
    #[serde(default, skip_serializing_if = "is_default")]
    pub only_served: bool,
    /// This file holds the published number of rows of each query.
    pub counts: Option<String>,
    /// Each query runs in this many orders of its patterns.
    pub orders: Option<u32>,
    /// Each query also runs in other forms that have the same answer.
    pub forms: Option<bool>,
    /// This many queries are drawn from each template.
    pub instances: Option<u32>,
    /// The distinct queries with OPTIONAL are taken from this query log.
    pub log: Option<String>,
    /// Takes only this many queries from the start of the log.
    pub limit: Option<usize>,
    /// Draws this many queries uniformly from the log, and keeps only their WHERE clauses.
    pub sample: Option<usize>,
    /// Runs the log's queries without Wikidata's label service.
    #[serde(default, skip_serializing_if = "is_default")]
    pub drop_labels: bool,
    /// Generates this many queries of each shape and size, from the first data set.
    pub generate: Option<u32>,
    /// The shape of generated queries: chain, star, tree, cycle or clique.
    pub shape: Option<List<String>>,
    /// A generated query has this many patterns. For a clique, it is the number of nodes.
    pub size: Option<List<usize>>,
    /// Queries are drawn or generated with this seed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub seed: u64,
    /// Adds FILTERs to generated queries.
    #[serde(default, skip_serializing_if = "is_default")]
    pub filters: bool,
    /// Keeps only the generated queries that have an OPTIONAL.
    #[serde(default, skip_serializing_if = "is_default")]
    pub only_optional: bool,
    /// The queries of these files, folders and sets are timed together, as one batch.
    pub batch: Option<List<String>>,
    /// The parameters of a generated batch. One of them can be a list, to sweep over.
    pub planted: Option<BTreeMap<String, List<f64>>>,
    /// The name of a batch or a sweep.
    pub name: Option<String>,
    /// The queries run only on these data sets.
    pub datasets: Option<List<String>>,
    /// The queries run only on these engines.
    pub engines: Option<List<String>>,
}

impl QueryEntry {
    pub fn download(&self) -> Result<Option<Download>> {
        let download = single_download(&self.url, &self.sha256, self.bytes)?;
        if let Some(download) = &download {
            download.validate()?;
        }
        Ok(download.map(|download| Download { licence: self.licence.clone(), ..download }))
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
                "forms",
                self.forms.is_some() && (self.batch.is_some() || is_planted),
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
