//! The part of a summary that a figure of one data set shows.

use std::collections::BTreeSet;

use super::style;
use crate::figure::{Axis, Chart, Datum, Plot, Trace};
use crate::results::{Cell, Measure, count_failures, group_by};
use crate::run::means;
use crate::run::summary::Summary;
use crate::text::Unit;
use optbench_runs::{EngineRecord, FigureChoice, FigureKind, Group, TaskRecord};

pub(super) struct View<'a> {
    pub choice: &'a FigureChoice,
    pub summary: &'a Summary<'a>,
    /// `engines`, `queries` and `baseline` are indexes into the summary.
    pub engines: Vec<usize>,
    pub queries: Vec<usize>,
    pub baseline: Option<usize>,
    pub measure: Measure,
}

/// Returns the indexes of the `items` that the names select, in the order of the names.
fn pick<T>(names: &[String], items: &[&T], is_named: fn(&T, &str) -> bool) -> Vec<usize> {
    let mut picked: Vec<usize> =
        if names.is_empty() { (0..items.len()).collect() } else { Vec::new() };
    for name in names {
        let named = (0..items.len())
            .filter(|&index| is_named(items[index], name) && !picked.contains(&index));
        picked.extend(named.collect::<Vec<_>>());
    }
    picked
}

impl<'a> View<'a> {
    /// Returns `None` if the summary has nothing for the figure.
    pub fn of(choice: &'a FigureChoice, summary: &'a Summary<'a>) -> Option<Self> {
        let engines = pick(&choice.engines, &summary.engines, EngineRecord::is_named);
        let mut queries = pick(&choice.queries, &summary.tasks, TaskRecord::is_named);
        queries
            .retain(|&query| engines.iter().any(|&engine| summary.cells[query][engine].is_some()));
        let baseline = choice
            .baseline
            .as_ref()
            .map(|name| summary.engines.iter().position(|engine| engine.is_named(name)));
        let is_shown = choice.dataset.as_ref().is_none_or(|name| *name == summary.dataset.name)
            && !queries.is_empty()
            && baseline != Some(None)
            && (choice.kind != FigureKind::Scatter || engines.len() == 2);
        let measure = style::measure(choice);
        is_shown.then_some(Self {
            choice,
            summary,
            engines,
            queries,
            baseline: baseline.flatten(),
            measure,
        })
    }

    /// Whether the engine has answered, but never with this measure.
    fn lacks_measure(&self, engine: usize) -> bool {
        let mut answers =
            self.summary.cells_of(engine).filter(|cell| cell.time.is_some()).peekable();
        answers.peek().is_some() && answers.all(|cell| cell.estimate(&self.measure).is_none())
    }

    /// Says which measures there are, if no engine of the figure has the chosen one.
    pub fn unknown_measure(&self) -> Option<String> {
        let cells = || self.engines.iter().flat_map(|&engine| self.summary.cells_of(engine));
        let of_cell = |cell: &Cell| {
            let phases = cell.phases_ns().0.into_iter().map(|(name, _)| format!("phase:{name}"));
            phases
                .chain(cell.outcome().counters.0.iter().map(|(name, _)| format!("counter:{name}")))
                .collect::<Vec<_>>()
        };
        let is_unknown = self.engines.iter().all(|&engine| self.lacks_measure(engine));
        is_unknown.then(|| {
            let known = Vec::from_iter(BTreeSet::from_iter(cells().flat_map(of_cell))).join(", ");
            format!("no engine has the measure `{}`; beside time, first_row, rows and memory there are: {known}", self.measure.0)
        })
    }

    pub fn records(&self) -> Vec<&'a EngineRecord> {
        self.engines.iter().map(|&engine| self.summary.engines[engine]).collect()
    }

    /// Returns the engines without the baseline, whose ratio to itself says nothing.
    pub fn compared_engines(&self) -> Vec<usize> {
        self.engines.iter().copied().filter(|&engine| Some(engine) != self.baseline).collect()
    }

    /// The queries that every engine of the figure was run on.
    pub fn shared_queries(&self) -> Vec<usize> {
        let is_shared = |query: &usize| {
            self.engines
                .iter()
                .chain(&self.baseline)
                .all(|&engine| self.summary.cells[*query][engine].is_some())
        };
        self.queries.iter().copied().filter(is_shared).collect()
    }

    /// Returns named lists of queries. A group that satisfies `is_one` is one list, and every other
    /// query is a list by itself.
    pub fn items(&self, is_one: fn(&Group) -> bool) -> Vec<(String, Vec<usize>)> {
        let name = |&query: &usize| {
            let task = self.summary.tasks[query];
            task.group
                .as_ref()
                .filter(|group| is_one(group))
                .map_or(&*task.name, Group::name)
                .to_owned()
        };
        group_by(self.queries.clone(), |query| [name(query)])
            .into_iter()
            .map(|queries| (name(&queries[0]), queries))
            .collect()
    }

    /// The engine's value on these queries, or its ratio to the baseline's.
    pub fn datum(&self, x: f64, queries: &[usize], engine: usize) -> Option<Datum> {
        let cells = self.summary.cells_on(queries, engine)?;
        match self.baseline {
            Some(baseline) => {
                means::against(x, &cells, &self.summary.cells_on(queries, baseline)?, &self.measure)
            }
            None => means::datum(x, &cells, &self.measure),
        }
    }

    pub fn trace(&self, engine: usize, data: Vec<Datum>) -> Trace {
        Trace::of(self.summary.engines[engine], data)
    }

    pub fn label(&self, name: &str) -> String {
        style::label(self.choice, name)
    }

    pub fn engine_label(&self, engine: usize) -> String {
        self.label(&self.summary.engines[engine].name)
    }

    /// Makes an empty plot whose y axis suits the values of [`Self::datum`].
    pub fn plot(&self) -> Plot {
        let y = match (
            self.baseline.and(self.choice.baseline.as_ref()).map(|name| self.label(name)),
            self.measure.unit(),
        ) {
            (None, unit) => Axis::log(&self.measure.name(), unit),
            (Some(baseline), Unit::Nanoseconds) => {
                Axis::log(&format!("speed-up over {baseline}"), Unit::Count)
            }
            (Some(baseline), _) => Axis::log(&format!("multiple of {baseline}"), Unit::Count),
        };
        Plot { y, level: self.baseline.map(|_| 1.0), ..Plot::default() }
    }

    pub fn chart(&self, about: &str, plot: Plot) -> Chart {
        let title = format!(
            "{}, {}: {about}",
            self.label(&self.summary.title()),
            self.summary.settings.describe()
        );
        let has_failures = plot.data().any(|datum| datum.has_failures);
        let notes = has_failures.then(|| means::penalty_note(self.summary.timeout_ns()));
        Chart { title, plots: vec![plot], notes: notes.into_iter().collect(), ..Chart::default() }
    }

    /// Lists failures, such as "lbr: 2 timeout.", for a figure that does not label them itself.
    pub fn failures(&self) -> Option<String> {
        let of_engine = |&engine: &usize| {
            let cells: Vec<&Cell> = self
                .queries
                .iter()
                .filter_map(|&query| self.summary.cells[query][engine])
                .collect();
            let counts = count_failures(cells.into_iter())?;
            Some(self.engine_label(engine) + &counts[self.summary.engines[engine].name.len()..])
        };
        let baseline = self.baseline.filter(|baseline| !self.engines.contains(baseline));
        let parts: Vec<String> =
            self.engines.iter().chain(&baseline).filter_map(of_engine).collect();
        (!parts.is_empty()).then(|| parts.join("; ") + ".")
    }

    /// Applies the user's labels, scale and size.
    pub fn finish(&self, mut chart: Chart) -> Chart {
        let lacking = self.engines.iter().filter(|&&engine| self.lacks_measure(engine));
        let lacking: Vec<String> = lacking.map(|&engine| self.engine_label(engine)).collect();
        chart.notes.extend(
            (!lacking.is_empty()).then(|| format!("Not reported by {}.", lacking.join(", "))),
        );
        style::apply(
            self.choice,
            Chart { title: self.choice.title.clone().unwrap_or(chart.title), ..chart },
        )
    }
}
