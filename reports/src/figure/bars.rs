//! Groups of bars or boxes, one group for each category.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{self, Canvas, Drawn, FONT_SIZE, INK, LINE_HEIGHT, Pixel, SMALL_FONT_SIZE};
use super::chart::{Datum, Drawing, Plot, Value};
use super::scale::Frame;
use super::style::Style;
use crate::text::shorten_middle;

/// Only a name that is longer than a line of text is cut.
const LONGEST_LABEL: usize = 64;
const MOST_LABEL_LINES: usize = 4;
const WIDEST_BAR: f64 = 44.0;
/// The top of a timeout's band is drawn as the engine's bar, this many pixels high.
const CAP: i32 = 14;

/// The names of the categories. They are broken into lines, or turned upright if that is not enough.
pub(super) struct Labels {
    lines: Vec<Vec<String>>,
    is_upright: bool,
    pub height: i32,
}

impl Labels {
    pub fn of(plot: &Plot, frame_width: i32) -> Self {
        let room = frame_width / plot.categories.len().max(1) as i32 - 6;
        let names = plot.categories.iter().map(|name| shorten_middle(name, LONGEST_LABEL));
        let width = |line: &String| canvas::text_width(line, FONT_SIZE);
        let lines: Vec<_> =
            names.clone().map(|name| canvas::wrap(&name, room, FONT_SIZE)).collect();
        let most = lines.iter().map(Vec::len).max().unwrap_or(0);
        if most <= MOST_LABEL_LINES && lines.iter().flatten().all(|line| width(line) <= room) {
            return Self { lines, is_upright: false, height: LINE_HEIGHT * most as i32 + 4 };
        }
        let height = names.clone().map(|name| width(&name)).max().unwrap_or(0) + 8;
        Self { lines: names.map(|name| vec![name]).collect(), is_upright: true, height }
    }

    fn draw(&self, canvas: &Canvas, frame: &Frame, top: i32) -> Drawn {
        for (x, lines) in self.lines.iter().enumerate() {
            let x = frame.backend_coord(&(x as f64, 0.0)).0;
            for (number, line) in (0..).zip(lines) {
                if self.is_upright {
                    canvas::upright(canvas, line, (x, top + 6), FONT_SIZE, HPos::Right)?;
                } else {
                    let at = (x, top + 3 * LINE_HEIGHT / 4 + LINE_HEIGHT * number);
                    canvas::text(canvas, line, at, FONT_SIZE, HPos::Center)?;
                }
            }
        }
        Ok(())
    }
}

/// The upright words of failures. Each comes with its position, and the offset at which it ends.
#[derive(Default)]
struct Words(Vec<(i32, String, i32)>);

impl Words {
    /// Upright words that are closer than this overlap.
    const PITCH: i32 = 11;

    /// Returns how far along its bar a word must start to clear its neighbours. Thin bars with the same
    /// word share it, so the later one gets `None`.
    fn place(&mut self, x: i32, word: &str) -> Option<i32> {
        let neighbours = || self.0.iter().filter(|(other, ..)| (other - x).abs() < Self::PITCH);
        if neighbours().any(|(_, other, _)| other == word) {
            return None;
        }
        let offset = neighbours().map(|&(.., end)| end).max().unwrap_or(0);
        self.0.push((x, word.to_owned(), offset + canvas::text_width(word, SMALL_FONT_SIZE) + 8));
        Some(offset)
    }
}

pub(super) fn stack_height(plot: &Plot, x: f64) -> f64 {
    plot.data().filter(|datum| datum.x == x).filter_map(Datum::measured).sum()
}

pub(super) fn draw(canvas: &Canvas, frame: &mut Frame, plot: &Plot) -> Drawn {
    let (columns, rows) = frame.plotting_area().get_pixel_range();
    let frame_width = columns.end - columns.start;
    Labels::of(plot, frame_width).draw(canvas, frame, rows.end)?;

    let slot = f64::from(frame_width) / plot.categories.len() as f64;
    let is_side_by_side = plot.drawing == Drawing::Series;
    let count = if is_side_by_side { plot.traces.len() as f64 } else { 1.0 };
    // The width of a bar is a fraction of its category's slot.
    let width = (0.86 / count).min(WIDEST_BAR / slot);
    let (mut from_the_top, mut from_the_base) = (Words::default(), Words::default());
    let mut stacks = vec![0.0; plot.categories.len()];
    for (rank, trace) in plot.traces.iter().enumerate() {
        for datum in &trace.data {
            let rank = if is_side_by_side { rank as f64 } else { 0.0 };
            let start = datum.x + width * (rank - count / 2.0);
            let (left, base) = frame.backend_coord(&(start, 0.0));
            let right = frame.backend_coord(&(start + width, 0.0)).0 - 1;
            let middle = (left + right) / 2;
            let word = datum.failure().unwrap_or_default();
            let height = |value: f64| frame.backend_coord(&(start, value)).1;
            let ink = trace.style.colour().stroke_width(2);
            match datum.y {
                Value::Measured(value) if plot.drawing == Drawing::Stacked => {
                    let below = &mut stacks[datum.x as usize];
                    let corners = [(left, height(*below + value)), (right, height(*below))];
                    canvas::bar(canvas, corners, trace.style)?;
                    *below += value;
                    let top = height(stack_height(plot, datum.x));
                    draw_marks(canvas, datum, (middle, top), right - left)?;
                }
                Value::Measured(value) => {
                    // Bars of ratios rise or fall from the level at which the two are equal.
                    let (top, foot) = (height(value), plot.level.map_or(base, height));
                    let whiskers =
                        datum.spread.map(|[low, .., high]| [low, high]).or(datum.interval);
                    let tip = height(whiskers.map_or(value, |[_, high]| high)).min(foot);
                    let x = start + width / 2.0 - 0.5 / slot;
                    let whisker = whiskers
                        .map(|[low, high]| ErrorBar::new_vertical(x, low, value, high, INK, 4));
                    if let Some([_, lower, upper, _]) = datum.spread {
                        let corners = [(left + 1, height(upper)), (right - 1, height(lower))];
                        frame.draw_series(whisker)?;
                        draw_box(canvas, corners, top, trace.style)?;
                    } else {
                        canvas::bar(canvas, [(left, top), (right, foot)], trace.style)?;
                        frame.draw_series(whisker)?;
                    }
                    draw_marks(canvas, datum, (middle, tip), right - left)?;
                }
                // A band to the top says that the engine is slow. No other failure shows that. It is
                // left empty, since a paler colour could be taken for another engine's.
                Value::OverLimit(_) => {
                    canvas
                        .draw(&Rectangle::new([(left + 1, rows.start), (right - 1, base)], ink))?;
                    canvas::bar(
                        canvas,
                        [(left, rows.start), (right, rows.start + CAP)],
                        trace.style,
                    )?;
                    if let Some(offset) = from_the_top.place(middle, &word) {
                        let at = (middle, rows.start + CAP + 4 + offset);
                        canvas::upright(canvas, &word, at, SMALL_FONT_SIZE, HPos::Right)?;
                    }
                }
                Value::Failed(..) | Value::Missing(_) => {
                    // Even the shortest bar would read as the best value.
                    canvas.draw(&Cross::new((middle, base - 7), 4, ink))?;
                    if let Some(offset) = from_the_base.place(middle, &word) {
                        let at = (middle, base - 16 - offset);
                        canvas::upright(canvas, &word, at, SMALL_FONT_SIZE, HPos::Left)?;
                    }
                }
            }
        }
    }
    Ok(())
}

fn draw_box(canvas: &Canvas, corners: [Pixel; 2], median: i32, style: Style) -> Drawn {
    canvas.draw(&Rectangle::new(corners, WHITE.filled()))?;
    canvas.draw(&Rectangle::new(corners, style.colour().mix(0.55).filled()))?;
    canvas.draw(&Rectangle::new(corners, style.colour()))?;
    canvas.draw(&PathElement::new(corners.map(|(x, _)| (x, median)), INK.stroke_width(2)))
}

/// Marks that are wider than their bar stand on top of each other, so that none is over the next.
fn draw_marks(canvas: &Canvas, datum: &Datum, (x, y): Pixel, bar_width: i32) -> Drawn {
    let marks = datum.marks();
    let lines = match canvas::text_width(&marks, FONT_SIZE) <= bar_width {
        true => Vec::from_iter((!marks.is_empty()).then_some(marks)),
        false => marks.chars().map(String::from).collect(),
    };
    (0..).zip(lines).try_for_each(|(above, line)| {
        canvas::text(canvas, &line, (x, y - 9 - 14 * above), FONT_SIZE, HPos::Center)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_on_thin_bars_never_overlap() {
        let mut words = Words::default();
        assert_eq!(words.place(0, "wrong"), Some(0));
        assert_eq!(words.place(6, "wrong"), None);
        assert!(words.place(8, "error").unwrap() >= canvas::text_width("wrong", SMALL_FONT_SIZE));
        assert_eq!(words.place(20, "wrong"), Some(0));
    }
}
