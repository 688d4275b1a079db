//! The figures that a suite or a paper's file chooses. `docs/figures.md` describes their keys.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct FigureChoice {
    pub kind: FigureKind,
    /// The figure's files get this name.
    #[serde(default, skip_serializing_if = "is_default")]
    pub name: Option<String>,
    /// This is the figure's caption.
    #[serde(default, skip_serializing_if = "is_default")]
    pub title: Option<String>,
    /// The only data set to show.
    #[serde(default, skip_serializing_if = "is_default")]
    pub dataset: Option<String>,
    /// The engines to show, in their order.
    #[serde(default, skip_serializing_if = "is_default")]
    pub engines: Vec<String>,
    /// The queries to show, in their order.
    #[serde(default, skip_serializing_if = "is_default")]
    pub queries: Vec<String>,
    /// Each key is a name, and its value is printed in place of that name.
    #[serde(default, skip_serializing_if = "is_default")]
    pub labels: BTreeMap<String, String>,
    /// Each key is a name, and its value goes into a table's LaTeX as it is.
    #[serde(default, skip_serializing_if = "is_default")]
    pub latex_labels: BTreeMap<String, String>,
    /// Each key is an engine, and its value a colour such as "#0072b2".
    #[serde(default, skip_serializing_if = "is_default", alias = "colours")]
    pub colors: BTreeMap<String, Colour>,
    /// A scatter plot names the points of these queries.
    #[serde(default, skip_serializing_if = "is_default")]
    pub named: Vec<String>,
    /// Values are given as ratios to this engine's.
    #[serde(default, skip_serializing_if = "is_default")]
    pub baseline: Option<String>,
    /// The figure shows this measure, such as time, first_row, memory or counter:NAME.
    #[serde(default, skip_serializing_if = "is_default")]
    pub measure: Option<String>,
    /// The swept parameter of a curve.
    #[serde(default, skip_serializing_if = "is_default")]
    pub over: Option<String>,
    /// The label of the horizontal axis.
    #[serde(default, skip_serializing_if = "is_default")]
    pub x_label: Option<String>,
    /// The label of the vertical axis.
    #[serde(default, skip_serializing_if = "is_default", alias = "label")]
    pub y_label: Option<String>,
    /// Whether the values' axis is logarithmic.
    #[serde(default, skip_serializing_if = "is_default")]
    pub log: Option<bool>,
    /// With `false`, the notes are left out of the picture and shown only on the page.
    #[serde(default, skip_serializing_if = "is_default")]
    pub notes: Option<bool>,
    /// The figure is this wide on paper.
    #[serde(default, skip_serializing_if = "is_default")]
    pub width: Option<Length>,
    /// The figure is this high on paper.
    #[serde(default, skip_serializing_if = "is_default")]
    pub height: Option<Length>,
    /// A table's columns, each as its heading, its engine and its measure.
    #[serde(default, skip_serializing_if = "is_default")]
    pub columns: Vec<[String; 3]>,
    /// Whether a table of columns starts with each query's type: U for UNION, O for OPTIONAL.
    #[serde(default, skip_serializing_if = "is_default")]
    pub operators: bool,
    /// For each query, this lists the values that a paper prints in the table's columns.
    #[serde(default, skip_serializing_if = "is_default")]
    pub printed: BTreeMap<String, Vec<Printed>>,
    /// This text from the paper is quoted below the figure.
    #[serde(default, skip_serializing_if = "is_default")]
    pub in_paper: Option<String>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum FigureKind {
    #[default]
    Bars,
    Box,
    Cactus,
    Scatter,
    Curve,
    Heatmap,
    Phases,
    Orders,
    Table,
    Panels,
    Growth,
    Sweep,
    Curves,
    Wins,
    Leads,
    Shapes,
    Outcomes,
    Indexes,
}

/// A value that a paper prints.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Printed {
    /// It has the unit of its column's measure.
    Number(f64),
    Text(String),
}

impl std::fmt::Display for FigureKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(f)
    }
}

impl FigureChoice {
    /// Returns whether one figure shows all data sets, rather than one figure each.
    pub fn spans_datasets(&self) -> bool {
        use FigureKind::*;
        match self.kind {
            Bars | Box | Cactus | Scatter | Curve | Heatmap | Phases | Orders => false,
            Table => !self.columns.is_empty(),
            _ => true,
        }
    }

    /// Returns the name of the figure's files. `index` is its position in the suite's list.
    pub fn stem(&self, index: usize) -> String {
        let default = || format!("{}-{}", self.kind, index + 1);
        self.name.as_deref().map_or_else(default, crate::file_stem)
    }
}

/// A colour, written as in CSS: "#0072b2".
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "String", into = "String")]
pub struct Colour(pub u32);

impl TryFrom<String> for Colour {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let is_rgb = |digits: &&str| digits.len() == 6 && !digits.starts_with('+');
        let rgb = text
            .strip_prefix('#')
            .filter(is_rgb)
            .and_then(|digits| u32::from_str_radix(digits, 16).ok());
        rgb.map(Self)
            .ok_or_else(|| format!("`{text}` is no colour; write one like \"#0072b2\", in quotes"))
    }
}

impl From<Colour> for String {
    fn from(colour: Colour) -> Self {
        format!("#{:06x}", colour.0)
    }
}

/// A size on paper, such as column, page, 8.5cm or 3.3in.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "String", into = "String")]
pub struct Length {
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
