//! `run.json`: what was measured, with what, and where.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::choice::FigureChoice;

/// The version of the run folder format that this build writes.
pub const FORMAT_VERSION: u64 = 3;
/// Under this key, `versions` holds the digest of the optbench executable.
pub const OWN_BUILD: &str = "optbench build";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Manifest {
    pub format_version: u64,
    /// The time is in RFC 3339 format.
    pub started: String,
    pub experiment: Experiment,
    pub versions: BTreeMap<String, String>,
    pub machine: BTreeMap<String, String>,
    /// This describes the programs and versions of each engine that is not part of optbench.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub engine_builds: BTreeMap<String, String>,
    /// `started`, `versions`, `machine` and `engine_builds` are those of the first sitting.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub later_sittings: Vec<Sitting>,
    /// The suite chose these figures. They can change without making any sample stale.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub figures: Vec<FigureChoice>,
    /// The names of the folders that this one combines.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub combines: Vec<String>,
    /// These describe problems in the queries, such as a condition that is never true.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

/// A sitting is one invocation of optbench that took samples.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sitting {
    pub started: String,
    pub versions: BTreeMap<String, String>,
    pub machine: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub engine_builds: BTreeMap<String, String>,
}

impl Manifest {
    /// Returns all sittings in order. A sample's `sitting` is an index into them, from 1.
    pub fn sittings(&self) -> Vec<Sitting> {
        let Self { started, versions, machine, engine_builds, .. } = self.clone();
        [Sitting { started, versions, machine, engine_builds }]
            .into_iter()
            .chain(self.later_sittings.clone())
            .collect()
    }
}

impl Sitting {
    /// Returns whether the machine, the build of optbench, or a version that both recorded differs.
    pub fn is_unlike(&self, other: &Self) -> bool {
        let differs =
            |(name, version)| other.versions.get(name).is_some_and(|theirs| theirs != version);
        self.machine != other.machine
            || self.versions.get(OWN_BUILD) != other.versions.get(OWN_BUILD)
            || self.versions.iter().any(differs)
    }
}

/// The suite with every default, set and path resolved. A run resumes only with an equal one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Experiment {
    pub name: String,
    pub datasets: Vec<DatasetRecord>,
    pub tasks: Vec<TaskRecord>,
    pub engines: Vec<EngineRecord>,
    pub settings: Settings,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DatasetRecord {
    pub name: String,
    /// The generator with its parameters, or the files' names.
    pub source: String,
    pub fingerprint: String,
    pub triples: u64,
    pub store_bytes: u64,
    /// Each sentence describes queries that were left out because the data cannot serve them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub left_out: Vec<String>,
    /// This is set if the data set is one step of a sweep over a generator's parameter.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sweep: Option<Sweep>,
}

/// A task is what one sample times: a query, or a batch of queries.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TaskRecord {
    pub name: String,
    pub queries: Vec<QueryRecord>,
    #[serde(default)]
    pub sweep: Option<Sweep>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub group: Option<Group>,
    /// If the task is one of several orders or forms of a query, this names that query.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub order_of: Option<String>,
    /// The task does not run on the data sets and engines with these indexes.
    #[serde(default)]
    pub omitted_datasets: Vec<usize>,
    #[serde(default)]
    pub omitted_engines: Vec<usize>,
}

/// A report summarises the tasks of a group together.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Group {
    /// The queries differ only in their constants.
    Template(String),
    /// The queries exercise one feature of SPARQL.
    Family(String),
}

impl Group {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Template(_) => "template",
            Self::Family(_) => "family",
        }
    }

    pub fn name(&self) -> &str {
        let (Self::Template(name) | Self::Family(name)) = self;
        name
    }
}

impl TaskRecord {
    /// Whether `name` selects the task. It can be the name of the task, its query, its group or its
    /// sweep, or a prefix that ends in `*`.
    pub fn is_named(&self, name: &str) -> bool {
        self.name == name
            || self.sweep.as_ref().is_some_and(|sweep| sweep.name == name)
            || self.group.as_ref().is_some_and(|group| group.name() == name)
            || matches!(&self.queries[..], [only] if only.name == name)
            || name.strip_suffix('*').is_some_and(|prefix| self.name.starts_with(prefix))
    }

    pub fn is_instance(&self) -> bool {
        matches!(self.group, Some(Group::Template(_)))
    }
}

/// A place in a series of tasks or data sets that differ in one parameter.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sweep {
    pub name: String,
    pub value: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct QueryRecord {
    pub name: String,
    pub text: String,
    /// An artefact without data keeps this digest instead of the text, which may hold terms of the
    /// data.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub withheld_digest: Option<String>,
    /// The greatest number of OPTIONALs around a pattern.
    #[serde(default)]
    pub nesting: u32,
    #[serde(default)]
    pub has_union: bool,
    #[serde(default)]
    pub is_well_designed: bool,
}

impl QueryRecord {
    pub fn digest(&self) -> String {
        let of_text = || format!("{:016x}", xxhash_rust::xxh3::xxh3_64(self.text.as_bytes()));
        self.withheld_digest.clone().unwrap_or_else(of_text)
    }

    pub fn withhold_text(&mut self) {
        self.withheld_digest = Some(self.digest());
        self.text.clear();
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct EngineRecord {
    /// The name includes the variant, as in `hybrid@threads=2`.
    pub name: String,
    pub spec: String,
    /// A report chooses this index of the engine's colour and marker when it reads the run.
    #[serde(skip)]
    pub style: usize,
    #[serde(default, skip_serializing_if = "Variant::is_empty")]
    pub variant: Variant,
}

impl EngineRecord {
    /// Whether `name` is the engine's own, or that of the entry whose sweep made it.
    pub fn is_named(&self, name: &str) -> bool {
        self.name == name || self.entry() == name
    }

    /// Returns the name without the variant, as the suite gives it.
    pub fn entry(&self) -> &str {
        self.name.strip_suffix(&label("", &self.variant.to_string())).unwrap_or(&self.name)
    }
}

/// Each swept parameter of an engine, with its value.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Variant(pub Vec<(String, String)>);

impl Variant {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The name of this variant of a suite's entry, such as `hybrid@threads=2`.
    pub fn label(&self, entry: &str) -> String {
        label(entry, &self.to_string())
    }

    pub fn get(&self, parameter: &str) -> Option<&str> {
        self.0.iter().find(|(key, _)| key == parameter).map(|(_, value)| value.as_str())
    }

    pub fn without(&self, parameter: &str) -> Self {
        Self(self.0.iter().filter(|(key, _)| key != parameter).cloned().collect())
    }
}

impl std::fmt::Display for Variant {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let pairs: Vec<String> =
            self.0.iter().map(|(key, value)| format!("{key}={value}")).collect();
        f.write_str(&pairs.join(","))
    }
}

pub(super) fn label(entry: &str, variant: &str) -> String {
    if variant.is_empty() { entry.to_owned() } else { format!("{entry}@{variant}") }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub answers: Answers,
    #[serde(default)]
    pub verify: Verify,
    pub warmups: u32,
    pub repetitions: u32,
    pub timeout_ns: u64,
    pub memory_bytes: u64,
    pub threads: usize,
    /// Whether each sample starts a fresh engine, with its files out of the page cache.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub cold: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub load: Option<Load>,
}

impl Settings {
    /// Describes what is timed, for a title.
    pub fn describe(&self) -> String {
        format!("{}{}", self.answers.describe(), if self.cold { " from cold" } else { "" })
    }
}

/// The rounds in which several clients run mixes of the queries at once.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Load {
    pub clients: Vec<u32>,
    /// Each client runs this many mixes in a round.
    pub mixes: u32,
    /// These queries and templates form a mix. If it is empty, each runs once, in random order.
    pub mix: Vec<String>,
    pub seed: u64,
}

/// The form in which timed runs deliver their answers.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema,
)]
#[serde(rename_all = "lowercase")]
pub enum Answers {
    /// Every term of every row is written, as TSV.
    #[default]
    Terms,
    /// Only the number of rows is returned, by `COUNT(*)`.
    Count,
}

impl Answers {
    fn describe(self) -> &'static str {
        match self {
            Self::Terms => "writing every term",
            Self::Count => "counting rows",
        }
    }
}

/// This sets how much of each answer is checked.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema,
)]
#[serde(rename_all = "lowercase")]
pub enum Verify {
    #[default]
    Answers,
    /// Whole answers are compared, but numbers and dates may be spelt in any way.
    Values,
    /// Only the number of rows is compared. Use it for answers that are too large to fetch.
    Rows,
    /// This is like `values`, but a number may have any type, and is compared to 13 digits.
    Numbers,
}

impl Experiment {
    /// Names the first part that differs from `other`.
    pub fn difference(&self, other: &Self) -> Option<&'static str> {
        let engines = |experiment: &Self| -> Vec<_> {
            experiment
                .engines
                .iter()
                .map(|engine| (engine.name.clone(), engine.spec.clone()))
                .collect()
        };
        let parts = [
            (self.datasets != other.datasets, "data"),
            (self.tasks != other.tasks, "queries"),
            (engines(self) != engines(other), "engines"),
            (self.settings != other.settings, "settings"),
        ];
        parts.into_iter().find(|(differs, _)| *differs).map(|(_, part)| part)
    }
}

#[cfg(test)]
mod tests {
    use super::Sweep;

    /// Otherwise a run with this sweep would count as another, and could not resume.
    #[test]
    fn a_measured_value_of_a_sweep_reads_back_exactly() {
        let sweep = Sweep { name: "selectivity".into(), value: 0.11866582155850333 };
        let text = serde_json::to_string(&sweep).unwrap();
        assert_eq!(serde_json::from_str::<Sweep>(&text).unwrap(), sweep);
    }
}
