//! Groups of bars or boxes, one group for each category.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{self, Canvas, Drawn, FONT_SIZE, INK, LINE_HEIGHT, SMALL_FONT_SIZE, colour};
use super::chart::{Drawing, Plot, Value};
use super::scale::Frame;
use crate::text::shorten_middle;

const LONGEST_LABEL: usize = 28;
const WIDEST_BAR: f64 = 44.0;

/// Returns the height of the category labels if they must be rotated to fit this frame's width.
pub(super) fn upright_label_height(plot: &Plot, frame_width: i32) -> Option<i32> {
    let width = |name: &String| canvas::text_width(&shorten_middle(name, LONGEST_LABEL), FONT_SIZE);
    let widest = plot.categories.iter().map(width).max()?;
    (widest + 6 > frame_width / plot.categories.len() as i32).then_some(widest + 8)
}

pub(super) fn draw(canvas: &Canvas, frame: &mut Frame, plot: &Plot) -> Drawn {
    let (columns, rows) = frame.plotting_area().get_pixel_range();
    let frame_width = columns.end - columns.start;
    let is_upright = upright_label_height(plot, frame_width).is_some();
    for (x, category) in plot.categories.iter().enumerate() {
        let label = shorten_middle(category, LONGEST_LABEL);
        let x = frame.backend_coord(&(x as f64, 0.0)).0;
        if is_upright {
            canvas::upright(canvas, &label, (x, rows.end + 6), FONT_SIZE, HPos::Right)?;
        } else {
            let at = (x, rows.end + 3 * LINE_HEIGHT / 4);
            canvas::text(canvas, &label, at, FONT_SIZE, HPos::Center)?;
        }
    }

    let slot = f64::from(frame_width) / plot.categories.len() as f64;
    let is_alone = plot.drawing == Drawing::Alone;
    let count = if is_alone { 1.0 } else { plot.traces.len() as f64 };
    // The width of a bar is a fraction of its category's slot.
    let width = (0.86 / count).min(WIDEST_BAR / slot);
    let size = ((1.5 * width * slot) as i32).clamp(11, SMALL_FONT_SIZE);
    for (rank, trace) in plot.traces.iter().enumerate() {
        for datum in &trace.data {
            let start = datum.x + width * (if is_alone { 0.0 } else { rank as f64 } - count / 2.0);
            let (left, base) = frame.backend_coord(&(start, 0.0));
            // Bars of ratios rise or fall from the level at which the two are equal.
            let foot = plot.level.map_or(base, |level| frame.backend_coord(&(start, level)).1);
            let right = frame.backend_coord(&(start + width, 0.0)).0 - 1;
            let middle = (left + right) / 2;
            let word = datum.failure().unwrap_or_default();
            match datum.y {
                Value::Measured(value) => {
                    let x = start + width / 2.0 - 0.5 / slot;
                    let top = frame.backend_coord(&(x, value)).1;
                    let height = |value: f64| frame.backend_coord(&(x, value)).1;
                    let whiskers =
                        datum.spread.map(|[low, .., high]| [low, high]).or(datum.interval);
                    let marks_at =
                        (middle, height(whiskers.map_or(value, |[_, high]| high)).min(foot) - 9);
                    let box_ends =
                        datum.spread.map(|[_, lower, upper, _]| [height(upper), height(lower)]);
                    let whisker = whiskers
                        .map(|[low, high]| ErrorBar::new_vertical(x, low, value, high, INK, 4));
                    if let Some([upper, lower]) = box_ends {
                        frame.draw_series(whisker)?;
                        let corners = [(left + 1, upper), (right - 1, lower)];
                        canvas.draw(&Rectangle::new(corners, WHITE.filled()))?;
                        canvas.draw(&Rectangle::new(
                            corners,
                            colour(trace.style).mix(0.55).filled(),
                        ))?;
                        canvas.draw(&Rectangle::new(corners, colour(trace.style)))?;
                        canvas.draw(&PathElement::new(
                            [(left + 1, top), (right - 1, top)],
                            INK.stroke_width(2),
                        ))?;
                    } else {
                        canvas::bar(canvas, [(left, top), (right, foot)], trace.style)?;
                        frame.draw_series(whisker)?;
                    }
                    if !datum.marks().is_empty() {
                        canvas::text(canvas, &datum.marks(), marks_at, FONT_SIZE, HPos::Center)?;
                    }
                }
                // A band to the top says that the engine is slow. No other failure shows that.
                Value::OverLimit(_) => {
                    let pale = colour(trace.style).mix(0.22).filled();
                    canvas.draw(&Rectangle::new([(left, rows.start), (right, base)], pale))?;
                    canvas::upright(canvas, &word, (middle, rows.start + 8), size, HPos::Right)?;
                }
                Value::Failed(..) | Value::Missing(_) => {
                    // Even the shortest bar would read as the best value.
                    let ink = colour(trace.style).stroke_width(2);
                    canvas.draw(&Cross::new((middle, base - 7), 4, ink))?;
                    canvas::upright(canvas, &word, (middle, base - 16), size, HPos::Left)?;
                }
            }
        }
    }
    Ok(())
}
