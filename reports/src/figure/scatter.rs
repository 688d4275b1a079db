//! Two engines against each other. The failures of one stand in lanes above the frame, and those of
//! the other in a lane beside it.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{self, Canvas, Drawn, GRID, INK, Pixel, SMALL_FONT_SIZE};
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
    let mut names = Names { right_edge: columns.end, taken: Vec::new() };
    for trace in &plot.traces {
        for datum in &trace.data {
            let Some(y) = datum.measured() else { continue };
            let (x, y) = frame.backend_coord(&(datum.x, y));
            let x = if datum.x.is_nan() { side } else { x };
            lines::point(canvas, (x, y), trace.style, datum)?;
            names.add(canvas, &datum.name, (x, y))?;
        }
    }
    lines::draw_lanes(canvas, frame, plot)
}

/// Writes the names of points where they cover no earlier name.
struct Names {
    right_edge: i32,
    /// The left end of each name, and its width.
    taken: Vec<(Pixel, i32)>,
}

impl Names {
    const GAP: i32 = 9;
    const HEIGHT: i32 = 14;

    fn add(&mut self, canvas: &Canvas, name: &str, (x, y): Pixel) -> Drawn {
        if name.is_empty() {
            return Ok(());
        }
        let width = canvas::text_width(name, SMALL_FONT_SIZE);
        let sides = [x + Self::GAP, x - Self::GAP - width];
        let sides = sides.iter().filter(|&&left| left < x || left + width <= self.right_edge);
        let is_free = |&(x, y): &Pixel| {
            self.taken.iter().all(|&((left, middle), length)| {
                (middle - y).abs() >= Self::HEIGHT || left + length < x || x + width < left
            })
        };
        let rises = (0..).flat_map(|step| [step, -step - 1]).map(|step| step * Self::HEIGHT);
        let mut places = rises.flat_map(|rise| sides.clone().map(move |&left| (left, y + rise)));
        let at = places.find(is_free).unwrap_or((x, y));
        if at.1 != y {
            canvas.draw(&PathElement::new(
                [(x, y), (x.clamp(at.0, at.0 + width), at.1)],
                INK.mix(0.5),
            ))?;
        }
        self.taken.push((at, width));
        canvas::text(canvas, name, at, SMALL_FONT_SIZE, HPos::Left)
    }
}
