//! The results that may be ranked against each other, and each engine's standing among them.

use crate::results::{Cell, Estimate, Results, Throughput};
use crate::text::{count, file_stem, ratio, shorten};
use optbench_runs::{Check, DatasetRecord, EngineRecord, Experiment, Settings, TaskRecord};

/// The results on one data set, of the engines whose answers mean the same.
pub(crate) struct Summary<'a> {
    /// This is the data set's number, from 1.
    pub number: usize,
    pub dataset: &'a DatasetRecord,
    pub is_opt_plus: bool,
    pub settings: &'a Settings,
    /// This reads "5" or "5 to 40", for example.
    pub repetitions: String,
    /// Only tasks and engines with a sample are listed. Methods take indexes into these two lists.
    pub tasks: Vec<&'a TaskRecord>,
    pub engines: Vec<&'a EngineRecord>,
    /// Cells are indexed by task, then by engine. One that was not measured is `None`.
    pub cells: Vec<Vec<Option<&'a Cell>>>,
    pub throughputs: Vec<&'a Throughput>,
}

/// One engine's results over the queries of a data set.
pub(crate) struct Standing {
    pub answered: usize,
    /// The geometric mean over the queries that every engine answered.
    pub common: Option<Estimate>,
    /// The geometric mean over all shared queries, with each failure taking the timeout. An engine
    /// that declines any of them has none.
    pub penalised: Option<Estimate>,
}

/// Returns the summaries that have samples. The error names a sample that the manifest does not
/// list.
pub(crate) fn summarise(results: &Results) -> Result<Vec<Summary<'_>>, String> {
    let Experiment { datasets, tasks, engines, .. } = &results.manifest.experiment;
    for [dataset, query, engine] in results.cells.iter().map(Cell::key) {
        let is_listed = datasets.iter().any(|data| data.name == dataset)
            && tasks.iter().any(|task| task.name == query)
            && engines.iter().any(|record| record.name == engine);
        if !is_listed {
            return Err(format!("run.json does not list `{engine}` on `{query}` and `{dataset}`"));
        }
    }
    let mut summaries = Vec::new();
    for (number, dataset) in (1..).zip(datasets) {
        summaries.extend([false, true].map(|plus| Summary::new(results, number, dataset, plus)));
    }
    summaries.retain(|summary| !summary.engines.is_empty());
    Ok(summaries)
}

impl<'a> Summary<'a> {
    fn new(
        results: &'a Results,
        number: usize,
        dataset: &'a DatasetRecord,
        is_opt_plus: bool,
    ) -> Self {
        let Experiment { tasks, engines, settings, .. } = &results.manifest.experiment;
        let cell = |task: &TaskRecord, engine: &EngineRecord| {
            let cell = results.cell([&dataset.name, &task.name, &engine.name])?;
            ((cell.outcome().semantics == "opt-plus") == is_opt_plus).then_some(cell)
        };
        let tasks: Vec<_> = tasks
            .iter()
            .filter(|task| engines.iter().any(|engine| cell(task, engine).is_some()))
            .collect();
        let engines: Vec<_> = engines
            .iter()
            .filter(|engine| tasks.iter().any(|task| cell(task, engine).is_some()))
            .collect();
        let row = |task: &&TaskRecord| engines.iter().map(|engine| cell(task, engine)).collect();
        let cells = tasks.iter().map(row).collect();
        let repetitions = results.repetitions();
        let belongs = |throughput: &&Throughput| {
            throughput.dataset == dataset.name && throughput.is_opt_plus == is_opt_plus
        };
        let throughputs = results.throughputs.iter().filter(belongs).collect();
        Self {
            number,
            dataset,
            is_opt_plus,
            settings,
            repetitions,
            tasks,
            engines,
            cells,
            throughputs,
        }
    }

    pub fn title(&self) -> String {
        format!("{}{}", self.dataset.name, if self.is_opt_plus { ", OPT+ answers" } else { "" })
    }

    /// Returns the file name for a figure or table of this kind.
    pub fn stem(&self, kind: &str) -> String {
        let end = if self.is_opt_plus { "-opt-plus" } else { "" };
        format!("{kind}-{}-{}{end}", self.number, file_stem(&self.dataset.name))
    }

    /// Returns the id of the query's details on the page.
    pub fn anchor(&self, query: usize) -> String {
        format!(
            "query-{}-{}{}",
            self.number,
            query + 1,
            if self.is_opt_plus { "-opt-plus" } else { "" }
        )
    }

    /// Whether no result has a second sample, without which noise is unknown.
    pub fn has_single_samples(&self) -> bool {
        self.all_cells().filter_map(|cell| cell.time).map(|time| time.samples).max() == Some(1)
    }

    pub fn timeout_ns(&self) -> f64 {
        self.settings.timeout_ns as f64
    }

    pub fn engine_names(&self) -> impl Iterator<Item = &str> {
        self.engines.iter().map(|engine| engine.name.as_str())
    }

    pub fn all_cells(&self) -> impl Iterator<Item = &'a Cell> {
        self.cells.iter().flatten().flatten().copied()
    }

    /// Returns `None` unless the engine was run on all of these queries.
    pub fn cells_on(&self, queries: &[usize], engine: usize) -> Option<Vec<&'a Cell>> {
        queries.iter().map(|&query| self.cells[query][engine]).collect()
    }

    pub fn cells_of(&self, engine: usize) -> impl Iterator<Item = &'a Cell> {
        self.cells.iter().filter_map(move |row| row[engine])
    }

    /// The query's cells that have a time.
    pub fn answers(&self, query: usize) -> impl Iterator<Item = &'a Cell> {
        self.cells[query].iter().flatten().copied().filter(|cell| cell.time.is_some())
    }

    /// Returns what a reader must know before comparing the times.
    pub fn remarks(&self) -> Vec<String> {
        let mut remarks = self.dataset.left_out.clone();
        if self.engines.len() > 1 && self.has_single_samples() {
            remarks.push("Too few samples to tell a difference from noise, so no engine is marked as the fastest. That takes `repetitions: 2` or more.".to_owned());
        }
        if self.is_opt_plus {
            remarks.push("OPT+ gives more rows than OPTIONAL by design, so these engines are not ranked against the others.".to_owned());
        }
        for (engine, name) in self.engine_names().enumerate() {
            if self.cells_of(engine).any(|cell| cell.value("phase:simulated_delay").is_some()) {
                remarks.push(format!(
                    "The times of {name} include a simulated delay. No network was used."
                ));
            }
        }
        for (_, name) in
            self.engine_names().enumerate().filter(|(engine, _)| !self.has_answers(*engine))
        {
            remarks.push(format!(
                "{name} answered no query, and does not narrow those that all engines have in common."
            ));
        }
        let partial =
            self.tasks.iter().zip(&self.cells).filter(|(_, row)| row.iter().any(Option::is_none));
        let names: Vec<&str> = partial.map(|(task, _)| task.name.as_str()).collect();
        if !names.is_empty() {
            remarks.push(format!(
                "The means leave out what not every engine was run on: {}.",
                shorten(&names.join(", "), 200)
            ));
        }
        remarks
    }

    pub fn time(&self, query: usize, engine: usize) -> Option<Estimate> {
        self.cells[query][engine]?.time_estimate()
    }

    /// The queries that every engine has been run on. Standings cover only these.
    pub fn shared_queries(&self) -> Vec<usize> {
        (0..self.tasks.len())
            .filter(|&query| self.cells[query].iter().all(Option::is_some))
            .collect()
    }

    /// The first engine that has answered anything.
    pub fn usual_baseline(&self) -> usize {
        (0..self.engines.len()).find(|&engine| self.has_answers(engine)).unwrap_or(0)
    }

    pub fn has_answers(&self, engine: usize) -> bool {
        self.cells_of(engine).any(|cell| cell.time.is_some())
    }

    /// Returns the queries that every engine answered, ignoring engines that answered none.
    pub fn common_queries(&self) -> Vec<usize> {
        let engines: Vec<usize> =
            (0..self.engines.len()).filter(|&engine| self.has_answers(engine)).collect();
        let is_common = |query| engines.iter().all(|&engine| self.time(query, engine).is_some());
        let mut queries = self.shared_queries();
        queries.retain(|&query| !engines.is_empty() && is_common(query));
        queries
    }

    pub fn standing(&self, engine: usize) -> Standing {
        let median = |&query: &usize| self.time(query, engine);
        let mean = |times: Vec<Estimate>| (!times.is_empty()).then(|| Estimate::mean(&times));
        let shared = self.shared_queries();
        let penalised = shared.iter().map(|&query| self.penalised_time(query, engine));
        Standing {
            answered: shared.iter().filter_map(median).count(),
            common: mean(self.common_queries().iter().filter_map(median).collect()),
            penalised: penalised.collect::<Option<_>>().and_then(mean),
        }
    }

    /// Nothing is known of the speed of an engine that has no answer, unless it always ran into the limit.
    fn penalised_time(&self, query: usize, engine: usize) -> Option<Estimate> {
        let has_run = self.has_answers(engine)
            || self.cells_of(engine).all(|cell| cell.outcome().is_over_the_limit());
        self.cells[query][engine].filter(|_| has_run)?.penalised_time()
    }

    /// Returns the penalised means of two engines over the shared queries that neither declines,
    /// and the number of those queries.
    pub fn paired_means(&self, engines: [usize; 2]) -> Option<([Estimate; 2], usize)> {
        let both = |query| {
            self.penalised_time(query, engines[0]).zip(self.penalised_time(query, engines[1]))
        };
        let (first, second): (Vec<_>, Vec<_>) =
            self.shared_queries().into_iter().filter_map(both).unzip();
        (!first.is_empty())
            .then(|| ([Estimate::mean(&first), Estimate::mean(&second)], first.len()))
    }

    /// Returns a warning for each engine whose repetitions look as if a cache had answered them.
    pub fn warnings(&self) -> Vec<String> {
        const LEAST_CACHED_RATIO: f64 = 10.0;
        let warning = |(engine, name): (usize, &str)| {
            let drops = self
                .cells_of(engine)
                .filter_map(|cell| Some((cell.speed_up_after_first_run()?, cell.key()[1])));
            let (drops, others): (Vec<(f64, &str)>, Vec<_>) =
                drops.partition(|(factor, _)| *factor >= LEAST_CACHED_RATIO);
            // A cache serves most queries, and warming up slows only a few.
            let most = drops.iter().max_by(|a, b| a.0.total_cmp(&b.0));
            let (most, query) = most.filter(|_| 2 * drops.len() >= others.len())?;
            let load = match self.cells_of(engine).any(|cell| cell.ran_on_busy_machine) {
                true => {
                    " So can a busy machine, which this one was, so measure again when it is idle."
                }
                false => "",
            };
            Some(format!(
                "Warning: {name} may answer from a result cache. On {} of {} queries its later runs were far faster than the \
                 first, by up to {} on {query}. Turn such a cache off, or give an endpoint a `reset`. Kept plans and a compiler's warm-up can look the same.{load}",
                drops.len(),
                self.cells_of(engine).count(),
                ratio(*most),
            ))
        };
        self.engine_names().enumerate().filter_map(warning).collect()
    }

    /// Whether this engine is the fastest on the query, or ties with that. An answer that
    /// nothing checked competes only if no other was checked either.
    pub fn is_fastest(&self, query: usize, engine: usize) -> bool {
        let is_checked = |cell: &Cell| cell.check() != Check::Absent;
        let any_is_checked = self.answers(query).any(is_checked);
        let competes = |cell: &&Cell| is_checked(cell) || !any_is_checked;
        let times: Vec<Estimate> =
            self.answers(query).filter(competes).filter_map(Cell::time_estimate).collect();
        let time = self.cells[query][engine].filter(competes).and_then(Cell::time_estimate);
        time.is_some_and(|time| time.is_among_least(&times))
    }

    /// Formats the number of rows in the answers that have a time. Differing numbers are all
    /// listed.
    pub fn rows(&self, query: usize) -> String {
        let mut counts: Vec<u64> =
            self.answers(query).filter_map(|cell| cell.outcome().rows).collect();
        counts.sort_unstable();
        counts.dedup();
        counts.into_iter().map(count).collect::<Vec<_>>().join(" / ")
    }

    /// Lists the kinds of evidence against which the queries' answers were checked.
    pub fn evidence(&self, queries: &[usize]) -> String {
        let mut kinds = Vec::new();
        for cell in queries.iter().flat_map(|&query| self.answers(query)) {
            let kind = cell.least_checked().evidence.describe();
            if !kinds.contains(&kind) {
                kinds.push(kind);
            }
        }
        kinds.join(", ")
    }
}
