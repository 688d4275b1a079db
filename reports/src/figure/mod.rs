//! Figures as data: panels of bars or lines. `draw` paints them, and `scale` places their numbers.

mod draw;
mod scale;
mod style;

use std::path::Path;
use std::sync::Once;

use plotters::prelude::*;
pub use scale::{Axis, Unit};

use crate::Error;
use crate::error::Result;

const FONT: &str = "sans-serif";

/// One or more panels with a common legend.
#[derive(Clone, Debug, Default)]
pub struct Figure {
    /// The name of its files.
    pub stem: String,
    pub title: String,
    pub panels: Vec<Panel>,
}

#[derive(Clone, Debug, Default)]
pub struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// With any, the series are bars and a point's `x` is its category's number.
    pub categories: Vec<String>,
    pub series: Vec<Series>,
}

#[derive(Clone, Debug, Default)]
pub struct Series {
    pub name: String,
    /// The number of its colour, marker and hatching.
    pub style: usize,
    pub points: Vec<Point>,
}

#[derive(Clone, Debug)]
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

    /// Writes the figure into `folder` in each format, and returns the SVG.
    pub(crate) fn save(&self, folder: &Path) -> Result<String> {
        static FONT_REGISTERED: Once = Once::new();
        FONT_REGISTERED.call_once(|| {
            _ = plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
        });
        std::fs::create_dir_all(folder).map_err(Error::io(folder))?;
        let failed = |error: &dyn std::fmt::Display| Error::Drawing(error.to_string());
        let path =
            |extension: &str| folder.join(format!("{}.{extension}", crate::file_stem(&self.stem)));
        let layout = draw::Layout::of(self);
        let (width, height) = layout.size();

        let png_path = path("png");
        let png = BitMapBackend::new(&png_path, (2 * width, 2 * height)).into_drawing_area();
        layout.draw(&png, 2.0).and_then(|()| png.present()).map_err(|error| failed(&error))?;

        let mut text = String::new();
        let svg = SVGBackend::with_string(&mut text, (width, height)).into_drawing_area();
        layout.draw(&svg, 1.0).and_then(|()| svg.present()).map_err(|error| failed(&error))?;
        drop(svg);
        std::fs::write(path("svg"), &text).map_err(Error::io(&path("svg")))?;
        Ok(text)
    }
}
