//! Two engines against each other. The failures of one stand in lanes above the frame, and those of
//! the other in a lane beside it.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{self, Canvas, Drawn, GRID, INK, SMALL_FONT_SIZE};
use super::chart::Plot;
use super::lines::{self, BESIDE};
use super::scale::Frame;

/// Returns the width that the failure lane and its label need in the right margin.
pub(super) fn side_width(plot: &Plot) -> i32 {
    if plot.data().any(|datum| datum.x.is_nan()) { 2 * BESIDE + 18 } else { 0 }
}

pub(super) fn draw(canvas: &Canvas, frame: &mut Frame, plot: &Plot) -> Drawn {
    let (columns, rows) = frame.plotting_area().get_pixel_range();
    canvas.draw(&PathElement::new(
        [(columns.start, rows.end), (columns.end, rows.start)],
        INK.mix(0.6),
    ))?;
    let side = columns.end + BESIDE;
    if side_width(plot) > 0 {
        canvas.draw(&Rectangle::new(
            [(side - 9, rows.start), (side + 9, rows.end)],
            GRID.mix(0.5).filled(),
        ))?;
        canvas::upright(
            canvas,
            "failed",
            (side + 20, (rows.start + rows.end) / 2),
            SMALL_FONT_SIZE,
            HPos::Center,
        )?;
    }
    for trace in &plot.traces {
        for datum in &trace.data {
            let Some(y) = datum.measured() else { continue };
            let (x, y) = frame.backend_coord(&(datum.x, y));
            lines::point(canvas, (if datum.x.is_nan() { side } else { x }, y), trace.style, datum)?;
        }
    }
    lines::draw_lanes(canvas, frame, plot)
}
