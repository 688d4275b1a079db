//! The colours, hatchings and markers that tell series apart, in greyscale too.

use std::f64::consts::TAU;

use plotters::style::RGBColor;

use crate::results::STYLES;

/// Okabe and Ito's colours, then Paul Tol's, which colour-blind readers can tell apart.
const PALETTE: [u32; STYLES] = [
    0x999999, 0x56b4e9, 0x009e73, 0x0072b2, 0xe69f00, 0xcc79a7, 0x882255, 0xd55e00, 0x332288,
    0x999933, 0x000000, 0x44aa99, 0xddcc77, 0xaa4499, 0x117733, 0xcc6677, 0x663333, 0xbbcc33,
    0xee3377, 0x6699cc, 0x004488, 0xee7733, 0x228833, 0xcc3311, 0x33bbee, 0x997700,
];

#[derive(Clone, Copy)]
enum Shape {
    /// A regular polygon with this many corners.
    Polygon(u32),
    /// A star with this many points.
    Star(u32),
    Bar,
    Hourglass,
    Dome,
}

/// Each shape is turned clockwise by this many degrees.
const MARKERS: [(Shape, f64); STYLES] = {
    use Shape::*;
    [
        (Polygon(12), 0.0),
        (Polygon(3), 0.0),
        (Polygon(4), 45.0),
        (Polygon(4), 0.0),
        (Polygon(3), 180.0),
        (Polygon(3), 90.0),
        (Polygon(3), 270.0),
        (Star(5), 0.0),
        (Star(4), 45.0),
        (Star(4), 0.0),
        (Hourglass, 0.0),
        (Dome, 0.0),
        (Hourglass, 90.0),
        (Star(3), 0.0),
        (Dome, 180.0),
        (Star(3), 180.0),
        (Bar, 0.0),
        (Bar, 45.0),
        (Bar, 135.0),
        (Bar, 90.0),
        (Polygon(5), 0.0),
        (Star(6), 0.0),
        (Dome, 90.0),
        (Hourglass, 45.0),
        (Dome, 270.0),
        (Hourglass, 135.0),
    ]
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Style {
    index: usize,
    rgb: u32,
}

impl From<usize> for Style {
    fn from(index: usize) -> Self {
        Self { index, rgb: PALETTE[index % STYLES] }
    }
}

impl Style {
    pub fn in_colour(self, rgb: u32) -> Self {
        Self { rgb, ..self }
    }

    pub(super) fn colour(self) -> RGBColor {
        let [_, red, green, blue] = self.rgb.to_be_bytes();
        RGBColor(red, green, blue)
    }

    /// Returns the slope of the white lines across a bar, or `None` for a solid bar.
    pub(super) fn hatching(self) -> Option<f64> {
        [Some(0.0), Some(1.0), Some(-1.0), None][self.index % 4]
    }

    /// Returns the corners of a marker that is about as large as a circle of radius 1.
    pub(super) fn marker(self) -> Vec<(f64, f64)> {
        let (shape, turn) = MARKERS[self.index % STYLES];
        let evenly = |corners: u32, radius: &dyn Fn(u32) -> f64| {
            let corner = |index| (360.0 * f64::from(index) / f64::from(corners), radius(index));
            (0..corners).map(corner).collect()
        };
        let at = |angles: &[f64], radius| angles.iter().map(|&angle| (angle, radius)).collect();
        let angles_and_radii: Vec<(f64, f64)> = match shape {
            Shape::Polygon(corners) => evenly(corners, &|_| 0.8 + 1.4 / f64::from(corners)),
            Shape::Star(points) => evenly(2 * points, &|index| [1.5, 0.6][index as usize % 2]),
            Shape::Bar => at(&[-18.0, 18.0, 162.0, 198.0], 1.4),
            Shape::Hourglass => at(&[-40.0, 40.0, 220.0, 140.0], 1.4),
            Shape::Dome => at(&[-110.0, -75.0, -40.0, 0.0, 40.0, 75.0, 110.0], 1.15),
        };
        let corner = |(angle, radius): (f64, f64)| {
            let (x, y) = (TAU * (angle + turn) / 360.0).sin_cos();
            (radius * x, -radius * y)
        };
        angles_and_radii.into_iter().map(corner).collect()
    }
}

#[test]
fn no_two_styles_share_a_colour_or_a_marker() {
    use std::collections::BTreeSet;
    let pixels = |index: usize| -> BTreeSet<[i32; 2]> {
        let pixel = |(x, y): (f64, f64)| [x, y].map(|length| (5.0 * length).round() as i32);
        Style::from(index).marker().into_iter().map(pixel).collect()
    };
    assert_eq!((0..STYLES).map(pixels).collect::<BTreeSet<_>>().len(), STYLES);
    assert_eq!(BTreeSet::from(PALETTE).len(), STYLES);
}
