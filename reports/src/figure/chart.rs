//! A figure whose points carry their outcome and their check.

use super::data::{Axis, Figure, Panel, Point, Series};
use super::style::Style;
use crate::results::{Caveats, Cell, Estimate, Measure, quantile};
use crate::text::duration;
use optbench_runs::{Check, DISPUTED_LEGEND, EngineRecord, Stage, Status};

/// One or more plots with a common legend.
#[derive(Default)]
pub(crate) struct Chart {
    /// The chart's files get this name.
    pub stem: String,
    /// A page shows it below the picture, where a paper has its caption.
    pub title: String,
    pub plots: Vec<Plot>,
    /// These sentences go below the plots. Explanations of marks are added automatically.
    pub notes: Vec<String>,
    /// If set, the notes are shown on the page instead of in the picture.
    pub has_notes_apart: bool,
    /// This is the size on paper. By default, a chart is a column or a page wide, and as high as
    /// needed.
    pub width_inches: Option<f64>,
    pub height_inches: Option<f64>,
}

#[derive(Default)]
pub(crate) struct Plot {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// If there are categories, a datum's `x` is the index of its category.
    pub categories: Vec<String>,
    /// These positions on x get labels. If there are none, round numbers do.
    pub ticks: Vec<(f64, String)>,
    pub drawing: Drawing,
    /// A horizontal line is drawn at this value, such as a ratio of 1.
    pub level: Option<f64>,
    pub traces: Vec<Trace>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Drawing {
    /// Draws bars or boxes if there are categories, and lines otherwise.
    #[default]
    Series,
    /// Each trace has one category to itself.
    Alone,
    /// The traces of a category stand on top of each other.
    Stacked,
    /// Draws points around a diagonal. An `x` of NaN means that the engine on that axis failed.
    Scatter,
    /// Draws a heat map of ratios, with a row for each category and a column for each trace.
    Heat,
}

pub(crate) struct Trace {
    pub name: String,
    pub style: Style,
    pub data: Vec<Datum>,
}

pub(crate) struct Datum {
    pub x: f64,
    pub(super) y: Value,
    pub(super) interval: Option<[f64; 2]>,
    /// If set, a box is drawn from these 5th, 25th, 75th and 95th percentiles.
    pub(super) spread: Option<[f64; 4]>,
    pub check: Check,
    pub caveats: Caveats,
    /// Whether it is made of several results, some of which have failed.
    pub has_failures: bool,
    /// A scatter plot writes this beside the point.
    pub name: String,
}

pub(super) enum Value {
    Measured(f64),
    /// The time is known to be over this limit.
    OverLimit(f64),
    Failed(Status, Stage),
    /// There is no value, and this word is shown instead.
    Missing(String),
}

impl Datum {
    pub fn new(x: f64, y: f64, check: Check) -> Self {
        let caveats = Caveats::NONE;
        Self {
            x,
            y: Value::Measured(y),
            interval: None,
            spread: None,
            check,
            caveats,
            has_failures: false,
            name: String::new(),
        }
    }

    /// Makes a datum of a mean or a ratio, with its marks and its interval.
    pub fn of_estimate(x: f64, estimate: &Estimate) -> Self {
        let interval = estimate.whiskers();
        Self { interval, ..Self::new(x, estimate.value, Check::Full).resting_on(estimate) }
    }

    /// Makes a box of the values. Returns `None` if there are none.
    pub fn of_spread(x: f64, sorted: &[f64]) -> Option<Self> {
        let [a, b, c, d] = [0.05, 0.25, 0.75, 0.95].map(|share| quantile(sorted, share));
        Some(Self {
            spread: Some([a?, b?, c?, d?]),
            ..Self::new(x, quantile(sorted, 0.5)?, Check::Full)
        })
    }

    /// Copies the estimate's check, caveats and failures.
    pub fn resting_on(self, estimate: &Estimate) -> Self {
        let Estimate { check, caveats, status, .. } = *estimate;
        Self { check, caveats, has_failures: status != Status::Ok, ..self }
    }

    /// Moves the datum to `x`, and drops its interval.
    pub fn bare_at(self, x: f64) -> Self {
        Self { x, interval: None, ..self }
    }

    /// Makes a datum that shows `word` instead of a value.
    pub fn missing(x: f64, word: impl Into<String>) -> Self {
        Self { y: Value::Missing(word.into()), ..Self::new(x, 0.0, Check::Full) }
    }

    /// Returns the symbols beside a marker. They omit the check, which the marker's fill shows.
    pub(super) fn signs(&self) -> String {
        format!("{}{}", if self.has_failures { "!" } else { "" }, self.caveats.marks())
    }

    /// Returns the symbols above a bar, including that of the check.
    pub(super) fn marks(&self) -> String {
        self.signs() + self.check.mark()
    }

    /// Shows a cell's median with its interval, or its failure. Returns `None` if it lacks the
    /// measure.
    pub fn of(x: f64, cell: &Cell, measure: &Measure) -> Option<Self> {
        let Estimate { value, status, check, caveats, .. } = cell.estimate(measure)?;
        let y = match status {
            Status::Ok => Value::Measured(value),
            Status::Timeout if value.is_finite() => Value::OverLimit(value),
            _ => Value::Failed(status, cell.outcome().stage),
        };
        let median = cell.median(measure).filter(|median| median.low < median.high);
        let caveats = if status == Status::Ok { caveats } else { Caveats::NONE };
        Some(Self {
            y,
            interval: median.map(|median| [median.low, median.high]),
            caveats,
            ..Self::new(x, value, check)
        })
    }

    pub fn measured(&self) -> Option<f64> {
        match self.y {
            Value::Measured(value) => Some(value),
            _ => None,
        }
    }

    /// Returns the word that is shown instead of a value, if there is no value.
    pub fn failure(&self) -> Option<String> {
        match &self.y {
            Value::Measured(_) => None,
            Value::OverLimit(_) => Some(Status::Timeout.to_string()),
            Value::Failed(Status::Timeout, stage) if *stage != Stage::Timing => {
                Some(format!("timeout, {stage}"))
            }
            Value::Failed(status, _) => Some(status.to_string()),
            Value::Missing(word) => Some(word.clone()),
        }
    }
}

impl Trace {
    pub fn of(engine: &EngineRecord, data: Vec<Datum>) -> Self {
        Self { name: engine.name.clone(), style: engine.style.into(), data }
    }
}

impl Plot {
    pub fn data(&self) -> impl Iterator<Item = &Datum> {
        self.traces.iter().flat_map(|trace| &trace.data)
    }

    pub(super) fn has_bars(&self) -> bool {
        !self.categories.is_empty()
    }
}

impl Chart {
    /// Explains each mark that the plots use, and then gives the chart's own notes.
    pub fn footnotes(&self) -> Vec<String> {
        let data = || self.plots.iter().flat_map(Plot::data);
        let mut notes: Vec<String> =
            data().map(|datum| datum.caveats).collect::<Caveats>().legend().collect();
        if data().any(|datum| datum.has_failures) {
            notes.push("! some of the queries failed.".to_owned());
        }
        for (check, marker) in
            [(Check::Partial, "Dotted marker:"), (Check::Absent, "Hollow marker:")]
        {
            if data().any(|datum| datum.check == check) {
                let mark =
                    if self.plots.iter().any(Plot::has_bars) { check.mark() } else { marker };
                notes.push(format!("{mark} {}.", check.describe()));
            }
        }
        notes.extend(data().find_map(|datum| match datum.y {
            Value::OverLimit(limit) => {
                Some(format!("timeout: over the limit of {}.", duration(limit)))
            }
            _ => None,
        }));
        if data().any(|datum| matches!(datum.y, Value::Failed(Status::Disputed, _))) {
            notes.push(DISPUTED_LEGEND.to_owned());
        }
        notes.extend(self.notes.iter().cloned());
        notes
    }
}

impl From<&Figure> for Chart {
    fn from(figure: &Figure) -> Self {
        let datum = |point: &Point| Datum {
            y: point.y.clone().map_or_else(Value::Missing, Value::Measured),
            interval: point.interval,
            ..Datum::new(point.x, 0.0, Check::Full)
        };
        let trace = |series: &Series| Trace {
            name: series.name.clone(),
            style: series.style.into(),
            data: series.points.iter().map(datum).collect(),
        };
        let plot = |panel: &Panel| Plot {
            title: panel.title.clone(),
            x: panel.x.clone(),
            y: panel.y.clone(),
            categories: panel.categories.clone(),
            traces: panel.series.iter().map(trace).collect(),
            ..Plot::default()
        };
        let plots = figure.panels.iter().map(plot).collect();
        Self { stem: figure.stem.clone(), title: figure.title.clone(), plots, ..Self::default() }
    }
}
