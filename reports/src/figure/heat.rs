//! A heat map of ratios. Each cell has its number too, so it reads in greyscale.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{self, Canvas, Drawn, FONT_SIZE, GRID, LINE_HEIGHT, SMALL_FONT_SIZE};
use super::chart::{Plot, Trace};
use crate::text::{ratio, shorten_middle};

const ROW_HEIGHT: i32 = 26;
/// A longer name would leave a narrow figure no room for its columns.
const LONGEST_LABEL: usize = 32;
/// A column is wide enough for the word "unsupported".
const COLUMN_WIDTH: i32 = 96;
/// A ratio with its marks still fits this. Columns that would be narrower go on in a band below.
const NARROWEST_COLUMN: i32 = 78;
const MARGIN: i32 = 10;
/// A ratio of ten to this power has the fullest colour.
const DECADES: f64 = 3.0;

fn label_width(plot: &Plot) -> i32 {
    let width = |name: &String| canvas::text_width(&shorten_middle(name, LONGEST_LABEL), FONT_SIZE);
    2 * MARGIN + plot.categories.iter().map(width).max().unwrap_or(0)
}

/// Splits an engine's name into lines at its options.
fn heading(name: &str) -> impl Iterator<Item = &str> {
    name.split_inclusive([':', '@', '=', ' ']).map(|line| line.trim_end())
}

fn heading_height(plot: &Plot) -> i32 {
    let lines = plot.traces.iter().map(|trace| heading(&trace.name).count()).max();
    MARGIN + LINE_HEIGHT * lines.unwrap_or(0) as i32
}

/// The width at which all columns stand side by side, with room for any word.
pub(super) fn full_width(plot: &Plot) -> i32 {
    label_width(plot) + COLUMN_WIDTH * plot.traces.len() as i32 + MARGIN
}

/// Returns the number of bands, and that of the columns in each.
fn bands(plot: &Plot, width: i32) -> (usize, usize) {
    let fitting = ((width - label_width(plot) - MARGIN) / NARROWEST_COLUMN).max(1) as usize;
    let columns = plot.traces.len().max(1);
    let bands = columns.div_ceil(fitting);
    (bands, columns.div_ceil(bands))
}

pub(super) fn height(plot: &Plot, width: i32) -> i32 {
    let band = heading_height(plot) + ROW_HEIGHT * plot.categories.len() as i32 + MARGIN;
    band * bands(plot, width).0 as i32
}

/// Ratios above 1 are orange and those below are blue. Both are light enough for dark text.
fn shade(ratio: f64) -> RGBColor {
    let depth = (ratio.log10().abs() / DECADES).min(1.0).powf(0.7);
    let full: [f64; 3] = if ratio > 1.0 { [235.0, 115.0, 30.0] } else { [70.0, 160.0, 225.0] };
    let [red, green, blue] = full.map(|channel| (250.0 + depth * (channel - 250.0)) as u8);
    RGBColor(red, green, blue)
}

pub(super) fn draw(area: &Canvas, plot: &Plot) -> Drawn {
    let width = area.dim_in_pixel().0 as i32;
    let (bands, columns) = bands(plot, width);
    let column_width = (width - label_width(plot) - MARGIN) / columns as i32;
    let mut parts = area.split_evenly((bands, 1)).into_iter().zip(plot.traces.chunks(columns));
    parts.try_for_each(|(band, traces)| draw_band(&band, plot, traces, column_width))
}

fn draw_band(area: &Canvas, plot: &Plot, traces: &[Trace], column_width: i32) -> Drawn {
    let (left, top) = (label_width(plot), heading_height(plot));
    let height = area.dim_in_pixel().1 as i32;
    let row_height = (height - top - MARGIN) / plot.categories.len().max(1) as i32;
    for (row, name) in (0..).zip(&plot.categories) {
        let at = (left - MARGIN, top + row_height * row + row_height / 2);
        canvas::text(area, &shorten_middle(name, LONGEST_LABEL), at, FONT_SIZE, HPos::Right)?;
    }
    for (column, trace) in (0..).zip(traces) {
        let start = left + column_width * column;
        let middle = start + column_width / 2;
        let room = (f64::from(column_width) / canvas::advance(SMALL_FONT_SIZE)).max(3.0) as usize;
        let lines: Vec<&str> = heading(&trace.name).collect();
        for (above, line) in (0..).zip(lines.iter().rev()) {
            canvas::text(
                area,
                &shorten_middle(line, room),
                (middle, top - 12 - LINE_HEIGHT * above),
                SMALL_FONT_SIZE,
                HPos::Center,
            )?;
        }
        for datum in &trace.data {
            let y = top + row_height * datum.x as i32;
            let (fill, text) = match datum.measured() {
                Some(value) => (shade(value), format!("{} {}", ratio(value), datum.marks())),
                None => (GRID, datum.failure().unwrap_or_default()),
            };
            area.draw(&Rectangle::new(
                [(start + 1, y + 1), (start + column_width - 1, y + row_height - 1)],
                fill.filled(),
            ))?;
            canvas::text(
                area,
                &shorten_middle(text.trim_end(), room),
                (middle, y + row_height / 2),
                SMALL_FONT_SIZE,
                HPos::Center,
            )?;
        }
    }
    Ok(())
}
