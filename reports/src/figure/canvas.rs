//! What is drawn in pixels: text, markers and bars.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::style::Style;
use crate::text::printable;
use optbench_runs::Check;

pub(super) type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;
pub(super) type Pixel = (i32, i32);

pub(super) const FONT_SIZE: i32 = 17;
pub(super) const SMALL_FONT_SIZE: i32 = 16;
pub(super) const LINE_HEIGHT: i32 = 20;

pub(super) const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
pub(super) const GRID: RGBColor = RGBColor(0xdd, 0xdd, 0xdd);

pub(super) fn font(size: i32) -> TextStyle<'static> {
    ("sans-serif", size).into_font().color(&INK)
}

/// Estimates the width of one character in the usual sans-serif fonts.
pub(super) fn advance(size: i32) -> f64 {
    0.48 * f64::from(size)
}

pub(super) fn text_width(text: &str, size: i32) -> i32 {
    (advance(size) * text.chars().count() as f64).ceil() as i32
}

/// Breaks a text between its words into lines of at most `width` pixels. A longer word gets a line of
/// its own.
pub(super) fn wrap(text: &str, width: i32, size: i32) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if text_width(&format!("{line} {word}"), size) <= width => {
                line.extend([" ", word])
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

pub(super) fn text(canvas: &Canvas, text: &str, at: Pixel, size: i32, anchor: HPos) -> Drawn {
    canvas.draw_text(&printable(text), &font(size).pos(Pos::new(anchor, VPos::Center)), at)
}

/// Draws text that reads upwards. It starts at `at` with `HPos::Left`, and ends there with `Right`.
pub(super) fn upright(canvas: &Canvas, text: &str, at: Pixel, size: i32, anchor: HPos) -> Drawn {
    let style = font(size).transform(FontTransform::Rotate270).pos(Pos::new(anchor, VPos::Center));
    canvas.draw_text(&printable(text), &style, at)
}

/// The marker is filled after a full check, dotted after a partial one, and hollow without a check.
pub(super) fn marker(canvas: &Canvas, (x, y): Pixel, style: Style, check: Check) -> Drawn {
    let radius = if check == Check::Full { 5.0 } else { 6.0 };
    let place =
        |(dx, dy): (f64, f64)| (x + (radius * dx).round() as i32, y + (radius * dy).round() as i32);
    let mut corners: Vec<Pixel> = style.marker().into_iter().map(place).collect();
    if check == Check::Full {
        return canvas.draw(&Polygon::new(corners, style.colour().filled()));
    }
    canvas.draw(&Polygon::new(corners.clone(), WHITE.filled()))?;
    corners.extend_from_within(..2);
    canvas.draw(&PathElement::new(corners, style.colour().stroke_width(2)))?;
    if check == Check::Partial {
        canvas.draw(&Circle::new((x, y), 2, INK.filled()))?;
    }
    Ok(())
}

pub(super) fn bar(canvas: &Canvas, [(left, a), (right, b)]: [Pixel; 2], style: Style) -> Drawn {
    let (top, bottom) = (a.min(b), a.max(b));
    canvas.draw(&Rectangle::new([(left, top), (right, bottom)], style.colour().filled()))?;
    let Some(slope) = style.hatching() else { return Ok(()) };
    let rise = (slope * f64::from((right - left).min(16)) / 4.0) as i32;
    for y in (top + rise.abs() + 1..=bottom - 4).rev().step_by(7) {
        canvas.draw(&PathElement::new([(left, y + rise), (right, y - rise)], WHITE))?;
    }
    Ok(())
}
