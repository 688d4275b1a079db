//! `run.json`: what was measured, with what, and where.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The version of the run folder format that this build writes.
pub const FORMAT_VERSION: u64 = 1;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Manifest {
    pub format_version: u64,
    /// In RFC 3339.
    pub started: String,
    pub experiment: Experiment,
    pub versions: BTreeMap<String, String>,
    pub machine: BTreeMap<String, String>,
}

/// The suite with every default, set and path resolved. A run resumes only with an equal one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Experiment {
    pub name: String,
    pub datasets: Vec<DatasetRecord>,
    pub tasks: Vec<TaskRecord>,
    pub engines: Vec<EngineRecord>,
    pub settings: Settings,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DatasetRecord {
    pub name: String,
    /// The generator with its parameters, or the files' names.
    pub source: String,
    pub fingerprint: String,
    pub triples: u64,
    pub store_bytes: u64,
    /// A sentence for each kind of query that was asked for, and that the data cannot serve.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub left_out: Vec<String>,
}

/// What one sample times: a query, or a batch of them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TaskRecord {
    pub name: String,
    pub queries: Vec<QueryRecord>,
    #[serde(default)]
    pub sweep: Option<Sweep>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub group: Option<Group>,
    /// The numbers of the data sets and engines that it is not for.
    #[serde(default)]
    pub omitted_datasets: Vec<usize>,
    #[serde(default)]
    pub omitted_engines: Vec<usize>,
}

/// The tasks that a report shows as one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Group {
    /// They differ only in their constants.
    Template(String),
    /// They exercise one feature of SPARQL.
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
    pub(crate) fn is_instance(&self) -> bool {
        matches!(self.group, Some(Group::Template(_)))
    }
}

/// A task's place in a series of tasks that differ in one parameter.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sweep {
    pub name: String,
    pub value: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct QueryRecord {
    pub name: String,
    pub text: String,
    /// The greatest number of OPTIONALs around a pattern.
    #[serde(default)]
    pub nesting: u32,
    #[serde(default)]
    pub has_union: bool,
    #[serde(default)]
    pub is_well_designed: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EngineRecord {
    pub name: String,
    pub spec: String,
    /// The number of its colour in figures.
    #[serde(default)]
    pub style: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settings {
    pub answers: Answers,
    #[serde(default)]
    pub verify: Verify,
    pub warmups: u32,
    pub repetitions: u32,
    pub timeout_ns: u64,
    pub memory_bytes: u64,
    pub threads: usize,
}

/// The form in which timed runs deliver their answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Answers {
    /// Every term of every row, as TSV.
    #[default]
    Terms,
    /// `COUNT(*)` of the rows.
    Count,
}

impl Answers {
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::Terms => "writing every term",
            Self::Count => "counting rows",
        }
    }
}

/// How much of each answer is checked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verify {
    #[default]
    Answers,
    /// The same, but numbers and dates may be spelt in any way.
    Values,
    /// Only their number, for answers that are too large to fetch.
    Rows,
}

impl Experiment {
    /// What differs from `other`, in a word.
    pub(crate) fn difference(&self, other: &Self) -> Option<&'static str> {
        // Colours may change between versions.
        let engines = |own: &Self| -> Vec<_> {
            own.engines.iter().map(|engine| (engine.name.clone(), engine.spec.clone())).collect()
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
