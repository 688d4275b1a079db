//! Sets a chart's legend, plots and footnotes one below another.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{self, Canvas, Drawn, FONT_SIZE, LINE_HEIGHT, Pixel, SMALL_FONT_SIZE};
use super::chart::{Chart, Drawing, Plot, Trace};
use super::heat;
use super::plot::{self, Margins};
use crate::text::shorten;
use optbench_runs::Check;

/// The width of a paper's column, at which labels are about seven points.
const COLUMN_WIDTH: i32 = 500;
const PAGE_WIDTH: i32 = 1050;
/// The line of a one-column layout such as Springer's `llncs`, which is 12.2 cm.
const NARROW_PAGE_WIDTH: i32 = 720;
/// A plot needs this width for its axes and some data.
const NARROWEST_PLOT: i32 = 340;
/// This makes a column 3.33 inches wide, and a page 7.
pub(super) const DOTS_PER_INCH: f32 = 150.0;
/// A plot with more bars is drawn a page wide. Each gap between groups counts as a bar.
const MOST_BARS_IN_A_COLUMN: usize = 32;
const INDENT: i32 = 12;
/// A frame keeps at least this height, even if the user asks for a lower figure.
const LOWEST_FRAME: i32 = 80;

pub(super) struct Layout<'a> {
    chart: &'a Chart,
    width: i32,
    columns: usize,
    margins: Margins,
    plot_height: i32,
    legend: Vec<(&'a Trace, String, Pixel)>,
    footnotes: Vec<String>,
}

impl<'a> Layout<'a> {
    pub fn of(chart: &'a Chart) -> Self {
        Self::with_width(chart, chart.width_inches.map(dots))
    }

    /// Returns the layout for a narrow page, if this one would have to shrink to fit that.
    pub fn for_narrow_page(&self) -> Option<Self> {
        (self.width > NARROW_PAGE_WIDTH)
            .then(|| Self::with_width(self.chart, Some(NARROW_PAGE_WIDTH)))
    }

    fn with_width(chart: &'a Chart, width: Option<i32>) -> Self {
        let bars = |plot: &Plot| {
            plot.categories.len()
                * if plot.drawing == Drawing::Series { plot.traces.len() + 1 } else { 2 }
        };
        let labels = |plot: &Plot| {
            plot.ticks
                .iter()
                .map(|(_, label)| canvas::text_width(label, FONT_SIZE))
                .max()
                .unwrap_or(0)
                * plot.ticks.len() as i32
        };
        let is_wide = |plot: &Plot| match plot.drawing {
            Drawing::Heat => heat::full_width(plot) > COLUMN_WIDTH,
            _ => bars(plot) > MOST_BARS_IN_A_COLUMN || labels(plot) > COLUMN_WIDTH - 130,
        };
        let has_wide_plots = chart.plots.iter().any(is_wide);
        let columns = match chart.plots.len() {
            _ if has_wide_plots => 1,
            few @ ..=3 => few.max(1),
            4 => 2,
            _ => 3,
        };
        let usual_width = if columns == 1 && !has_wide_plots { COLUMN_WIDTH } else { PAGE_WIDTH };
        let width = width.unwrap_or(usual_width);
        let columns = columns.min((width / NARROWEST_PLOT).max(1) as usize);
        let margins = Margins::of(&chart.plots, width / columns as i32);
        let around = margins.top + margins.bottom;
        let plot_height = match chart.plots.first() {
            Some(plot) if plot.drawing == Drawing::Heat => {
                heat::height(plot, width / columns as i32)
            }
            Some(plot) if plot.drawing == Drawing::Scatter => around + 340,
            _ => around + if has_wide_plots { 310 } else { 210 },
        };
        let footnotes = if chart.has_notes_apart { Vec::new() } else { chart.footnotes() };
        let mut layout = Self {
            chart,
            width,
            columns,
            margins,
            plot_height,
            legend: legend(chart, width, 14),
            footnotes: footnotes
                .iter()
                .flat_map(|note| canvas::wrap(note, width - INDENT, SMALL_FONT_SIZE))
                .collect(),
        };
        if let Some(height) = chart.height_inches.map(dots) {
            let rows = chart.plots.len().div_ceil(columns).max(1) as i32;
            let spare = height - layout.size().1 as i32;
            layout.plot_height = (plot_height + spare / rows).max(around + LOWEST_FRAME);
        }
        layout
    }

    fn top_of_plots(&self) -> i32 {
        self.legend.last().map_or(0, |(_, _, (_, y))| *y + 14)
    }

    fn bottom_of_plots(&self) -> i32 {
        self.top_of_plots()
            + self.plot_height * self.chart.plots.len().div_ceil(self.columns) as i32
    }

    pub fn size(&self) -> (u32, u32) {
        let height = self.bottom_of_plots() + LINE_HEIGHT * self.footnotes.len() as i32;
        (self.width as u32, height as u32)
    }

    pub fn draw(&self, canvas: &Canvas) -> Drawn {
        canvas.fill(&WHITE)?;
        for (index, line) in (0..).zip(&self.footnotes) {
            let at = (INDENT, self.bottom_of_plots() + 8 + LINE_HEIGHT * index);
            canvas::text(canvas, line, at, SMALL_FONT_SIZE, HPos::Left)?;
        }
        for &(trace, ref label, (x, y)) in &self.legend {
            if self.chart.plots.iter().any(Plot::has_bars) {
                canvas::bar(canvas, [(x, y - 8), (x + 16, y + 8)], trace.style)?;
            } else {
                let stroke = trace.style.colour().stroke_width(2);
                if self.chart.plots.iter().all(|plot| plot.drawing == Drawing::Series) {
                    canvas.draw(&PathElement::new([(x - 2, y), (x + 18, y)], stroke))?;
                }
                canvas::marker(canvas, (x + 8, y), trace.style, Check::Full)?;
            }
            canvas::text(canvas, label, (x + 23, y), FONT_SIZE, HPos::Left)?;
        }
        let plot_width = self.width / self.columns as i32;
        for (index, plot) in self.chart.plots.iter().enumerate() {
            let left = plot_width * (index % self.columns) as i32;
            let top = self.top_of_plots() + self.plot_height * (index / self.columns) as i32;
            let area = canvas.clone().shrink((left, top), (plot_width, self.plot_height));
            plot::draw(canvas, &area, plot, self.margins)?;
        }
        Ok(())
    }
}

/// Lays out each trace's name once, in rows from `top`. The legend of plotters would cover the
/// data, and cannot be shared between plots.
fn legend(chart: &Chart, width: i32, top: i32) -> Vec<(&Trace, String, Pixel)> {
    let (mut x, mut y) = (INDENT, top);
    let mut entries: Vec<(&Trace, String, Pixel)> = Vec::new();
    for trace in chart
        .plots
        .iter()
        .filter(|plot| plot.drawing != Drawing::Heat)
        .flat_map(|plot| &plot.traces)
    {
        if trace.name.is_empty() || entries.iter().any(|(known, ..)| known.name == trace.name) {
            continue;
        }
        let label = shorten(&trace.name, characters_in(width, FONT_SIZE).saturating_sub(5).max(2));
        let needed = 40 + canvas::text_width(&label, FONT_SIZE);
        if x + needed > width {
            x = INDENT;
            y += LINE_HEIGHT;
        }
        entries.push((trace, label, (x, y)));
        x += needed;
    }
    entries
}

fn characters_in(width: i32, size: i32) -> usize {
    (f64::from(width - INDENT) / canvas::advance(size)) as usize
}

fn dots(inches: f64) -> i32 {
    (inches * f64::from(DOTS_PER_INCH)).round() as i32
}
