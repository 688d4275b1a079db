//! Sweeps, drawn as curves. An engine's parameter, a generator's or a batch's can be swept.

use super::means;
use super::summary::Summary;
use crate::figure::{Axis, Chart, Plot, Trace};
use crate::results::{Cell, Measure};
use crate::text::{Unit, compact, file_stem, significant};
use optbench_runs::{EngineRecord, TaskRecord};

/// A second figure has a plot for each query, template or family, if they are this few.
const MOST_PLOTS: usize = 12;

/// The results along one parameter.
pub(super) struct Curves<'a> {
    pub parameter: String,
    /// The files are named after this summary. So is the title, unless the sweep is over data sets.
    pub home: &'a Summary<'a>,
    pub title: String,
    lines: Vec<Line<'a>>,
}

struct Line<'a> {
    /// This is the engine's name without the swept parameter.
    name: String,
    first: &'a EngineRecord,
    /// Each value of the parameter, with the results there.
    steps: Vec<(String, Vec<(&'a TaskRecord, &'a Cell)>)>,
}

/// Numbers and sizes are placed at their values. Other values are spaced evenly, in the given
/// order.
pub(super) fn ticks_of(values: impl Iterator<Item = String>) -> Vec<(f64, String)> {
    let mut labels: Vec<String> = Vec::new();
    for value in values {
        if !labels.contains(&value) {
            labels.push(value);
        }
    }
    let size = |text: &str| text.parse::<bytesize::ByteSize>().ok().map(|size| size.0 as f64);
    let number = |text: &String| {
        text.parse().ok().filter(|number: &f64| number.is_finite()).or_else(|| size(text))
    };
    let places: Option<Vec<f64>> = labels.iter().map(number).collect();
    let places = places.unwrap_or_else(|| (0..labels.len()).map(|index| index as f64).collect());
    let mut ticks: Vec<_> = places.into_iter().zip(labels).collect();
    ticks.sort_by(|a, b| a.0.total_cmp(&b.0));
    ticks
}

pub(super) fn x_axis(label: &str, ticks: &[(f64, String)]) -> Axis {
    let is_logarithmic =
        matches!(ticks, [(least, _), _, .., (most, _)] if *least > 0.0 && most / least >= 8.0);
    Axis { is_logarithmic, ..Axis::linear(&label.replace('_', " "), Unit::Count) }
}

fn text(value: f64) -> String {
    if value.fract() == 0.0 {
        format!("{value}")
    } else {
        compact(significant(value).parse().unwrap_or(value))
    }
}

/// Returns the name that a task shares with the same query on other data, and with its group.
fn item(task: &TaskRecord) -> &str {
    match (&task.group, &task.queries[..]) {
        _ if task.sweep.is_some() => "",
        (Some(group), _) => group.name(),
        (None, [only]) => &only.name,
        _ => &task.name,
    }
}

impl<'a> Curves<'a> {
    /// Returns the curves of each sweep on each data set, and of each sweep over data sets.
    pub fn all(summaries: &'a [Summary<'a>]) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for summary in summaries {
            for (query, task) in summary.tasks.iter().enumerate() {
                for (engine, cell) in summary.engines.iter().zip(&summary.cells[query]) {
                    let Some(cell) = *cell else { continue };
                    let mut add = |parameter: &str,
                                   value: String,
                                   line: String,
                                   is_across_data: bool| {
                        let is_match = |curves: &Self| {
                            curves.parameter == parameter
                                && curves.home.is_opt_plus == summary.is_opt_plus
                                && (is_across_data || curves.home.number == summary.number)
                        };
                        let title =
                            if is_across_data { parameter.to_owned() } else { summary.title() };
                        let new = || Self {
                            parameter: parameter.to_owned(),
                            home: summary,
                            title,
                            lines: Vec::new(),
                        };
                        let lines = &mut find_or_push(&mut all, is_match, new).lines;
                        let new = || Line { name: line.clone(), first: engine, steps: Vec::new() };
                        let steps = &mut find_or_push(lines, |known| known.name == line, new).steps;
                        find_or_push(steps, |step| step.0 == value, || (value.clone(), Vec::new()))
                            .1
                            .push((task, cell));
                    };
                    for (key, value) in &engine.variant.0 {
                        add(
                            key,
                            value.clone(),
                            engine.variant.without(key).label(engine.entry()),
                            false,
                        );
                    }
                    for (sweep, is_across_data) in
                        [(&task.sweep, false), (&summary.dataset.sweep, true)]
                    {
                        if let Some(sweep) = sweep {
                            add(
                                &sweep.name,
                                text(sweep.value),
                                engine.name.clone(),
                                is_across_data,
                            );
                        }
                    }
                }
            }
        }
        for curves in &mut all {
            curves.add_level_lines();
        }
        all
    }

    /// Adds a horizontal line for each engine that ran the same queries but lacks the swept option.
    fn add_level_lines(&mut self) {
        let (summary, Some(swept)) = (self.home, self.lines.first()) else { return };
        let lacks_it = |engine: &EngineRecord| engine.variant.get(&self.parameter).is_none();
        let level = |(engine, &first): (usize, &&'a EngineRecord)| {
            let result_of = |&(task, _): &(&'a TaskRecord, _)| {
                let query = summary.tasks.iter().position(|known| known.name == task.name)?;
                Some((task, summary.cells[query][engine]?))
            };
            let step = |(value, results): &(String, Vec<_>)| {
                Some((value.clone(), results.iter().map(result_of).collect::<Option<_>>()?))
            };
            let steps = swept.steps.iter().map(step).collect::<Option<_>>()?;
            Some(Line { name: first.name.clone(), first, steps })
        };
        let others = summary
            .engines
            .iter()
            .enumerate()
            .filter(|(_, engine)| lacks_it(engine) && !lacks_it(swept.first));
        let lines: Vec<Line> = others.filter_map(level).collect();
        self.lines.extend(lines);
    }

    /// Returns the items that every step of every line has, so that all means cover the same
    /// queries.
    fn items(&self) -> Vec<&'a str> {
        let steps = || self.lines.iter().flat_map(|line| &line.steps).map(|(_, results)| results);
        let mut items: Vec<&str> = Vec::new();
        for &(task, _) in steps().next().into_iter().flatten() {
            let is_everywhere = || {
                steps().all(|results| results.iter().any(|(other, _)| item(other) == item(task)))
            };
            if !items.contains(&item(task)) && is_everywhere() {
                items.push(item(task));
            }
        }
        items
    }

    /// Plots the mean over the tasks that satisfy `is_shown`. If `engines` is not empty, it selects
    /// the lines.
    pub fn plot(
        &self,
        is_shown: &dyn Fn(&TaskRecord) -> bool,
        engines: &[String],
        baseline: Option<&str>,
        measure: &Measure,
    ) -> Plot {
        let items = self.items();
        let ticks =
            ticks_of(self.lines.iter().flat_map(|line| &line.steps).map(|step| step.0.clone()));
        let cells = |line: &Line<'a>, value: &String| -> Vec<&'a Cell> {
            let results =
                line.steps.iter().filter(|step| step.0 == *value).flat_map(|step| &step.1);
            results
                .filter(|(task, _)| is_shown(task) && items.contains(&item(task)))
                .map(|&(_, cell)| cell)
                .collect()
        };
        let named = |name: &str| -> Vec<&Line<'a>> {
            self.lines
                .iter()
                .filter(|line| line.name == name || line.first.entry() == name)
                .collect()
        };
        let base = baseline.and_then(|name| named(name).first().copied());
        let trace = |line: &Line<'a>| {
            let datum = |(x, value): &(f64, String)| match base {
                Some(base) => means::against(*x, &cells(line, value), &cells(base, value), measure),
                None => means::datum(*x, &cells(line, value), measure),
            };
            Trace {
                name: line.name.clone(),
                style: line.first.style.into(),
                data: ticks.iter().filter_map(datum).collect(),
            }
        };
        let lines: Vec<&Line> = if engines.is_empty() {
            self.lines.iter().collect()
        } else {
            engines.iter().flat_map(|name| named(name)).collect()
        };
        let traces = lines.into_iter().map(trace).filter(|trace| !trace.data.is_empty()).collect();
        let (x, y) = (x_axis(&self.parameter, &ticks), Axis::log(&measure.name(), measure.unit()));
        Plot { x, y, ticks, traces, ..Plot::default() }
    }

    /// Draws the mean of all queries and, if they are few, a second chart with a plot for each.
    pub fn charts(&self) -> Vec<Chart> {
        let plot = |is_shown: &dyn Fn(&TaskRecord) -> bool| {
            self.plot(is_shown, &[], None, &Measure::default())
        };
        let items = self.items();
        let stem = format!("{}-{}", self.home.stem("sweep"), file_stem(&self.parameter));
        let chart = |stem: String, about: &str, plots: Vec<Plot>| {
            let has_failures = plots.iter().flat_map(Plot::data).any(|datum| datum.has_failures);
            let notes = has_failures
                .then(|| means::penalty_note(self.home.timeout_ns()))
                .into_iter()
                .collect();
            let title = format!(
                "{}, {}: {about} by {}",
                self.title,
                self.home.settings.describe(),
                self.parameter
            );
            Chart { stem, title, plots, notes, ..Chart::default() }
        };
        let about = if items.len() > 1 { "the geometric mean of all queries" } else { "the time" };
        let mut charts = vec![chart(stem.clone(), about, vec![plot(&|_| true)])];
        if (2..=MOST_PLOTS).contains(&items.len()) {
            let one = |name: &&str| Plot {
                title: (*name).to_owned(),
                ..plot(&|task| item(task) == *name)
            };
            charts.push(chart(stem + "-each", "the time", items.iter().map(one).collect()));
        }
        charts.retain(|chart| chart.plots.iter().any(|plot| !plot.traces.is_empty()));
        charts
    }
}

fn find_or_push<T>(
    list: &mut Vec<T>,
    is_match: impl Fn(&T) -> bool,
    new: impl FnOnce() -> T,
) -> &mut T {
    match list.iter().position(is_match) {
        Some(index) => &mut list[index],
        None => list.push_mut(new()),
    }
}
