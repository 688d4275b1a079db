//! Lays a figure out and paints it, on any back end and at any resolution.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::scale::Scale;
use super::style::{GRID, INK, colour, hatching, marker};
use super::{FONT, Figure, Panel, Series};
use crate::text::shorten;

/// The width of a paper's column, at which labels are about seven points.
const COLUMN_WIDTH: f64 = 500.0;
/// This makes a column 3.33 inches wide, and a page 7.
pub(super) const DOTS_PER_INCH: f32 = 150.0;
const PAGE_WIDTH: f64 = 1050.0;
const FONT_SIZE: f64 = 17.0;
/// About the advance of a character.
const CHARACTER: f64 = 8.0;
const LINE: f64 = 20.0;
/// The margins of a panel: left, top, right and bottom.
const MARGINS: [f64; 4] = [88.0, 14.0, 28.0, 50.0];

type Place = (f64, f64);

pub(super) struct Layout<'a> {
    figure: &'a Figure,
    width: f64,
    columns: usize,
    panel_height: f64,
    title: Vec<String>,
    legend: Vec<(&'a Series, String, Place)>,
}

impl<'a> Layout<'a> {
    pub fn of(figure: &'a Figure) -> Self {
        let bars = figure
            .panels
            .iter()
            .map(|panel| panel.categories.len() * (panel.series.len() + 1))
            .max()
            .unwrap_or(0);
        let columns = match figure.panels.len() {
            _ if bars > 32 => 1,
            few @ ..=3 => few.max(1),
            4 => 2,
            _ => 3,
        };
        let width = if columns == 1 && bars <= 32 { COLUMN_WIDTH } else { PAGE_WIDTH };
        let title = wrap(&figure.title, ((width - 16.0) / CHARACTER) as usize);
        let (mut x, mut y) = (12.0, LINE * (title.len() as f64 + 0.8));
        let mut legend: Vec<(&Series, String, Place)> = Vec::new();
        for series in figure.panels.iter().flat_map(|panel| &panel.series) {
            if !series.name.is_empty() && legend.iter().all(|(known, ..)| known.name != series.name)
            {
                let label = shorten(&series.name, (width / CHARACTER) as usize - 7);
                let needed = 40.0 + CHARACTER * label.chars().count() as f64;
                if x + needed > width {
                    (x, y) = (12.0, y + LINE);
                }
                legend.push((series, label, (x, y)));
                x += needed;
            }
        }
        Self {
            figure,
            width,
            columns,
            panel_height: if columns == 1 && bars > 32 { 380.0 } else { 280.0 },
            title,
            legend,
        }
    }

    fn top(&self) -> f64 {
        self.legend.last().map_or(LINE * self.title.len() as f64, |(_, _, (_, y))| *y) + 0.7 * LINE
    }

    pub fn size(&self) -> (u32, u32) {
        (
            self.width as u32,
            (self.top()
                + self.panel_height * self.figure.panels.len().div_ceil(self.columns) as f64)
                as u32,
        )
    }

    /// `zoom` is the number of pixels per unit of [`Self::size`].
    pub fn draw<B: DrawingBackend>(
        &self,
        area: &DrawingArea<B, Shift>,
        zoom: f64,
    ) -> DrawResult<(), B> {
        let pen = Pen { area, zoom };
        area.fill(&WHITE)?;
        for (index, line) in self.title.iter().enumerate() {
            pen.text(line, (12.0, LINE * (index as f64 + 0.6)), HPos::Left)?;
        }
        let has_bars = self.figure.panels.iter().any(|panel| !panel.categories.is_empty());
        for (series, label, (x, y)) in &self.legend {
            if has_bars {
                pen.bar([(*x, y - 8.0), (x + 16.0, y + 8.0)], series.style)?;
            } else {
                pen.line(&[(x - 2.0, *y), (x + 18.0, *y)], colour(series.style), 2.0)?;
                pen.marker((x + 8.0, *y), series.style)?;
            }
            pen.text(label, (x + 23.0, *y), HPos::Left)?;
        }
        let panel_width = self.width / self.columns as f64;
        for (index, panel) in self.figure.panels.iter().enumerate() {
            let (x, y) = (
                panel_width * (index % self.columns) as f64,
                self.top() + self.panel_height * (index / self.columns) as f64,
            );
            let heading = if panel.title.is_empty() { 0.0 } else { LINE };
            let frame = [
                x + MARGINS[0],
                y + MARGINS[1] + heading,
                x + panel_width - MARGINS[2],
                y + self.panel_height - MARGINS[3],
            ];
            pen.text(
                &shorten(&panel.title, (panel_width / CHARACTER) as usize - 8),
                ((frame[0] + frame[2]) / 2.0, y + 16.0),
                HPos::Center,
            )?;
            pen.panel(panel, frame)?;
        }
        Ok(())
    }
}

fn wrap(text: &str, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.chars().count() + 1 + word.chars().count() <= most => {
                line.extend([" ", word])
            }
            _ => lines.push(shorten(word, most)),
        }
    }
    lines
}

struct Pen<'a, B: DrawingBackend> {
    area: &'a DrawingArea<B, Shift>,
    zoom: f64,
}

impl<B: DrawingBackend> Pen<'_, B> {
    fn pixel(&self, (x, y): Place) -> (i32, i32) {
        ((x * self.zoom).round() as i32, (y * self.zoom).round() as i32)
    }

    fn font(&self, size: f64, anchor: HPos) -> TextStyle<'static> {
        (FONT, size * self.zoom).into_font().color(&INK).pos(Pos::new(anchor, VPos::Center))
    }

    fn text(&self, text: &str, at: Place, anchor: HPos) -> DrawResult<(), B> {
        self.area.draw(&Text::new(text, self.pixel(at), self.font(FONT_SIZE, anchor)))
    }

    /// Text that reads upwards, centred on `at`.
    fn upright(&self, text: &str, (x, y): Place, size: f64) -> DrawResult<(), B> {
        let start = (x, y + 0.22 * size * text.chars().count() as f64);
        self.area.draw(&Text::new(
            text,
            self.pixel(start),
            self.font(size, HPos::Left).transform(FontTransform::Rotate270),
        ))
    }

    fn line(&self, places: &[Place], colour: RGBColor, width: f64) -> DrawResult<(), B> {
        let pixels: Vec<_> = places.iter().map(|&place| self.pixel(place)).collect();
        self.area.draw(&PathElement::new(pixels, colour.stroke_width((width * self.zoom) as u32)))
    }

    fn marker(&self, (x, y): Place, style: usize) -> DrawResult<(), B> {
        let corners: Vec<_> = marker(style)
            .into_iter()
            .map(|(dx, dy)| self.pixel((x + 5.0 * dx, y + 5.0 * dy)))
            .collect();
        self.area.draw(&Polygon::new(corners, colour(style).filled()))
    }

    fn bar(&self, [(left, a), (right, b)]: [Place; 2], style: usize) -> DrawResult<(), B> {
        let (top, bottom) = (a.min(b), a.max(b));
        self.area.draw(&Rectangle::new(
            [self.pixel((left, top)), self.pixel((right, bottom))],
            colour(style).filled(),
        ))?;
        let Some(slope) = hatching(style) else { return Ok(()) };
        let rise = slope * (right - left).min(16.0) / 4.0;
        let heights = (0..)
            .map(|index| bottom - 4.0 - 7.0 * f64::from(index))
            .take_while(|y| y - rise.abs() > top);
        heights
            .into_iter()
            .try_for_each(|y| self.line(&[(left, y + rise), (right, y - rise)], WHITE, 1.0))
    }

    fn whisker(&self, x: f64, [low, high]: [f64; 2], colour: RGBColor) -> DrawResult<(), B> {
        self.line(&[(x, low), (x, high)], colour, 1.0)?;
        [low, high]
            .into_iter()
            .try_for_each(|y| self.line(&[(x - 2.5, y), (x + 2.5, y)], colour, 1.0))
    }

    fn panel(
        &self,
        panel: &Panel,
        frame @ [left, top, right, bottom]: [f64; 4],
    ) -> DrawResult<(), B> {
        let points = || panel.series.iter().flat_map(|series| &series.points);
        let values = points()
            .flat_map(|point| point.interval.into_iter().flatten().chain(point.y.clone().ok()));
        // A bar must rise above the axis, even if it is the shortest.
        let floor = if panel.y.is_logarithmic && !panel.categories.is_empty() { 0.7 } else { 1.0 };
        let scale = Scale::fit(&panel.y, values.flat_map(|value| [value, value * floor]), 6.0);
        let y_of = |value: f64| bottom - (bottom - top) * scale.share(value);
        for &tick in &scale.ticks {
            self.line(&[(left, y_of(tick)), (right, y_of(tick))], GRID, 1.0)?;
            self.text(&panel.y.tick_label(tick), (left - 7.0, y_of(tick)), HPos::Right)?;
        }
        self.upright(
            &panel.y.title(),
            (left - MARGINS[0] + 12.0, (top + bottom) / 2.0),
            FONT_SIZE,
        )?;
        self.text(&panel.x.title(), ((left + right) / 2.0, bottom + 36.0), HPos::Center)?;
        if panel.categories.is_empty() {
            self.lines(panel, frame, &y_of)
        } else {
            self.bars(panel, frame, &y_of)
        }?;
        self.line(&[(left, y_of(0.0)), (right, y_of(0.0))], INK, 1.0)
    }

    fn bars(
        &self,
        panel: &Panel,
        [left, top, right, bottom]: [f64; 4],
        y_of: &dyn Fn(f64) -> f64,
    ) -> DrawResult<(), B> {
        let (slot, count) =
            ((right - left) / panel.categories.len() as f64, panel.series.len() as f64);
        let width = (0.86 * slot / count).min(44.0);
        for (index, category) in panel.categories.iter().enumerate() {
            let label = shorten(category, (slot / CHARACTER).max(3.0) as usize);
            self.text(&label, (left + slot * (index as f64 + 0.5), bottom + 15.0), HPos::Center)?;
        }
        for (rank, series) in panel.series.iter().enumerate() {
            for point in &series.points {
                let start = left + slot * (point.x + 0.5) + width * (rank as f64 - count / 2.0);
                let (end, middle) = (start + width - 1.0, start + (width - 1.0) / 2.0);
                match &point.y {
                    Ok(value) => {
                        self.bar([(start, y_of(*value)), (end, y_of(0.0))], series.style)?
                    }
                    // A band to the top would say that the engine is slow.
                    Err(failure) if failure != "timeout" => {
                        self.bar([(start, bottom - 4.0), (end, bottom)], series.style)?;
                        let size = (1.5 * width).clamp(11.0, 15.0);
                        let centre = bottom - 10.0 - 0.22 * size * failure.chars().count() as f64;
                        self.upright(failure, (middle, centre), size)?;
                    }
                    Err(failure) => {
                        let corners = [self.pixel((start, top)), self.pixel((end, bottom))];
                        self.area.draw(&Rectangle::new(
                            corners,
                            colour(series.style).mix(0.22).filled(),
                        ))?;
                        self.upright(
                            failure,
                            (middle, top + 50.0),
                            (1.5 * width).clamp(11.0, 15.0),
                        )?;
                    }
                }
                point
                    .interval
                    .into_iter()
                    .try_for_each(|ends| self.whisker(middle, ends.map(y_of), INK))?;
            }
        }
        Ok(())
    }

    fn lines(
        &self,
        panel: &Panel,
        [left, top, right, bottom]: [f64; 4],
        y_of: &dyn Fn(f64) -> f64,
    ) -> DrawResult<(), B> {
        let values = panel.series.iter().flat_map(|series| &series.points).map(|point| point.x);
        let scale = Scale::fit(&panel.x, values, ((right - left) / 70.0).floor());
        let x_of = |value: f64| left + (right - left) * scale.share(value);
        for &tick in &scale.ticks {
            self.line(&[(x_of(tick), top), (x_of(tick), bottom)], GRID, 1.0)?;
            self.text(&panel.x.tick_label(tick), (x_of(tick), bottom + 15.0), HPos::Center)?;
        }
        let mut failures = 0.0;
        for series in &panel.series {
            let places: Vec<Place> = series
                .points
                .iter()
                .filter_map(|point| Some((x_of(point.x), y_of(*point.y.as_ref().ok()?))))
                .collect();
            self.line(&places, colour(series.style), 2.0)?;
            places
                .iter()
                .step_by(places.len().div_ceil(12).max(1))
                .try_for_each(|&place| self.marker(place, series.style))?;
            for point in &series.points {
                point.interval.into_iter().try_for_each(|ends| {
                    self.whisker(x_of(point.x), ends.map(y_of), colour(series.style))
                })?;
            }
            // A series' first failure stands at the top, below those of earlier series.
            if let Some((x, failure)) = series
                .points
                .iter()
                .find_map(|point| Some((x_of(point.x), point.y.as_ref().err()?)))
            {
                let (y, is_left) = (top + 8.0 + 15.0 * failures, x < (left + right) / 2.0);
                self.marker((x, y), series.style)?;
                let (at, anchor) =
                    if is_left { (x + 9.0, HPos::Left) } else { (x - 9.0, HPos::Right) };
                self.area.draw(&Text::new(
                    &**failure,
                    self.pixel((at, y)),
                    self.font(14.0, anchor),
                ))?;
                failures += 1.0;
            }
        }
        Ok(())
    }
}
