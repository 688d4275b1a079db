//! Suites: what to measure, read from YAML and checked before anything runs.

mod counts;
mod datasets;
mod downloads;
mod engines;
mod figures;
mod file;
mod forms;
mod mix;
mod options;
mod parsed;
mod schema;
mod served;
mod settings;
mod sweeps;
mod tasks;
mod values;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use datasets::DatasetEntry;
pub use datasets::NamedData;
pub use engines::{GivenOption, NamedEngine, choose_engine, load_engines};
pub use figures::Figures;
use file::SuiteFile;
pub use mix::Mix;
use optbench_api::{Registry, suggest};
use optbench_runs::Settings;
use optbench_store::Tolerance;
pub use parsed::Parsed;
pub use schema::schema;
pub use tasks::{Task, select};
pub use values::{parse_duration, parse_size};

use crate::files;
use crate::queries::Material;
use crate::yaml::Yaml;

pub struct Suite {
    pub name: String,
    pub datasets: Vec<NamedData>,
    pub tasks: Vec<Task>,
    pub engines: Vec<NamedEngine>,
    /// These check answers, and are not timed.
    pub witnesses: Vec<NamedEngine>,
    pub settings: Settings,
    pub open_timeout: Duration,
    pub figures: Figures,
}

impl Suite {
    /// Returns the text of the suite file at `path`, or else of the built-in suite of that name.
    pub fn text_at(path: &Path) -> Result<String> {
        let built_in =
            path.to_str().filter(|_| !path.is_file()).and_then(optbench_workloads::suite);
        ensure!(
            built_in.is_some() || path.exists(),
            "{}: no such file or built-in suite; check the path, or for a suite: {}",
            path.display(),
            suggest(&path.to_string_lossy(), optbench_workloads::suite_names())
        );
        built_in.map_or_else(|| files::read_text(path), |text| Ok(text.to_owned()))
    }

    /// `text` was read from `path`. If `data` is not empty, it replaces the suite's data sets.
    pub fn parse(
        path: &Path,
        text: String,
        data: &[PathBuf],
        tolerance: Tolerance,
        engine_list: Option<&Path>,
        registry: &Registry,
    ) -> Result<Self> {
        let yaml = Yaml { path, text };
        let file: SuiteFile = yaml.parse()?;
        settings::ensure_keys_have_values(&yaml)?;
        let base = path.parent().unwrap_or(Path::new(""));
        ensure_fetched(&Parsed::of(&file, &yaml)?, path, data.is_empty())?;

        let datasets = file.datasets.0.iter().map(|entry| {
            entry
                .0
                .resolve(base, &file.prefixes, tolerance)
                .with_context(|| yaml.place("datasets", &entry.0.mention()))
        });
        let mut datasets: Vec<NamedData> = match data {
            [] => datasets.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect(),
            names => {
                let entry = DatasetEntry::of(names, file.datasets.0.first().map(|entry| &entry.0));
                entry.resolve(Path::new(""), &file.prefixes, tolerance)?
            }
        };
        ensure!(
            !datasets.is_empty(),
            "{}: the list is empty; give it at least one entry, or name the data with --data",
            yaml.place("datasets", "")
        );
        let listed = load_engines(engine_list, registry)?;
        let engines = engines::resolve_all(&file.engines.0, &yaml, "engines", &listed, registry)?;
        let settings = settings::read(&file, &yaml, &engines)?;
        let engines =
            sweeps::over_resources(engines, &file).with_context(|| yaml.place("engines", ""))?;

        let witness = |name: &String| {
            NamedEngine::witness(name, registry).with_context(|| yaml.place("witnesses", name))
        };
        let witnesses =
            file.witnesses.iter().flat_map(|list| &list.0).map(witness).collect::<Result<_>>()?;

        let mut reader = tasks::Reader {
            base,
            prefixes: &file.prefixes,
            datasets: &datasets,
            materials: datasets.iter().map(|dataset| Material::new(dataset.data.clone())).collect(),
            engines: &engines,
            orders: file.orders,
            forms: file.forms,
            every: file.every.map_or(1, usize::from),
            has_other_data: !data.is_empty() && !file.datasets.0.is_empty(),
        };
        let mut tasks = Vec::new();
        for values::TextOr(entry) in &file.queries.0 {
            let place = || {
                yaml.place("queries", entry.file.as_deref().or(entry.url.as_deref()).unwrap_or("{"))
            };
            tasks.extend(reader.read(entry).with_context(place)?);
        }
        let materials = reader.materials;
        for (dataset, material) in datasets.iter_mut().zip(materials) {
            dataset.left_out = material.left_out;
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

        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let open_timeout = file.open_timeout.map_or(Duration::from_secs(3600), |timeout| timeout.0);
        let figures = Figures::new(file.figures, &yaml);
        let suite =
            Self { name, datasets, tasks, engines, witnesses, settings, open_timeout, figures };
        for dataset in 0..suite.datasets.len() {
            let key = if file.mix.is_some() { "mix:" } else { "clients:" };
            suite.mix_on(dataset).with_context(|| yaml.place(key, ""))?;
        }
        Ok(suite)
    }

    /// Returns every engine that a run may start.
    pub fn engines_and_witnesses(&self) -> impl Iterator<Item = &NamedEngine> {
        self.engines.iter().chain(&self.witnesses)
    }

    /// Returns the tasks of a data set and their mix, or `None` if the suite has no `clients`.
    pub fn mix_on(&self, dataset: usize) -> Result<Option<(Vec<&Task>, Mix)>> {
        let tasks: Vec<&Task> =
            self.tasks.iter().filter(|task| task.datasets.contains(&dataset)).collect();
        let Some(load) = self.settings.load.as_ref().filter(|_| !tasks.is_empty()) else {
            return Ok(None);
        };
        let most_clients = load.clients.iter().max().map_or(1, |&clients| clients as usize);
        let mix = Mix::new(&load.mix, &tasks, most_clients * load.mixes as usize)?;
        Ok(Some((tasks, mix)))
    }
}

/// Fails if a download is not in the cache, since only `optbench fetch` may download.
fn ensure_fetched(parsed: &Parsed, path: &Path, needs_data: bool) -> Result<()> {
    let data = parsed.data_downloads.iter().filter(|_| needs_data);
    let Some(missing) =
        data.chain(&parsed.query_downloads).find(|download| download.fetched().is_none())
    else {
        return Ok(());
    };
    let flag = if needs_data || parsed.data_downloads.is_empty() { "" } else { " --only-queries" };
    Err(anyhow!(
        "{}: the cache lacks {}; get the suite's downloads with `optbench fetch {}{flag}`",
        path.display(),
        missing.url,
        shlex::try_quote(&path.to_string_lossy())?
    ))
}

fn check_names(names: &[&String], remedy: &str) -> Result<()> {
    ensure!(!names.is_empty(), "the list is empty; give it at least one entry");
    let mut seen = std::collections::HashSet::new();
    for name in names {
        ensure!(
            !name.is_empty() && !name.contains(char::is_control),
            "the name {name:?} is empty or holds a control character; choose another"
        );
        ensure!(seen.insert(name), "two entries are named `{name}`; {remedy}");
    }
    Ok(())
}
