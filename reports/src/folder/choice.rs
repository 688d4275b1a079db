//! The figures that a suite chooses. `docs/figures.md` describes their keys.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FigureChoice {
    pub kind: FigureKind,
    /// Of its files.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    /// Without one, each data set gets a figure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dataset: Option<String>,
    /// Those to show, in their order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub engines: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub queries: Vec<String>,
    /// What to print in place of a name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub labels: BTreeMap<String, String>,
    /// With one, values are given as ratios to this engine's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub baseline: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub measure: Option<String>,
    /// The swept parameter of a curve.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub over: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x_label: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y_label: Option<String>,
    /// Whether the values' axis is logarithmic.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub log: Option<bool>,
    /// With `false`, the notes stand only on the page, for a caption to take.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub notes: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) width: Option<Length>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) height: Option<Length>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FigureKind {
    Bars,
    Box,
    Cactus,
    Scatter,
    Curve,
    Heatmap,
    Table,
}

impl std::fmt::Display for FigureKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(f)
    }
}

impl FigureChoice {
    /// Of its files. `index` is its place in the suite's list.
    pub(crate) fn stem(&self, index: usize) -> String {
        let default = || format!("{}-{}", self.kind, index + 1);
        self.name.as_deref().map_or_else(default, crate::text::file_stem)
    }
}

/// A size on paper.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Length {
    text: String,
    pub inches: f64,
}

impl TryFrom<String> for Length {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let with_unit = |(unit, per_inch): (&str, f64)| {
            Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? / per_inch)
        };
        let inches = match &*text {
            "column" => Some(10.0 / 3.0),
            "page" => Some(7.0),
            _ => [("in", 1.0), ("cm", 2.54), ("mm", 25.4), ("pt", 72.27)]
                .into_iter()
                .find_map(with_unit),
        };
        match inches.filter(|inches| (1.5..=20.0).contains(inches)) {
            Some(inches) => Ok(Self { text, inches }),
            None => Err(format!(
                "`{text}` is no length from 1.5 to 20 inches; write column, page, 8.5cm or 3.3in"
            )),
        }
    }
}

impl From<Length> for String {
    fn from(length: Length) -> Self {
        length.text
    }
}
