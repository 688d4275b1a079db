//! What tells series apart, also in greyscale.

use plotters::style::RGBColor;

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

/// The slope of the white lines across a bar, if it has any.
pub(super) fn hatching(style: usize) -> Option<f64> {
    [Some(0.0), Some(1.0), Some(-1.0), None][style % 4]
}

/// The corners of a marker of radius 1.
pub(super) fn marker(style: usize) -> Vec<(f64, f64)> {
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
