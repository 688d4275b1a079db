//! A figure of plain numbers, as other crates describe it and `facts.json` stores it.

use serde::{Deserialize, Serialize};

use crate::text::Unit;

/// One or more panels with a common legend.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Figure {
    /// The figure's files get this name.
    pub stem: String,
    pub title: String,
    pub panels: Vec<Panel>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// If there are categories, the series are bars, and a point's `x` is the index of its
    /// category.
    pub categories: Vec<String>,
    pub series: Vec<Series>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Series {
    pub name: String,
    /// This index selects the colour, marker and hatching.
    pub style: usize,
    pub points: Vec<Point>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Point {
    pub x: f64,
    /// The value, or the word that marks why there is none.
    pub y: std::result::Result<f64, String>,
    pub interval: Option<[f64; 2]>,
}

impl Point {
    pub fn new(x: f64, y: f64) -> Self {
        Self { x, y: Ok(y), interval: None }
    }
}

impl Figure {
    pub fn of_one(stem: impl Into<String>, title: impl Into<String>, panel: Panel) -> Self {
        Self { stem: stem.into(), title: title.into(), panels: vec![panel] }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Axis {
    pub label: String,
    pub unit: Unit,
    pub is_logarithmic: bool,
}

impl Axis {
    pub fn linear(label: &str, unit: Unit) -> Self {
        Self { label: label.to_owned(), unit, is_logarithmic: false }
    }

    pub fn log(label: &str, unit: Unit) -> Self {
        Self { label: label.to_owned(), unit, is_logarithmic: true }
    }

    pub(super) fn title(&self) -> String {
        if self.is_logarithmic { format!("{} (log)", self.label) } else { self.label.clone() }
    }
}
