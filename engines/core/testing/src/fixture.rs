//! Engines on a data set, within the test's own process.

use std::sync::{Arc, LazyLock};

use optbench_api::{
    Context, Dataset, Engine, Entry, Query, Recording, Registry, Result, Rows, Sink, Thresholds,
};
use optbench_store::{Loader, Source, Store};
use optbench_workloads::lubm::Lubm;
use regex::Regex;

pub const PROLOGUE: &str =
    "PREFIX : <http://example.org/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n";

/// A data set, with the engines under test, `reference` and `oxigraph`.
///
/// ```
/// use optbench_testing::Fixture;
///
/// // Pass your own `ENTRY`, and compare its lines with the reference's.
/// let fixture = Fixture::new(&[], ":ann :age 7 ; :owns :cat . :bob :age 9 .");
/// let query = "SELECT ?age ?pet { ?who :age ?age OPTIONAL { ?who :owns ?pet } }";
/// assert_eq!(fixture.run("reference", query).lines(), ["age=7 pet=:cat", "age=9"]);
/// ```
pub struct Fixture {
    dataset: Arc<dyn Dataset>,
    registry: Registry,
    threads: usize,
}

pub struct Outcome {
    /// One per query of the batch.
    pub answers: Vec<Rows>,
    pub recording: Recording,
}

impl Fixture {
    pub fn new(engines: &[Entry], trig: &str) -> Self {
        let file = tempfile::NamedTempFile::with_suffix(".trig").unwrap();
        std::fs::write(&file, format!("{PROLOGUE}{trig}")).unwrap();
        let loader = Loader::unlimited();
        loader.add_sources(&[Source::file(file.path()).unwrap()], Default::default()).unwrap();
        Self::of_store(engines, loader.into_store().unwrap())
    }

    pub fn lubm(engines: &[Entry], lubm: Lubm) -> Self {
        let loader = Loader::unlimited();
        lubm.feed(&loader, &|| ()).unwrap();
        Self::of_store(engines, loader.into_store().unwrap())
    }

    pub fn of_store(engines: &[Entry], store: Store) -> Self {
        let peers = [optbench_reference::ENTRY, optbench_oxigraph::ENTRY];
        let registry = Registry::new(engines.iter().copied().chain(peers));
        Self { dataset: Arc::new(store), registry, threads: 1 }
    }

    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    pub fn with_thresholds(self, thresholds: Thresholds) -> Self {
        Self { registry: self.registry.with_thresholds(thresholds), ..self }
    }

    /// With the folder for what does not fit, if that is not the system's.
    pub fn with_memory(self, bytes: u64, scratch: Option<std::path::PathBuf>) -> Self {
        Self { registry: self.registry.with_resources(bytes, scratch), ..self }
    }

    pub fn store(&self) -> Arc<Store> {
        Store::of(&self.dataset).unwrap()
    }

    pub fn open(&self, spec: &str) -> Box<dyn Engine> {
        self.registry.open(spec, &self.dataset, self.threads, &Context::default()).unwrap()
    }

    /// Opens an engine for one query.
    pub fn run(&self, spec: &str, query: &str) -> Outcome {
        Outcome::of(&*self.open(spec), query)
    }
}

impl Outcome {
    pub fn of(engine: &dyn Engine, query: &str) -> Self {
        Self::of_batch(engine, &[query], Context::default())
            .unwrap_or_else(|error| panic!("{error}\n{query}"))
    }

    pub fn of_batch(engine: &dyn Engine, queries: &[&str], context: Context) -> Result<Self> {
        let queries: Vec<Query> =
            queries.iter().map(|text| Query::new(format!("{PROLOGUE}{text}"), None)).collect();
        let mut answers = vec![Rows::default(); queries.len()];
        let mut sinks: Vec<&mut dyn Sink> = answers.iter_mut().map(|rows| rows as _).collect();
        engine.execute_batch(&queries, &context, &mut sinks)?;
        Ok(Self { answers, recording: context.finish() })
    }

    /// The first answer's rows, sorted, as `x=:a y=1`.
    pub fn lines(&self) -> Vec<String> {
        self.lines_of(0)
    }

    pub fn lines_of(&self, query: usize) -> Vec<String> {
        let mut lines: Vec<String> =
            self.answers[query].sorted_lines().iter().map(|line| abbreviate(line)).collect();
        lines.sort();
        lines
    }

    /// The first answer's rows in the order of their arrival.
    pub fn lines_in_order(&self) -> Vec<String> {
        let mut one = self.answers[0].clone();
        let rows = std::mem::take(&mut one.rows);
        let line = |row| {
            one.rows = vec![row];
            abbreviate(&one.sorted_lines()[0])
        };
        rows.into_iter().map(line).collect()
    }

    pub fn counter(&self, name: &str) -> f64 {
        let counters = &self.recording.counters;
        let found = counters.iter().find(|(known, _)| *known == name);
        found.unwrap_or_else(|| panic!("no counter `{name}` in {counters:?}")).1
    }
}

pub(crate) fn abbreviate(line: &str) -> String {
    static PREFIXED: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"<(\w*:\w+)>").unwrap());
    static INTEGER: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r#""(0|-?[1-9]\d*)"\^\^xsd:integer"#).unwrap());
    let line = line
        .replace("http://example.org/", ":")
        .replace("http://www.w3.org/2001/XMLSchema#", "xsd:");
    INTEGER.replace_all(&PREFIXED.replace_all(&line, "$1"), "$1").into_owned()
}
