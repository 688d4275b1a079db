//! A figure or table that a paper's file asks for, and what every kind of them is drawn with.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::document::{Entry, Page, Sheet};
use crate::figure::{Axis, Chart, Datum, Plot, Trace};
use crate::folder::{DatasetRecord, EngineRecord, Result, TaskRecord};
use crate::results::{Cell, Measure, Results};
use crate::text::{Unit, file_stem};

/// The points of a response curve: a number of rows, or a percentage of them.
pub(super) const CURVE_STEPS: [u32; 10] = [10, 20, 30, 40, 50, 60, 70, 80, 90, 100];

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Exhibit {
    /// Its files are named after the words before the colon.
    pub title: String,
    /// A name in the table of `kinds`.
    pub kind: String,
    #[serde(default)]
    pub measure: Measure,
    /// Of the measure's axis, and of a sweep's.
    label: Option<String>,
    pub x_label: Option<String>,
    #[serde(default)]
    engines: Vec<String>,
    #[serde(default)]
    pub queries: Vec<String>,
    /// A table's: title, engine and measure.
    #[serde(default)]
    pub columns: Vec<(String, String, Measure)>,
    /// Whether a table starts with each query's type: U for UNION, O for OPTIONAL.
    #[serde(default)]
    pub operators: bool,
    /// For a query, the paper's value in each of a table's columns.
    #[serde(default)]
    pub printed: BTreeMap<String, Vec<Printed>>,
    /// What the paper's text says of it, which stands below it.
    in_paper: Option<String>,
}

/// A value of the paper's.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum Printed {
    /// In the unit of its column's measure.
    Number(f64),
    Text(String),
}

impl Printed {
    pub fn format(&self, measure: &Measure) -> String {
        match self {
            Self::Number(value) => measure.format(*value),
            Self::Text(text) => text.clone(),
        }
    }

    pub fn entry(&self, measure: &Measure) -> Entry {
        Entry { is_quoted: true, ..Entry::new(self.format(measure)) }
    }
}

/// The name of an exhibit's files, and of its place on the page.
pub(super) fn stem_of(title: &str) -> String {
    file_stem(&title.split(':').next().unwrap_or_default().to_lowercase())
}

/// The part of a run that an exhibit shows.
pub(super) struct View<'a> {
    pub exhibit: &'a Exhibit,
    pub results: &'a Results,
    pub datasets: &'a [DatasetRecord],
    /// The one that a figure of a single data set shows.
    pub last_dataset: &'a DatasetRecord,
    pub queries: Vec<&'a TaskRecord>,
    /// Those that the exhibit asks for, by whether they were run.
    pub engines: Vec<&'a EngineRecord>,
    absent_engines: Vec<&'a str>,
}

impl<'a> View<'a> {
    /// `None` if the run has no data set.
    pub fn new(exhibit: &'a Exhibit, results: &'a Results) -> Option<Self> {
        let experiment = &results.manifest.experiment;
        let mut wanted: Vec<&str> = exhibit.engines.iter().map(String::as_str).collect();
        if wanted.is_empty() {
            wanted.extend(experiment.engines.iter().map(|engine| engine.name.as_str()));
        }
        let (present, absent_engines): (Vec<&str>, Vec<&str>) =
            wanted.into_iter().partition(|name| results.was_run(name));
        let engines =
            experiment.engines.iter().filter(|own| present.contains(&own.name.as_str())).collect();
        Some(Self {
            exhibit,
            results,
            datasets: &experiment.datasets,
            last_dataset: experiment.datasets.last()?,
            queries: results.queries(&exhibit.queries),
            engines,
            absent_engines,
        })
    }

    /// The name of its files.
    pub fn stem(&self) -> String {
        stem_of(&self.exhibit.title)
    }

    /// An engine's number among [`Self::engines`].
    pub fn place_of(&self, engine: &str) -> usize {
        self.engines.iter().position(|known| known.name == engine).unwrap_or_default()
    }

    pub fn cell(&self, data: &DatasetRecord, query: &TaskRecord, engine: &str) -> Option<&'a Cell> {
        self.results.cell([&data.name, &query.name, engine])
    }

    /// Those of its queries and engines on the last data set.
    pub fn cells(&self) -> impl Iterator<Item = &'a Cell> {
        self.cells_on(self.last_dataset)
    }

    pub fn cells_on(&self, data: &DatasetRecord) -> impl Iterator<Item = &'a Cell> {
        self.queries.iter().flat_map(move |query| {
            self.engines.iter().filter_map(move |own| self.cell(data, query, &own.name))
        })
    }

    /// The exhibit's measure at `x`, with its interval and its mark, or else the failure.
    pub fn datum(
        &self,
        x: f64,
        data: &DatasetRecord,
        query: &TaskRecord,
        engine: &str,
    ) -> Option<Datum> {
        Datum::of(x, self.cell(data, query, engine)?, &self.exhibit.measure)
    }

    pub fn curve_label(&self) -> &'static str {
        if self.exhibit.measure.0 == "first_rows" { "first rows" } else { "percent of the rows" }
    }

    /// A trace for each engine. The y axis is logarithmic if the values span more than a factor of 20,
    /// unless they are percentages.
    pub fn plot(&self, x_label: &str, data_of: impl Fn(&str) -> Vec<Datum>) -> Plot {
        let traces = self.engines.iter().map(|engine| Trace::of(engine, data_of(&engine.name)));
        let traces = traces.filter(|trace| !trace.data.is_empty()).collect();
        let mut plot = Plot { x: Axis::linear(x_label, Unit::Count), traces, ..Plot::default() };
        let values: Vec<f64> =
            plot.data().filter_map(Datum::measured).filter(|&y| y > 0.0).collect();
        let most = values.iter().copied().fold(0.0, f64::max);
        let unit = self.exhibit.measure.unit();
        plot.y = Axis {
            label: self.exhibit.label.clone().unwrap_or_else(|| self.exhibit.measure.name()),
            unit,
            is_logarithmic: unit != Unit::Percent && values.iter().any(|value| most > 20.0 * value),
        };
        plot
    }

    /// The plots that have any data, under the exhibit's title.
    pub fn chart(&self, plots: impl IntoIterator<Item = Plot>) -> Chart {
        let absent = &self.absent_engines;
        Chart {
            stem: self.stem(),
            title: self.exhibit.title.clone(),
            plots: plots.into_iter().filter(|plot| !plot.traces.is_empty()).collect(),
            notes: Vec::from_iter(
                (!absent.is_empty()).then(|| format!("Not run: {}.", absent.join(", "))),
            ),
            ..Chart::default()
        }
    }

    /// Adds the chart to the page, or says why there is nothing to compare.
    pub fn show(&self, page: &mut Page, chart: &Chart) -> Result {
        let title = &self.exhibit.title;
        if self.engines.len() < 2 && !self.absent_engines.is_empty() {
            let absent = self.absent_engines.join(", ");
            page.element("p", &format!("{title}. It is not drawn, since {absent} did not run."));
        } else if chart.plots.is_empty() {
            page.element("p", &format!("{title}. Nothing was measured for it."));
        } else {
            page.chart(chart)?;
        }
        self.quote(page);
        Ok(())
    }

    pub fn publish(&self, page: &mut Page, sheet: &Sheet) -> Result {
        page.publish(sheet).inspect(|()| self.quote(page))
    }

    fn quote(&self, page: &mut Page) {
        if let Some(text) = &self.exhibit.in_paper {
            page.element("blockquote", &format!("In the paper: {text}"));
        }
    }
}

/// A plot needs its name as a title only beside others.
pub(super) fn title_among(count: usize, name: &str) -> String {
    if count > 1 { name.to_owned() } else { String::new() }
}
