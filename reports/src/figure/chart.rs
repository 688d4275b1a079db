//! A figure whose points know how they ended and how well they were checked.

use super::data::{Axis, Figure, Panel, Point, Series};
use crate::folder::{Check, DISPUTED_LEGEND, EngineRecord, Stage, Status};
use crate::results::{Cell, Estimate, Measure};
use crate::text::duration;

/// One or more plots with a common legend.
#[derive(Default)]
pub(crate) struct Chart {
    /// The name of its files.
    pub stem: String,
    /// A page shows it below the picture, where a paper has its caption.
    pub title: String,
    pub plots: Vec<Plot>,
    /// Sentences below the plots. Those that explain marks are added by themselves.
    pub notes: Vec<String>,
}

#[derive(Default)]
pub(crate) struct Plot {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// With any, the traces are bars and a datum's `x` is its category's number.
    pub categories: Vec<String>,
    pub traces: Vec<Trace>,
}

pub(crate) struct Trace {
    pub name: String,
    /// The number of its colour, marker and hatching.
    pub style: usize,
    pub data: Vec<Datum>,
}

pub(crate) struct Datum {
    pub x: f64,
    pub(super) y: Value,
    pub(super) interval: Option<[f64; 2]>,
    pub check: Check,
}

pub(super) enum Value {
    Measured(f64),
    /// The time is known to be over this limit.
    OverLimit(f64),
    Failed(Status, Stage),
    /// With the word that a [`Point`] has in place of a value.
    Missing(String),
}

impl Datum {
    pub fn new(x: f64, y: f64, check: Check) -> Self {
        Self { x, y: Value::Measured(y), interval: None, check }
    }

    /// A cell's median with its interval, or its failure. `None` if it lacks the measure.
    pub fn of(x: f64, cell: &Cell, measure: &Measure) -> Option<Self> {
        let Estimate { value, status, check, .. } = cell.estimate(measure)?;
        let y = match status {
            Status::Ok => Value::Measured(value),
            Status::Timeout if value.is_finite() => Value::OverLimit(value),
            _ => Value::Failed(status, cell.outcome().stage),
        };
        let median = cell.median(measure).filter(|median| median.low < median.high);
        Some(Self { x, y, interval: median.map(|own| [own.low, own.high]), check })
    }

    pub fn measured(&self) -> Option<f64> {
        match self.y {
            Value::Measured(value) => Some(value),
            _ => None,
        }
    }

    /// The word that stands in place of a value.
    pub(super) fn failure(&self) -> Option<String> {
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
        Self { name: engine.name.clone(), style: engine.style, data }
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
    pub(super) fn footnotes(&self) -> Vec<String> {
        let data = || self.plots.iter().flat_map(Plot::data);
        let mut notes = Vec::new();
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
            x: point.x,
            y: point.y.clone().map_or_else(Value::Missing, Value::Measured),
            interval: point.interval,
            check: Check::Full,
        };
        let trace = |series: &Series| Trace {
            name: series.name.clone(),
            style: series.style,
            data: series.points.iter().map(datum).collect(),
        };
        let plot = |panel: &Panel| Plot {
            title: panel.title.clone(),
            x: panel.x.clone(),
            y: panel.y.clone(),
            categories: panel.categories.clone(),
            traces: panel.series.iter().map(trace).collect(),
        };
        let plots = figure.panels.iter().map(plot).collect();
        Self { stem: figure.stem.clone(), title: figure.title.clone(), plots, notes: Vec::new() }
    }
}
