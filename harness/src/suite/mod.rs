//! Suites: what to measure, read from YAML and checked before anything runs.

mod engines;
mod file;
mod tasks;
mod values;
mod yaml;

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
pub use engines::{NamedEngine, choose_engine, load_engines};
use file::{DatasetEntry, SuiteFile};
use optbench_api::Registry;
use optbench_reports::Settings;
use optbench_store::Tolerance;
use optbench_workloads::lubm::Lubm;
pub use tasks::{Task, select};
pub use values::{parse_duration, parse_size};
pub use yaml::Yaml;

use crate::data::Data;
use crate::files;

pub struct Suite {
    pub name: String,
    pub datasets: Vec<NamedData>,
    pub tasks: Vec<Task>,
    pub engines: Vec<NamedEngine>,
    pub settings: Settings,
    pub open_timeout: Duration,
}

pub struct NamedData {
    pub name: String,
    pub data: Data,
}

impl Suite {
    /// Reads a suite file or, if there is none at `path`, the built-in suite of that name.
    pub fn load(path: &Path, engine_list: Option<&Path>, registry: &Registry) -> Result<Self> {
        let built_in =
            path.to_str().filter(|_| !path.is_file()).and_then(optbench_workloads::suite);
        let text = built_in.map_or_else(|| files::read_text(path), |text| Ok(text.to_owned()))?;
        Self::parse(path, text, engine_list, registry)
    }

    /// `path` is where the text comes from.
    pub fn parse(
        path: &Path,
        text: String,
        engine_list: Option<&Path>,
        registry: &Registry,
    ) -> Result<Self> {
        let yaml = Yaml { path, text };
        let file: SuiteFile = yaml.parse()?;
        let base = path.parent().unwrap_or(Path::new(""));

        let datasets = file.datasets.0.iter().map(|entry| {
            dataset(&entry.0, base).with_context(|| yaml.place("datasets", &entry.0.mention()))
        });
        let datasets: Vec<NamedData> = datasets.collect::<Result<_>>()?;
        let listed = load_engines(engine_list, registry)?;
        let engines = engines::resolve_all(&file.engines.0, &yaml, "engines", &listed, registry)?;

        let mut tasks = Vec::new();
        for values::TextOr(entry) in &file.queries.0 {
            let place = || yaml.place("queries", entry.file.as_deref().unwrap_or("{"));
            tasks.extend(tasks::read(entry, base, &datasets, &engines).with_context(place)?);
        }

        let check = |key: &str, names: Vec<&String>, remedy: &str| {
            check_names(&names, remedy).with_context(|| yaml.place(key, ""))
        };
        check(
            "datasets",
            datasets.iter().map(|data| &data.name).collect(),
            "tell them apart with `name:`",
        )?;
        check(
            "queries",
            tasks.iter().map(|task| &task.name).collect(),
            "rename one, or list it only once",
        )?;
        check(
            "engines",
            engines.iter().map(|engine| &engine.name).collect(),
            "tell them apart with `{ name: …, engine: … }`",
        )?;

        let mut settings = Settings::default();
        (settings.answers, settings.verify) = (file.answers, file.verify);
        settings.warmups = file.warmups.unwrap_or(1);
        settings.repetitions = file.repetitions.unwrap_or(5);
        settings.timeout_ns =
            file.timeout.map_or(30_000_000_000, |timeout| timeout.0.as_nanos() as u64);
        settings.memory_bytes = file.memory.map_or(8_000_000_000, |memory| memory.0);
        settings.threads = file.threads.unwrap_or(1);
        for (key, value) in
            [("repetitions", settings.repetitions as usize), ("threads", settings.threads)]
        {
            ensure!(value > 0, "{}: `{key}` is 0; make it at least 1", yaml.place(key, ""));
        }
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let open_timeout = file.open_timeout.map_or(Duration::from_secs(3600), |timeout| timeout.0);
        Ok(Self { name, datasets, tasks, engines, settings, open_timeout })
    }
}

fn dataset(entry: &DatasetEntry, base: &Path) -> Result<NamedData> {
    let has_generator_keys =
        entry.seed.or(entry.start).or(entry.degrees).is_some() || entry.inferred || entry.extended;
    for (key, is_set) in [("lenient", entry.lenient), ("keep_bad_iris", entry.keep_bad_iris)] {
        ensure!(!is_set || entry.file.is_some(), "`{key}` belongs to `file`; remove it");
    }
    ensure!(
        !has_generator_keys || entry.lubm.is_some(),
        "`seed`, `start`, `degrees`, `inferred` and `extended` belong to `lubm`; remove them"
    );
    let (data, name) = match (entry.lubm, &entry.file) {
        (None, None) if let Some(folder) = &entry.parquet => {
            optbench_sql::Ranges::open(&base.join(folder))?;
            (Data::Parquet(base.join(folder)), Some(folder.clone()))
        }
        _ if entry.parquet.is_some() => bail!("`parquet` is a data set of its own; list it apart"),
        (Some(universities), None) => {
            let lubm = Lubm::new(universities, entry.seed.unwrap_or(0), entry.start.unwrap_or(0))?
                .with_degrees(entry.degrees)?;
            (Data::Lubm(lubm.with_inference(entry.inferred).with_extension(entry.extended)), None)
        }
        (None, Some(files)) => {
            let resolve = |file: &String| {
                if file.starts_with("lubm:") { file.into() } else { base.join(file) }
            };
            let tolerance = Tolerance::new(entry.lenient, entry.keep_bad_iris);
            let data = Data::parse(&files.0.iter().map(resolve).collect::<Vec<_>>(), tolerance)?;
            let name = files
                .0
                .first()
                .and_then(|file| Path::new(file).file_name())
                .filter(|_| files.0.len() == 1 && !matches!(data, Data::Lubm(_)));
            (data, name.map(|name| name.to_string_lossy().into_owned()))
        }
        _ => bail!("a data set needs exactly one of `lubm: N`, `file: PATH` and `parquet: FOLDER`"),
    };
    Ok(NamedData { name: entry.name.clone().or(name).unwrap_or_else(|| data.describe()), data })
}

fn check_names(names: &[&String], remedy: &str) -> Result<()> {
    ensure!(!names.is_empty(), "the list is empty; give it at least one entry");
    let mut seen = std::collections::HashSet::new();
    names.iter().try_for_each(|name| {
        ensure!(
            !name.is_empty() && !name.contains(char::is_control),
            "the name {name:?} is empty or holds a control character; choose another"
        );
        seen.insert(name)
            .then_some(())
            .ok_or_else(|| anyhow!("two entries are named `{name}`; {remedy}"))
    })
}
