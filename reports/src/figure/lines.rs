//! Lines with markers. Failures have no height, so they stand in lanes above the frame.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{self, Canvas, Drawn, GRID, LINE_HEIGHT, Pixel, SMALL_FONT_SIZE};
use super::chart::{Datum, Plot, Trace};
use super::scale::Frame;
use super::style::Style;
use optbench_runs::Check;

const MOST_MARKERS: usize = 12;
const MARKER_SPACING: i32 = 11;
/// This many pixels separate the lowest lane from the frame.
const GAP: i32 = 12;
/// A datum without an x value is drawn this many pixels to the right of the frame.
pub(super) const BESIDE: i32 = 16;

/// Returns the label of each lane. There is one lane for each kind of failure in the plot.
pub(super) fn lanes(plot: &Plot) -> Vec<String> {
    let mut words: Vec<String> = plot.data().filter_map(Datum::failure).collect();
    words.sort();
    words.dedup();
    words
}

pub(super) fn lanes_height(plot: &Plot) -> i32 {
    match lanes(plot).len() as i32 {
        0 => 0,
        lanes => lanes * LINE_HEIGHT + GAP,
    }
}

pub(super) fn draw(canvas: &Canvas, frame: &mut Frame, plot: &Plot) -> Drawn {
    plot.traces.iter().try_for_each(|trace| draw_trace(canvas, frame, trace))?;
    draw_lanes(canvas, frame, plot)
}

pub(super) fn draw_lanes(canvas: &Canvas, frame: &Frame, plot: &Plot) -> Drawn {
    (0..).zip(lanes(plot)).try_for_each(|(lane, word)| draw_lane(canvas, frame, plot, lane, &word))
}

fn draw_trace(canvas: &Canvas, frame: &mut Frame, trace: &Trace) -> Drawn {
    let colour = trace.style.colour();
    // A line across a failure would give it a value.
    for stretch in trace.data.split(|datum| datum.measured().is_none()) {
        let places = stretch.iter().filter_map(|datum| Some((datum.x, datum.measured()?)));
        frame.draw_series(LineSeries::new(places, colour.stroke_width(2)))?;
    }
    let has_failures = trace.data.iter().any(|datum| datum.measured().is_none());
    let is_uniform =
        !has_failures && trace.data.windows(2).all(|two| two[0].marks() == two[1].marks());
    let step = if is_uniform { trace.data.len().div_ceil(MOST_MARKERS) } else { 1 };
    for (index, datum) in trace.data.iter().enumerate() {
        let Some(y) = datum.measured() else { continue };
        let whisker =
            |[low, high]: [f64; 2]| ErrorBar::new_vertical(datum.x, low, y, high, colour, 5);
        frame.draw_series(datum.interval.map(whisker))?;
        if index % step == 0 {
            point(canvas, frame.backend_coord(&(datum.x, y)), trace.style, datum)?;
        }
    }
    Ok(())
}

/// Draws a marker, with the datum's symbols above it.
pub(super) fn point(canvas: &Canvas, (x, y): Pixel, style: Style, datum: &Datum) -> Drawn {
    canvas::marker(canvas, (x, y), style, datum.check)?;
    match &*datum.signs() {
        "" => Ok(()),
        signs => canvas::text(canvas, signs, (x + 5, y - 10), SMALL_FONT_SIZE, HPos::Left),
    }
}

/// Failures at the same `x` stand side by side.
fn draw_lane(canvas: &Canvas, frame: &Frame, plot: &Plot, lane: i32, word: &str) -> Drawn {
    let (columns, rows) = frame.plotting_area().get_pixel_range();
    let y = rows.start - GAP - LINE_HEIGHT * lane - LINE_HEIGHT / 2;
    let corners = [(columns.start, y - 9), (columns.end, y + 9)];
    canvas.draw(&Rectangle::new(corners, GRID.mix(0.5).filled()))?;
    canvas::text(canvas, word, (columns.start - 7, y), SMALL_FONT_SIZE, HPos::Right)?;

    let mut markers = Vec::new();
    for trace in &plot.traces {
        let failures = trace.data.iter().filter(|datum| datum.failure().as_deref() == Some(word));
        let x = |datum: &Datum| {
            if datum.x.is_nan() {
                columns.end + BESIDE
            } else {
                frame.backend_coord(&(datum.x, 0.0)).0
            }
        };
        markers.extend(failures.map(|datum| (x(datum), trace.style)));
    }
    markers.sort_unstable();
    markers.dedup();
    for together in markers.chunk_by(|a, b| a.0 == b.0) {
        let half_width = MARKER_SPACING * (together.len() as i32 - 1) / 2;
        for (rank, &(x, style)) in (0..).zip(together) {
            let at = (x - half_width + MARKER_SPACING * rank, y);
            canvas::marker(canvas, at, style, Check::Full)?;
        }
    }
    Ok(())
}
