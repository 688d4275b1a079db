//! What is drawn in pixels: text, and the markers and bars that tell series apart in greyscale too.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use optbench_runs::Check;

pub(super) type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;
pub(super) type Pixel = (i32, i32);

pub(super) const FONT_SIZE: i32 = 17;
pub(super) const SMALL_FONT_SIZE: i32 = 15;
pub(super) const LINE_HEIGHT: i32 = 20;

pub(super) const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
pub(super) const GRID: RGBColor = RGBColor(0xdd, 0xdd, 0xdd);

/// Okabe and Ito's colours, then some of Paul Tol's. Colour-blind readers can tell them apart.
const PALETTE: [u32; 13] = [
    0x999999, 0x56b4e9, 0x009e73, 0x0072b2, 0xe69f00, 0xcc79a7, 0x882255, 0xd55e00, 0x332288,
    0x999933, 0x000000, 0x44aa99, 0xddcc77,
];

pub(super) fn colour(style: usize) -> RGBColor {
    let [_, red, green, blue] = PALETTE[style % PALETTE.len()].to_be_bytes();
    RGBColor(red, green, blue)
}

/// Returns the slope of the white lines across a bar, or `None` for a solid bar.
fn hatching(style: usize) -> Option<f64> {
    [Some(0.0), Some(1.0), Some(-1.0), None][style % 4]
}

/// The corners of a marker of radius 1.
fn corners_of_marker(style: usize) -> Vec<(f64, f64)> {
    let (corners, turn, radius) = [
        (12, 0.0, 0.9),
        (3, 0.0, 1.25),
        (4, 0.5, 1.15),
        (4, 0.0, 1.2),
        (3, 0.5, 1.25),
        (3, 0.25, 1.25),
        (3, 0.75, 1.25),
    ][style % 7];
    let corner = |index: u32| {
        let (x, y) =
            (std::f64::consts::TAU * (f64::from(index) + turn) / f64::from(corners)).sin_cos();
        (radius * x, -radius * y)
    };
    (0..corners).map(corner).collect()
}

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

/// XML has no way to write most control characters.
pub(super) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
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
pub(super) fn marker(canvas: &Canvas, (x, y): Pixel, style: usize, check: Check) -> Drawn {
    let radius = if check == Check::Full { 5.0 } else { 6.0 };
    let place =
        |(dx, dy): (f64, f64)| (x + (radius * dx).round() as i32, y + (radius * dy).round() as i32);
    let mut corners: Vec<Pixel> = corners_of_marker(style).into_iter().map(place).collect();
    if check == Check::Full {
        return canvas.draw(&Polygon::new(corners, colour(style).filled()));
    }
    canvas.draw(&Polygon::new(corners.clone(), WHITE.filled()))?;
    corners.extend_from_within(..2);
    canvas.draw(&PathElement::new(corners, colour(style).stroke_width(2)))?;
    if check == Check::Partial {
        canvas.draw(&Circle::new((x, y), 2, INK.filled()))?;
    }
    Ok(())
}

pub(super) fn bar(canvas: &Canvas, [(left, a), (right, b)]: [Pixel; 2], style: usize) -> Drawn {
    let (top, bottom) = (a.min(b), a.max(b));
    canvas.draw(&Rectangle::new([(left, top), (right, bottom)], colour(style).filled()))?;
    let Some(slope) = hatching(style) else { return Ok(()) };
    let rise = (slope * f64::from((right - left).min(16)) / 4.0) as i32;
    for y in (top + rise.abs() + 1..=bottom - 4).rev().step_by(7) {
        canvas.draw(&PathElement::new([(left, y + rise), (right, y - rise)], WHITE))?;
    }
    Ok(())
}
