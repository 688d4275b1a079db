//! Resolves an entry under `queries` to the tasks that are timed.

use std::collections::BTreeMap;
use std::path::Path;

use anstream::eprintln;
use anyhow::{Context, Result, anyhow, bail, ensure};
use optbench_algebra::Pattern;
use optbench_api::suggest;
use optbench_runs::{Group, Sweep};
use optbench_workloads::{BatchShape, Planted, Shapes, Walks};

use super::counts::Counts;
use super::downloads::path_in_cache;
use super::file::QueryEntry;
use super::forms::in_forms;
use super::served::is_served;
use super::values::List;
use super::{NamedData, NamedEngine};
use crate::analyze;
use crate::queries::{self, Draw, Material, NamedQuery, Prefixes, Source};

/// A task is what one sample times: a query, or a batch of queries.
#[derive(Clone, Default)]
pub struct Task {
    pub name: String,
    pub queries: Vec<NamedQuery>,
    /// In a generated batch, this holds the subquery that was planted in each query.
    pub planted: Vec<Option<Planted>>,
    pub sweep: Option<Sweep>,
    pub group: Option<Group>,
    /// If the task is one of several orders or forms of a query, this names that query.
    pub order_of: Option<String>,
    /// The task runs on the suite's data sets and engines with these indexes.
    pub datasets: Vec<usize>,
    pub engines: Vec<usize>,
}

impl Task {
    fn of(query: NamedQuery) -> Self {
        let (name, group) = (query.name.clone(), query.group.clone());
        Self { name, group, queries: vec![query], ..Self::default() }
    }

    /// The percentage of planted queries that had their whole common subquery shared.
    pub fn recovered(&self, shared: &[(usize, Vec<usize>)]) -> Option<f64> {
        let is_recovered =
            |(query, patterns): &&(usize, Vec<usize>)| {
                self.planted.get(*query).copied().flatten().is_some_and(|planted| {
                    (0..planted.patterns).all(|index| patterns.contains(&index))
                })
            };
        let planted = self.planted.iter().flatten().count();
        (planted > 0)
            .then(|| 100.0 * shared.iter().filter(is_recovered).count() as f64 / planted as f64)
    }
}

/// Returns the indexes of the `wanted` names, or all indexes if `wanted` is empty. The name of a
/// swept entry selects every step of its sweep.
pub fn select<'a>(
    noun: &str,
    wanted: &[String],
    names: impl Iterator<Item = &'a String>,
) -> Result<Vec<usize>> {
    let names: Vec<&str> = names.map(String::as_str).collect();
    let stands_for = |name: &String, candidate: &str| {
        candidate
            .strip_prefix(name)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with('@') && rest.contains('='))
    };
    for name in wanted {
        ensure!(
            names.iter().any(|candidate| stands_for(name, candidate)),
            "the suite has no {noun} `{name}`; {}",
            suggest(name, names)
        );
    }
    Ok((0..names.len())
        .filter(|&index| {
            wanted.is_empty() || wanted.iter().any(|name| stands_for(name, names[index]))
        })
        .collect())
}

/// Reads the entries under `queries`, with the context that they share.
pub(super) struct Reader<'a> {
    pub base: &'a Path,
    pub prefixes: &'a Prefixes,
    pub datasets: &'a [NamedData],
    /// There is one for each data set.
    pub materials: Vec<Material>,
    pub engines: &'a [NamedEngine],
    /// These two apply to entries without such a key.
    pub orders: Option<u32>,
    pub forms: Option<bool>,
    /// Only every nth query of an entry is kept.
    pub every: usize,
    /// Whether the command line has replaced the suite's data sets.
    pub has_other_data: bool,
}

impl Reader<'_> {
    pub fn read(&mut self, entry: &QueryEntry) -> Result<Vec<Task>> {
        entry.check_keys()?;
        let listed =
            |names: &Option<List<String>>| names.as_ref().map_or(Vec::new(), |list| list.0.clone());
        let datasets = self.datasets.iter().map(|data| &data.name);
        let datasets = select("data set", &listed(&entry.datasets), datasets)?;
        let engines = self.engines.iter().map(|engine| &engine.name);
        let engines = select("engine", &listed(&entry.engines), engines)?;
        let draw = Draw::new(entry.instances, entry.seed)?;
        let file =
            entry.download()?.as_ref().map(path_in_cache).transpose()?.or(entry.file.clone());
        let mut tasks = match (&file, &entry.log, entry.generate, &entry.batch, &entry.planted) {
            (Some(name), None, None, None, None) => {
                self.each(name, entry.around.as_deref(), &datasets, draw)?
            }
            (None, Some(log), None, None, None) => {
                let mut log = analyze::Log::new(&self.base.join(log), self.prefixes)
                    .dropping_labels(entry.drop_labels);
                let queries = match entry.sample {
                    Some(size) => log.sample_patterns(size, entry.seed)?,
                    None => log.optional_queries(entry.limit.unwrap_or(usize::MAX))?,
                };
                for &dataset in &datasets {
                    self.materials[dataset].left_out.extend(log.notes.clone());
                }
                queries.into_iter().map(Task::of).collect()
            }
            (None, None, Some(count), None, None) if let Some(List(shapes)) = &entry.shape => {
                let mut tasks = Vec::new();
                for shape in shapes {
                    for &size in
                        entry.size.as_ref().map_or(&[Shapes::USUAL_SIZE][..], |list| &list.0)
                    {
                        let shapes = Shapes::new(shape, size, count, entry.seed)
                            .map_err(|cause| anyhow!(cause))?;
                        let queries = Source::Shapes(shapes)
                            .queries(&mut self.materials[datasets[0]], draw)?;
                        tasks.extend(queries.into_iter().map(Task::of));
                    }
                }
                tasks
            }
            (None, None, Some(count), None, None) => {
                let walks =
                    Source::Walks(Walks::new(count, entry.seed).with_filters(entry.filters));
                let mut generated = walks.queries(&mut self.materials[datasets[0]], draw)?;
                generated.retain(|query| !entry.only_optional || has_optional(query));
                generated.into_iter().map(Task::of).collect()
            }
            (None, None, None, Some(List(names)), None) => {
                vec![self.batch(entry.name.as_deref(), names, datasets[0], draw)?]
            }
            (None, None, None, None, Some(parameters)) => planted(entry, parameters)?,
            _ => bail!(
                "an entry needs exactly one of `file`, `url`, `log`, `generate`, `batch` and `planted`"
            ),
        };
        for task in &mut tasks {
            task.engines.clone_from(&engines);
            if task.datasets.is_empty() {
                task.datasets.clone_from(&datasets);
            }
            task.group = entry.family.clone().map(Group::Family).or(task.group.take());
        }
        self.add_counts(entry, &datasets, &mut tasks)?;
        if entry.only_served {
            self.keep_served(entry, &datasets, &mut tasks)?;
        }
        self.keep_every_nth(&datasets, &mut tasks);
        let orders = entry.orders.or(self.orders).unwrap_or(1);
        let has_forms = entry.forms.or(self.forms).unwrap_or(false);
        let tasks = tasks.into_iter().map(|task| in_forms(task, orders, has_forms, entry.seed));
        Ok(tasks.collect::<Result<Vec<_>>>()?.concat())
    }

    fn keep_every_nth(&mut self, datasets: &[usize], tasks: &mut Vec<Task>) {
        let sentence = format!("Only one in {} of the queries was run.", self.every);
        for &dataset in datasets {
            let on_dataset = tasks.iter_mut().filter(|task| task.datasets.contains(&dataset));
            for (_, task) in on_dataset.enumerate().filter(|(index, _)| index % self.every != 0) {
                task.datasets.retain(|&index| index != dataset);
                let left_out = &mut self.materials[dataset].left_out;
                left_out.retain(|earlier| *earlier != sentence);
                left_out.push(sentence.clone());
            }
        }
        tasks.retain(|task| !task.datasets.is_empty());
    }

    fn add_counts(&self, entry: &QueryEntry, datasets: &[usize], tasks: &mut [Task]) -> Result<()> {
        let built_in = || {
            Counts::of_set(
                entry
                    .file
                    .as_ref()
                    .filter(|name| !queries::holds_queries(&self.base.join(name)))?,
            )
        };
        let mut from_file =
            entry.counts.as_ref().map(|file| Counts::read(&self.base.join(file))).transpose()?;
        if let Some(counts) = &mut from_file {
            let names: Vec<&str> =
                tasks.iter().flat_map(|task| &task.queries).map(|query| &*query.name).collect();
            counts.fit(&names, datasets.len(), self.has_other_data)?;
        }
        let Some(counts) = from_file.or_else(built_in) else { return Ok(()) };
        for query in tasks.iter_mut().flat_map(|task| &mut task.queries) {
            let names = datasets.iter().map(|&dataset| &self.datasets[dataset].name);
            query.published = names
                .filter_map(|name| Some((name.clone(), counts.get(name, &query.name)?)))
                .collect();
        }
        Ok(())
    }

    fn keep_served(
        &mut self,
        entry: &QueryEntry,
        datasets: &[usize],
        tasks: &mut Vec<Task>,
    ) -> Result<()> {
        for &dataset in datasets {
            let (store, mut counts) = (self.materials[dataset].opened_store()?, [0, 0]);
            for task in tasks.iter_mut().filter(|task| task.datasets.contains(&dataset)) {
                let is_served =
                    task.queries.iter().all(|query| is_served(&query.algebra.pattern, &store));
                task.datasets.retain(|&index| is_served || index != dataset);
                counts[usize::from(is_served)] += 1;
            }
            let [left_out, served] = counts;
            if left_out > 0 {
                let name = [&entry.family, &entry.file, &entry.url, &entry.log]
                    .into_iter()
                    .flatten()
                    .next();
                let sentence = format!(
                    "Of the {} queries of `{}`, {left_out} are left out, since they need a term that the data lacks.",
                    left_out + served,
                    name.map_or("the entry", String::as_str)
                );
                eprintln!("{sentence}");
                self.materials[dataset].left_out.push(sentence);
            }
        }
        tasks.retain(|task| !task.datasets.is_empty());
        Ok(())
    }

    /// Makes a task for each query. A query that is drawn from the data gets one per data set.
    fn each(
        &mut self,
        name: &str,
        around: Option<&str>,
        datasets: &[usize],
        draw: Draw,
    ) -> Result<Vec<Task>> {
        let sources = match around {
            Some(around) => queries::read_patterns(&self.base.join(name), around, self.prefixes)?,
            None => queries::find(Path::new(name), self.base, self.prefixes)?,
        };
        let mut tasks = Vec::new();
        for source in sources {
            let is_for_each = source.needs_data() && datasets.len() > 1;
            for &dataset in &datasets[..if is_for_each { datasets.len() } else { 1 }] {
                let data = &self.datasets[dataset].name;
                let queries = source.queries(&mut self.materials[dataset], draw);
                for query in queries.with_context(|| format!("on {data}"))? {
                    let task = tasks.push_mut(Task::of(query));
                    if is_for_each {
                        task.name = format!("{}@{data}", task.name);
                        task.datasets = vec![dataset];
                    }
                }
            }
        }
        Ok(tasks)
    }

    fn batch(
        &mut self,
        name: Option<&str>,
        names: &[String],
        dataset: usize,
        draw: Draw,
    ) -> Result<Task> {
        let first = names.first().and_then(|name| Path::new(name).file_stem()?.to_str());
        let first = first.context("the batch is empty; list its queries")?;
        let mut queries = Vec::new();
        for name in names {
            for source in queries::find(Path::new(name), self.base, self.prefixes)? {
                queries.extend(source.queries(&mut self.materials[dataset], draw)?);
            }
        }
        Ok(Task { name: name.unwrap_or(first).to_owned(), queries, ..Task::default() })
    }
}

fn has_optional(query: &NamedQuery) -> bool {
    let mut is_found = false;
    query.algebra.pattern.walk(&mut |part| is_found |= matches!(part, Pattern::LeftJoin { .. }));
    is_found
}

/// Generates one batch, or one for each value if a parameter has several.
fn planted(entry: &QueryEntry, parameters: &BTreeMap<String, List<f64>>) -> Result<Vec<Task>> {
    let mut shape = BatchShape { seed: entry.seed, ..BatchShape::default() };
    for (key, List(values)) in parameters {
        set(
            &mut shape,
            key,
            *values
                .first()
                .with_context(|| format!("`{key}` is an empty list; give it a value"))?,
        )?;
    }
    let task = |name: String, shape: BatchShape| -> Result<Task> {
        let (queries, planted): (Vec<_>, _) =
            shape.generate().map_err(|cause| anyhow!("{cause}; correct that"))?.into_iter().unzip();
        let queries = queries
            .iter()
            .map(|query| NamedQuery::parse(&query.name, &query.text, None))
            .collect::<Result<_, _>>()?;
        Ok(Task { name, queries, planted, ..Task::default() })
    };
    match parameters.iter().filter(|(_, values)| values.0.len() > 1).collect::<Vec<_>>()[..] {
        [] => Ok(vec![task(entry.name.clone().unwrap_or("planted".to_owned()), shape)?]),
        [(key, List(values))] => {
            let name = entry.name.as_ref().unwrap_or(key);
            let point = |&value: &f64| {
                set(&mut shape, key, value)?;
                let mut task = task(format!("{name}={value}"), shape)?;
                // An axis shows what the batch really has.
                let value = match &**key {
                    "min_selectivity" => shape.reached_selectivities()[0],
                    "max_selectivity" => shape.reached_selectivities()[1],
                    _ => value,
                };
                task.sweep = Some(Sweep { name: name.clone(), value });
                Ok(task)
            };
            values.iter().map(point).collect()
        }
        _ => bail!("only one parameter can be a list; write an entry for each sweep"),
    }
}

fn set(shape: &mut BatchShape, key: &str, value: f64) -> Result<()> {
    let whole = || {
        (value >= 0.0 && value.fract() == 0.0)
            .then_some(value as usize)
            .with_context(|| format!("`{key}` is {value}; make it a whole number"))
    };
    match key {
        "queries" => shape.queries = whole()?,
        "size" => shape.size = whole()?,
        "seeds" => shape.seeds = whole()?,
        "seed_size" => shape.seed_size = Some(whole()?),
        "min_selectivity" => shape.min_selectivity = value,
        "max_selectivity" => shape.max_selectivity = value,
        "rest_min_selectivity" => shape.rest_min_selectivity = Some(value),
        "shared" => shape.shared = value,
        _ => bail!(
            "unknown key `{key}`; {}",
            suggest(
                key,
                [
                    "queries",
                    "size",
                    "seeds",
                    "seed_size",
                    "min_selectivity",
                    "max_selectivity",
                    "rest_min_selectivity",
                    "shared"
                ]
            )
        ),
    }
    Ok(())
}
