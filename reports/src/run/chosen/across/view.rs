//! The part of a run that a figure of all its data sets shows, and what every such kind is drawn with.

use optbench_runs::{DatasetRecord, EngineRecord, FigureChoice, Result, TaskRecord};

use crate::document::{Page, Sheet};
use crate::figure::{Axis, Chart, Datum, Plot, Trace};
use crate::results::{Cell, Measure, Results};
use crate::run::chosen::style;
use crate::text::Unit;

/// The points of a response curve: a number of rows, or a percentage of them.
pub(super) const CURVE_STEPS: [u32; 10] = [10, 20, 30, 40, 50, 60, 70, 80, 90, 100];

pub(super) struct View<'a> {
    pub choice: &'a FigureChoice,
    /// The figure's files get this name.
    pub stem: String,
    pub measure: Measure,
    pub results: &'a Results,
    pub datasets: &'a [DatasetRecord],
    /// A figure of a single data set shows this one.
    pub last_dataset: &'a DatasetRecord,
    pub queries: Vec<&'a TaskRecord>,
    /// The figure's engines are split into those that were run and those that were not.
    pub engines: Vec<&'a EngineRecord>,
    absent_engines: Vec<&'a str>,
}

impl<'a> View<'a> {
    /// Returns `None` if the run has no data set.
    pub fn new(choice: &'a FigureChoice, stem: String, results: &'a Results) -> Option<Self> {
        let experiment = &results.manifest.experiment;
        let is_wanted = |engine: &EngineRecord| {
            choice.engines.is_empty() || choice.engines.iter().any(|name| engine.is_named(name))
        };
        let wanted = experiment.engines.iter().filter(|engine| is_wanted(engine));
        let (engines, not_run): (Vec<_>, Vec<_>) =
            wanted.partition(|engine| results.was_run(&engine.name));
        let is_unknown =
            |name: &&String| !experiment.engines.iter().any(|engine| engine.is_named(name));
        let absent_engines = not_run
            .iter()
            .map(|engine| &engine.name)
            .chain(choice.engines.iter().filter(is_unknown))
            .map(String::as_str)
            .collect();
        let named =
            experiment.datasets.iter().position(|data| Some(&data.name) == choice.dataset.as_ref());
        let datasets =
            named.map_or(&experiment.datasets[..], |index| &experiment.datasets[index..=index]);
        Some(Self {
            choice,
            stem,
            measure: style::measure(choice),
            results,
            datasets,
            last_dataset: datasets.last()?,
            queries: results.queries(&choice.queries),
            engines,
            absent_engines,
        })
    }

    pub fn title(&self) -> &str {
        self.choice.title.as_deref().unwrap_or(&self.stem)
    }

    /// Returns an engine's index in [`Self::engines`].
    pub fn index_of(&self, engine: &str) -> usize {
        self.engines.iter().position(|known| known.name == engine).unwrap_or_default()
    }

    pub fn cell(&self, data: &DatasetRecord, query: &TaskRecord, engine: &str) -> Option<&'a Cell> {
        self.results.cell([&data.name, &query.name, engine])
    }

    /// Returns the cells of the figure's queries and engines on the last data set.
    pub fn cells(&self) -> impl Iterator<Item = &'a Cell> {
        self.cells_on(self.last_dataset)
    }

    pub fn cells_on(&self, data: &DatasetRecord) -> impl Iterator<Item = &'a Cell> {
        self.queries.iter().flat_map(move |query| {
            self.engines.iter().filter_map(move |engine| self.cell(data, query, &engine.name))
        })
    }

    /// Makes a datum at `x` with the figure's measure, or with the failure.
    pub fn datum(
        &self,
        x: f64,
        data: &DatasetRecord,
        query: &TaskRecord,
        engine: &str,
    ) -> Option<Datum> {
        Datum::of(x, self.cell(data, query, engine)?, &self.measure)
    }

    pub fn curve_label(&self) -> &'static str {
        if self.measure.0 == "first_rows" { "first rows" } else { "percent of the rows" }
    }

    /// Makes a plot with a trace for each engine. The y axis is logarithmic if the values span more
    /// than a factor of 20, unless they are percentages.
    pub fn plot(&self, x_label: &str, data_of: impl Fn(&str) -> Vec<Datum>) -> Plot {
        let traces = self.engines.iter().map(|engine| Trace::of(engine, data_of(&engine.name)));
        let traces = traces.filter(|trace| !trace.data.is_empty()).collect();
        let mut plot = Plot { x: Axis::linear(x_label, Unit::Count), traces, ..Plot::default() };
        let values: Vec<f64> =
            plot.data().filter_map(Datum::measured).filter(|&y| y > 0.0).collect();
        let most = values.iter().copied().fold(0.0, f64::max);
        let unit = self.measure.unit();
        plot.y = Axis {
            label: self.measure.name(),
            unit,
            is_logarithmic: unit != Unit::Percent && values.iter().any(|value| most > 20.0 * value),
        };
        plot
    }

    /// Makes a chart of the plots that have any data, under the figure's title.
    pub fn chart(&self, plots: impl IntoIterator<Item = Plot>) -> Chart {
        let absent = &self.absent_engines;
        Chart {
            stem: self.stem.clone(),
            title: self.title().to_owned(),
            plots: plots.into_iter().filter(|plot| !plot.traces.is_empty()).collect(),
            notes: Vec::from_iter(
                (!absent.is_empty()).then(|| format!("Not run: {}.", absent.join(", "))),
            ),
            ..Chart::default()
        }
    }

    pub fn publish(&self, page: &mut Page, sheet: Sheet) -> Result {
        page.publish(&style::with_latex_labels(self.choice, sheet))
    }

    /// Adds the chart to the page, or says why there is nothing to compare.
    pub fn show(&self, page: &mut Page, chart: Chart) -> Result {
        let title = self.title();
        if self.engines.len() < 2 && !self.absent_engines.is_empty() {
            let absent = self.absent_engines.join(", ");
            page.element("p", &format!("{title}. It is not drawn, since {absent} did not run."));
        } else if chart.plots.is_empty() {
            page.element("p", &format!("{title}. Nothing was measured for it."));
        } else {
            page.chart(&style::apply(self.choice, chart))?;
        }
        Ok(())
    }
}

/// A plot gets its name as a title only if there are several plots.
pub(super) fn title_among(count: usize, name: &str) -> String {
    if count > 1 { name.to_owned() } else { String::new() }
}
