//! Figures as data: panels of bars or lines. `draw` paints them, and `scale` places their numbers.

mod draw;
mod scale;
mod style;

use std::path::Path;

use plotters::prelude::*;
pub use scale::{Axis, Unit};

use serde::{Deserialize, Serialize};

use crate::Error;
use crate::error::Result;

const FONT: &str = "sans-serif";

/// One or more panels with a common legend.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Figure {
    /// The name of its files.
    pub stem: String,
    pub title: String,
    pub panels: Vec<Panel>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// With any, the series are bars and a point's `x` is its category's number.
    pub categories: Vec<String>,
    pub series: Vec<Series>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Series {
    pub name: String,
    /// The number of its colour, marker and hatching.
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

    /// Writes the figure into `folder` in each format, and returns the SVG.
    pub(crate) fn save(&self, folder: &Path) -> Result<String> {
        let layout = draw::Layout::of(self);
        let mut text = String::new();
        let svg = SVGBackend::with_string(&mut text, layout.size()).into_drawing_area();
        layout
            .draw(&svg, 1.0)
            .and_then(|()| svg.present())
            .map_err(|error| Error::Drawing(error.to_string()))?;
        drop(svg);
        save_vector(folder, &self.stem, &text)?;
        Ok(text)
    }
}

/// Writes an SVG, and the same as a PNG and as a PDF with its font embedded.
pub(crate) fn save_vector(folder: &Path, stem: &str, svg: &str) -> Result {
    let mut options = svg2pdf::usvg::Options::default();
    let fonts = options.fontdb_mut();
    fonts.load_font_data(dejavu::sans::regular().to_vec());
    fonts.set_sans_serif_family("DejaVu Sans");
    fonts.set_serif_family("DejaVu Sans");
    fonts.set_monospace_family("DejaVu Sans");
    let tree = svg2pdf::usvg::Tree::from_str(svg, &options)
        .map_err(|error| Error::Drawing(error.to_string()))?;
    let pdf = svg2pdf::to_pdf(
        &tree,
        Default::default(),
        svg2pdf::PageOptions { dpi: draw::DOTS_PER_INCH },
    );
    let pdf = pdf.map_err(|error| Error::Drawing(error.to_string()))?;
    let size = tree.size().to_int_size();
    let mut pixels = resvg::tiny_skia::Pixmap::new(2 * size.width(), 2 * size.height())
        .ok_or_else(|| Error::Drawing("it is too large".into()))?;
    resvg::render(&tree, resvg::tiny_skia::Transform::from_scale(2.0, 2.0), &mut pixels.as_mut());
    let png = pixels.encode_png().map_err(|error| Error::Drawing(error.to_string()))?;
    std::fs::create_dir_all(folder).map_err(Error::io(folder))?;
    [("svg", svg.as_bytes()), ("pdf", &pdf), ("png", &png)].into_iter().try_for_each(
        |(extension, bytes)| {
            let path = folder.join(format!("{}.{extension}", crate::file_stem(stem)));
            std::fs::write(&path, bytes).map_err(Error::io(&path))
        },
    )
}
