//! One plot: its margins, its axes and its grid, and then its data.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{self, Canvas, Drawn, FONT_SIZE, GRID, INK, LINE_HEIGHT, SMALL_FONT_SIZE};
use super::chart::{Drawing, Plot};
use super::scale::Scale;
use super::{bars, heat, lines, scatter};
use crate::text::{printable, shorten};

/// The room around a frame.
#[derive(Clone, Copy)]
pub(super) struct Margins {
    left: i32,
    right: i32,
    pub top: i32,
    pub bottom: i32,
}

impl Margins {
    /// Returns margins that suit all the plots, so that their frames line up. Each is `width` wide.
    pub fn of(plots: &[Plot], width: i32) -> Self {
        let mut margins = Self { left: 88, right: 28, top: 14, bottom: 50 };
        for plot in plots {
            let mut top = 14 + if plot.title.is_empty() { 0 } else { LINE_HEIGHT };
            if plot.has_bars() {
                let labels = bars::Labels::of(plot, width - margins.left - margins.right);
                let title = if plot.x.label.is_empty() { 0 } else { LINE_HEIGHT };
                margins.bottom = margins.bottom.max(labels.height + title + 8);
            } else {
                top += lines::lanes_height(plot);
                margins.right = margins.right.max(scatter::side_width(plot));
                for word in lines::lanes(plot) {
                    let needed = canvas::text_width(&word, SMALL_FONT_SIZE) + 8;
                    margins.left = margins.left.max(needed.min(width / 2));
                }
            }
            margins.top = margins.top.max(top);
        }
        margins
    }
}

/// Draws into `area`, which is a part of `canvas`.
pub(super) fn draw<'a>(
    canvas: &Canvas<'a>,
    area: &Canvas<'a>,
    plot: &Plot,
    margins: Margins,
) -> Drawn {
    if plot.drawing == Drawing::Heat {
        return heat::draw(area, plot);
    }
    let width = area.dim_in_pixel().0 as i32;
    let frame_width = width - margins.left - margins.right;
    let title = shorten(&plot.title, (f64::from(width) / canvas::advance(FONT_SIZE)) as usize - 8);
    canvas::text(area, &title, (margins.left + frame_width / 2, 16), FONT_SIZE, HPos::Center)?;

    let y = y_scale(plot);
    let x = if plot.drawing == Drawing::Scatter { y.clone() } else { x_scale(plot, frame_width) };
    let mut frame = ChartBuilder::on(area)
        .margin_top(margins.top)
        .margin_right(margins.right)
        .margin_left(margins.left - 84)
        .margin_bottom(4)
        .y_label_area_size(84)
        .x_label_area_size(margins.bottom - 4)
        .build_cartesian_2d(x.clone(), y.clone())?;
    frame
        .configure_mesh()
        .bold_line_style(GRID)
        .axis_style(INK)
        .set_all_tick_mark_size(4)
        .label_style(canvas::font(FONT_SIZE))
        .x_desc(printable(&plot.x.title()))
        .y_desc(printable(&plot.y.title()))
        .x_label_formatter(&|&tick| x.label(tick))
        .y_label_formatter(&|&tick| y.label(tick))
        .draw()?;
    let ends = frame.x_range();
    frame
        .draw_series(plot.level.map(|y| PathElement::new([(ends.start, y), (ends.end, y)], INK)))?;
    match plot.drawing {
        Drawing::Scatter => scatter::draw(canvas, &mut frame, plot),
        _ if plot.has_bars() => bars::draw(canvas, &mut frame, plot),
        _ => lines::draw(canvas, &mut frame, plot),
    }
}

fn x_scale(plot: &Plot, frame_width: i32) -> Scale {
    if plot.has_bars() {
        return Scale::categories(plot.categories.len());
    }
    if !plot.ticks.is_empty() {
        return Scale::of_ticks(&plot.ticks, plot.x.is_logarithmic, frame_width);
    }
    let values: Vec<f64> = plot.data().map(|datum| datum.x).collect();
    Scale::fit(&plot.x, &values, frame_width.max(0) as usize / 70)
}

fn y_scale(plot: &Plot) -> Scale {
    let mut values = Vec::from_iter(plot.level);
    for datum in plot.data() {
        values.extend(datum.interval.into_iter().flatten().chain(datum.measured()));
        values.extend(datum.spread.into_iter().flatten());
        values.extend(Some(datum.x).filter(|x| plot.drawing == Drawing::Scatter && !x.is_nan()));
    }
    if plot.drawing == Drawing::Stacked {
        values.extend((0..plot.categories.len()).map(|x| bars::stack_height(plot, x as f64)));
    }
    let most = values.iter().copied().fold(0.0, f64::max);
    if plot.has_bars() && plot.y.is_logarithmic && plot.level.is_none() {
        // Even the shortest bar must rise above the axis.
        let least = values.iter().copied().filter(|&value| value > 0.0).reduce(f64::min);
        values.extend(least.map(|least| 0.7 * least));
    }
    let mut scale = Scale::fit(&plot.y, &values, 6);
    if values.is_empty() {
        scale.remove_ticks();
    }
    if plot.has_bars() {
        let marks = plot.data().map(|datum| datum.marks().chars().count()).max();
        scale.leave_room_above(most, 0.1 * marks.unwrap_or(0) as f64);
    }
    scale
}
