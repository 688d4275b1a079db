//! A heat map of ratios. Each cell has its number too, so it reads in greyscale.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{self, Canvas, Drawn, FONT_SIZE, GRID, LINE_HEIGHT, SMALL_FONT_SIZE};
use super::chart::Plot;
use crate::text::{ratio, shorten_middle};

const ROW_HEIGHT: i32 = 26;
/// A longer name would leave a narrow figure no room for its columns.
const LONGEST_LABEL: usize = 32;
/// A column is wide enough for the word "unsupported".
const COLUMN_WIDTH: i32 = 96;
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

/// Returns the width and the height that the heat map needs.
pub(super) fn size(plot: &Plot) -> (i32, i32) {
    let width = label_width(plot) + COLUMN_WIDTH * plot.traces.len() as i32 + MARGIN;
    (width, heading_height(plot) + ROW_HEIGHT * plot.categories.len() as i32 + MARGIN)
}

/// Ratios above 1 are orange and those below are blue. Both are light enough for dark text.
fn shade(ratio: f64) -> RGBColor {
    let depth = (ratio.log10().abs() / DECADES).min(1.0).powf(0.7);
    let full: [f64; 3] = if ratio > 1.0 { [235.0, 115.0, 30.0] } else { [70.0, 160.0, 225.0] };
    let [red, green, blue] = full.map(|channel| (250.0 + depth * (channel - 250.0)) as u8);
    RGBColor(red, green, blue)
}

pub(super) fn draw(area: &Canvas, plot: &Plot) -> Drawn {
    let (width, height) = area.dim_in_pixel();
    let (left, top) = (label_width(plot), heading_height(plot));
    let column_width = (width as i32 - left - MARGIN) / plot.traces.len().max(1) as i32;
    let row_height = (height as i32 - top - MARGIN) / plot.categories.len().max(1) as i32;
    let size = (SMALL_FONT_SIZE * column_width / COLUMN_WIDTH).clamp(9, SMALL_FONT_SIZE);
    for (row, name) in (0..).zip(&plot.categories) {
        let at = (left - MARGIN, top + row_height * row + row_height / 2);
        canvas::text(area, &shorten_middle(name, LONGEST_LABEL), at, FONT_SIZE, HPos::Right)?;
    }
    for (column, trace) in (0..).zip(&plot.traces) {
        let start = left + column_width * column;
        let middle = start + column_width / 2;
        let room = (f64::from(column_width) / canvas::advance(size)).max(3.0) as usize;
        let lines: Vec<&str> = heading(&trace.name).collect();
        for (above, line) in (0..).zip(lines.iter().rev()) {
            canvas::text(
                area,
                &shorten_middle(line, room),
                (middle, top - 12 - LINE_HEIGHT * above),
                size,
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
                size,
                HPos::Center,
            )?;
        }
    }
    Ok(())
}
