//! Figures: panels of bars, boxes, lines, points or coloured cells, described as data and drawn by plotters.

mod bars;
mod canvas;
mod chart;
mod data;
mod files;
mod heat;
mod layout;
mod lines;
mod plot;
mod scale;
mod scatter;
mod style;

pub(crate) use chart::{Chart, Datum, Drawing, Plot, Trace};
pub use data::{Axis, Figure, Panel, Point, Series};
pub(crate) use files::{CHART_FORMATS, PICTURE_FORMATS, narrow_stem, save_chart, save_picture};
