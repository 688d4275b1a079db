//! Bar charts of the time per query.

use std::path::Path;
use std::sync::Once;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::error::Result;
use crate::summary::Summary;
use crate::text::{file_stem, shorten};
use crate::{Error, Manifest};

/// A figure holds this many bars at most. Further queries go into further figures.
const MAX_BARS: usize = 72;
const WIDTH: u32 = 1200;
const FONT: &str = "sans-serif";
const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);

/// Okabe and Ito's colours, then some of Paul Tol's. Colour-blind readers can tell them apart.
const PALETTE: [RGBColor; 12] = [
    RGBColor(0x99, 0x99, 0x99),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0x33, 0x22, 0x88),
    RGBColor(0x99, 0x99, 0x33),
    RGBColor(0x88, 0x22, 0x55),
    RGBColor(0xf0, 0xe4, 0x42),
    RGBColor(0x00, 0x00, 0x00),
];

/// Saves each data set's figures as SVG and PNG, and returns the SVG texts.
pub(crate) fn draw_all(
    summaries: &[Summary],
    manifest: &Manifest,
    folder: &Path,
) -> Result<Vec<Vec<String>>> {
    std::fs::create_dir_all(folder).map_err(Error::io(folder))?;
    let draw_dataset = |(number, summary): (usize, &Summary)| {
        let engines = summary.measured_engines();
        let queries: Vec<usize> = (0..summary.queries.len())
            .filter(|&query| summary.cells[query].iter().any(Option::is_some))
            .collect();
        let figures = queries.len().div_ceil((MAX_BARS / engines.len().max(1)).clamp(1, 16));
        let parts = queries.chunks(queries.len().div_ceil(figures.max(1)).max(1)).enumerate();
        let draw_part = |(part, queries)| {
            let suffix = if figures > 1 { format!("-part-{}", part + 1) } else { String::new() };
            let stem = format!("time-{}-{}{suffix}", number + 1, file_stem(&summary.dataset.name));
            save(&Bars { summary, manifest, queries, engines: &engines }, folder, &stem)
        };
        parts.map(draw_part).collect()
    };
    summaries.iter().enumerate().map(draw_dataset).collect()
}

/// Something that can be drawn on any back end, at any resolution.
trait Figure {
    fn height(&self) -> u32;

    /// `scale` is the number of pixels per unit of [`WIDTH`] and [`Self::height`].
    fn draw<B: DrawingBackend>(
        &self,
        area: &DrawingArea<B, Shift>,
        scale: i32,
    ) -> DrawResult<(), B>;
}

fn save(figure: &impl Figure, folder: &Path, stem: &str) -> Result<String> {
    static FONT_REGISTERED: Once = Once::new();
    FONT_REGISTERED.call_once(|| {
        _ = plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
    });
    let failed = |error: &dyn std::fmt::Display| Error::Drawing(error.to_string());

    let png_path = folder.join(format!("{stem}.png"));
    let png = BitMapBackend::new(&png_path, (2 * WIDTH, 2 * figure.height())).into_drawing_area();
    figure.draw(&png, 2).and_then(|()| png.present()).map_err(|error| failed(&error))?;

    let mut text = String::new();
    let svg = SVGBackend::with_string(&mut text, (WIDTH, figure.height())).into_drawing_area();
    figure.draw(&svg, 1).and_then(|()| svg.present()).map_err(|error| failed(&error))?;
    drop(svg);
    let svg_path = folder.join(format!("{stem}.svg"));
    std::fs::write(&svg_path, &text).map_err(Error::io(&svg_path))?;
    Ok(text)
}

fn font(size: i32, horizontal: HPos, vertical: VPos) -> TextStyle<'static> {
    (FONT, size).into_font().color(&INK).pos(Pos::new(horizontal, vertical))
}

fn colour(engine: usize) -> RGBColor {
    PALETTE[engine % PALETTE.len()]
}

/// A power of ten of nanoseconds.
fn decade(exponent: i32) -> String {
    let step = (exponent / 3).clamp(0, 3);
    format!("{} {}", 10f64.powi(exponent - 3 * step), ["ns", "µs", "ms", "s"][step as usize])
}

struct Bars<'a> {
    summary: &'a Summary,
    manifest: &'a Manifest,
    queries: &'a [usize],
    engines: &'a [usize],
}

impl Bars<'_> {
    const LEGEND_TOP: i32 = 44;
    const LEGEND_ROW: i32 = 22;

    /// Each engine's label and its place in the legend.
    fn legend(&self) -> Vec<(usize, String, (i32, i32))> {
        let (mut x, mut y) = (90, Self::LEGEND_TOP);
        let place = |&engine: &usize| {
            let label = shorten(&self.summary.engines[engine], 70);
            let width = 44 + 8 * label.chars().count() as i32;
            if x + width > WIDTH as i32 {
                (x, y) = (90, y + Self::LEGEND_ROW);
            }
            x += width;
            (engine, label, (x - width, y))
        };
        self.engines.iter().map(place).collect()
    }

    fn plot_top(&self) -> i32 {
        self.legend().last().map_or(0, |(_, _, (_, y))| *y) + Self::LEGEND_ROW
    }

    /// The exponents of the axis's ends. Failures reach the top, so it lies beyond the timeout.
    fn decades(&self) -> (i32, i32) {
        let cells = self.summary.cells.iter().flatten().flatten();
        let timeout = self.manifest.experiment.settings.timeout_ns as f64;
        let extents =
            cells.map(|cell| cell.time.map_or((timeout, timeout), |time| (time.low, time.high)));
        let (low, high) =
            extents.fold((f64::MAX, 1.0f64), |all, next| (all.0.min(next.0), all.1.max(next.1)));
        ((low.max(2.0) / 1.5).log10().floor() as i32, (high * 1.01).log10().ceil() as i32)
    }
}

impl Figure for Bars<'_> {
    fn height(&self) -> u32 {
        self.plot_top() as u32 + 420
    }

    fn draw<B: DrawingBackend>(
        &self,
        area: &DrawingArea<B, Shift>,
        scale: i32,
    ) -> DrawResult<(), B> {
        let settings = &self.manifest.experiment.settings;
        let at = |x: f64, y: f64| {
            ((x * f64::from(scale)).round() as i32, (y * f64::from(scale)).round() as i32)
        };
        let line = |from, to, colour: RGBColor| {
            area.draw(&PathElement::new([from, to], colour.stroke_width(scale as u32)))
        };
        let upright =
            |size| font(size * scale, HPos::Left, VPos::Center).transform(FontTransform::Rotate270);
        area.fill(&WHITE)?;
        let title = format!(
            "{}, {}: median of {} with its interval; lower is faster",
            shorten(&self.summary.dataset.name, 50),
            settings.answers.describe(),
            settings.repetitions
        );
        area.draw(&Text::new(title, at(90.0, 18.0), font(19 * scale, HPos::Left, VPos::Center)))?;
        for (engine, label, (x, y)) in self.legend() {
            let (x, y) = (f64::from(x), f64::from(y));
            area.draw(&Rectangle::new(
                [at(x, y - 6.0), at(x + 12.0, y + 6.0)],
                colour(engine).filled(),
            ))?;
            area.draw(&Text::new(
                label,
                at(x + 18.0, y),
                font(16 * scale, HPos::Left, VPos::Center),
            ))?;
        }

        let (left, right) = (90.0, f64::from(WIDTH) - 12.0);
        let (top, bottom) = (f64::from(self.plot_top()), f64::from(self.height()) - 34.0);
        let (lowest, highest) = self.decades();
        let y_of = |nanoseconds: f64| {
            bottom
                - (bottom - top) * (nanoseconds.max(1.0).log10() - f64::from(lowest))
                    / f64::from(highest - lowest)
        };
        for exponent in lowest..=highest {
            let y = y_of(10f64.powi(exponent));
            line(at(left, y), at(right, y), RGBColor(0xdd, 0xdd, 0xdd))?;
            area.draw(&Text::new(
                decade(exponent),
                at(left - 8.0, y),
                font(15 * scale, HPos::Right, VPos::Center),
            ))?;
        }
        area.draw(&Text::new(
            "time (log scale)",
            at(12.0, (top + bottom) / 2.0 + 52.0),
            upright(16),
        ))?;

        let slot = (right - left) / self.queries.len() as f64;
        let bar = (0.84 * slot / self.engines.len() as f64).min(48.0);
        for (place, &query) in self.queries.iter().enumerate() {
            let centre = left + slot * (place as f64 + 0.5);
            let label = shorten(&self.summary.queries[query], (slot / 8.5).max(4.0) as usize);
            area.draw(&Text::new(
                label,
                at(centre, bottom + 16.0),
                font(16 * scale, HPos::Center, VPos::Center),
            ))?;
            for (rank, &engine) in self.engines.iter().enumerate() {
                let Some(cell) = &self.summary.cells[query][engine] else { continue };
                let start = centre + bar * (rank as f64 - self.engines.len() as f64 / 2.0);
                let (end, middle) = (start + bar - 1.0, start + (bar - 1.0) / 2.0);
                let Some(time) = cell.time else {
                    area.draw(&Rectangle::new(
                        [at(start, top), at(end, bottom)],
                        colour(engine).mix(0.15).filled(),
                    ))?;
                    area.draw(&Rectangle::new(
                        [at(start, top), at(end, bottom)],
                        colour(engine).stroke_width(scale as u32),
                    ))?;
                    area.draw(&Text::new(
                        cell.outcome.status.to_string(),
                        at(middle, top + 110.0),
                        upright(14),
                    ))?;
                    continue;
                };
                area.draw(&Rectangle::new(
                    [at(start, y_of(time.median)), at(end, bottom)],
                    colour(engine).filled(),
                ))?;
                line(at(middle, y_of(time.low)), at(middle, y_of(time.high)), INK)?;
                for y in [y_of(time.low), y_of(time.high)] {
                    line(at(middle - 3.0, y), at(middle + 3.0, y), INK)?;
                }
            }
        }
        line(at(left, bottom), at(right, bottom), INK)
    }
}
