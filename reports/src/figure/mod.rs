//! Figures: panels of bars or lines, described as data and drawn by plotters.

mod bars;
mod canvas;
mod chart;
mod data;
mod files;
mod layout;
mod lines;
mod plot;
mod scale;

pub(crate) use chart::{Chart, Datum, Plot, Trace};
pub use data::{Axis, Figure, Panel, Point, Series};
pub(crate) use files::{CHART_FORMATS, PICTURE_FORMATS, save_chart, save_picture};
