//! The figures of a run's report.

use crate::figure::{Axis, Figure, Panel, Point, Series, Unit};
use crate::summary::{Cell, Summary};
use crate::text::{file_stem, shorten};
use crate::{Manifest, Settings};

/// A figure holds this many bars at most. Further queries go into further figures.
const MAX_BARS: usize = 72;
const MAX_PANELS: usize = 12;

fn part_suffix(part: usize, parts: usize) -> String {
    if parts > 1 { format!("-part-{}", part + 1) } else { String::new() }
}

/// Bars of the time per query.
pub(crate) fn times(summary: &Summary, settings: &Settings) -> Vec<Figure> {
    let engines = summary.measured_engines();
    let queries: Vec<usize> =
        (0..summary.queries.len()).filter(|&query| summary.has_samples(query)).collect();
    let figures = queries.len().div_ceil((MAX_BARS / engines.len().max(1)).clamp(1, 16));
    let figure = |(part, queries): (usize, &[usize])| {
        let series = |&engine: &usize| {
            let points = (0..).zip(queries).filter_map(|(x, &query)| {
                Some(summary.cells[query][engine].as_ref()?.time_at(f64::from(x)))
            });
            Series {
                name: summary.engines[engine].clone(),
                style: summary.styles[engine],
                points: points.collect(),
            }
        };
        let panel = Panel {
            y: Axis::log("time", Unit::Nanoseconds),
            categories: queries.iter().map(|&query| summary.queries[query].clone()).collect(),
            series: engines.iter().map(series).collect(),
            ..Panel::default()
        };
        let title = format!(
            "{}, {}: median of {} with its {}",
            shorten(&summary.title(), 70),
            settings.answers.describe(),
            settings.repetitions,
            if settings.repetitions < 6 { "range" } else { "95% interval" }
        );
        Figure::of_one(
            format!("time-{}{}", summary.stem(), part_suffix(part, figures)),
            title,
            panel,
        )
    };
    queries.chunks(queries.len().div_ceil(figures.max(1)).max(1)).enumerate().map(figure).collect()
}

/// Rows against time, a panel per query, for the summaries of one data set.
pub(crate) fn responses(summaries: &[&Summary], manifest: &Manifest) -> Vec<Figure> {
    let panel = |(query, task): (usize, &crate::TaskRecord)| {
        let series = summaries.iter().flat_map(|summary| {
            let cells = summary.cells[query]
                .iter()
                .enumerate()
                .filter_map(|(engine, cell)| Some((engine, cell.as_ref()?)));
            cells.map(|(engine, cell)| Series {
                name: summary.label(engine),
                style: summary.styles[engine],
                points: response(cell),
            })
        });
        let series: Vec<Series> = series.filter(|series| !series.points.is_empty()).collect();
        let (x, y) = (Axis::log("time", Unit::Nanoseconds), Axis::log("rows", Unit::Count));
        (!series.is_empty()).then(|| Panel {
            title: task.name.clone(),
            x,
            y,
            series,
            ..Panel::default()
        })
    };
    let panels: Vec<Panel> =
        manifest.experiment.tasks.iter().enumerate().filter_map(panel).collect();
    let figure = |(part, chunk): (usize, &[Panel])| Figure {
        stem: format!(
            "rows-{}-{}{}",
            summaries[0].number,
            file_stem(&summaries[0].dataset.name),
            part_suffix(part, panels.len().div_ceil(MAX_PANELS))
        ),
        title: format!(
            "{}: when the rows arrive, by the engines that answered",
            shorten(&summaries[0].dataset.name, 50)
        ),
        panels: chunk.to_vec(),
    };
    panels.chunks(MAX_PANELS).enumerate().map(figure).collect()
}

fn response(cell: &Cell) -> Vec<Point> {
    let (Some(first), Some(rows @ 2..), false) =
        (cell.first_row_ns, cell.outcome.rows, cell.percent_rows_ns.0.is_empty())
    else {
        return Vec::new();
    };
    let firsts =
        cell.first_rows_ns.numbered().filter(|(count, _)| [10.0, 30.0, 100.0].contains(count));
    let shares = cell
        .percent_rows_ns
        .numbered()
        .map(|(percent, time)| ((rows as f64 * percent / 100.0).ceil(), time));
    let mut points: Vec<(f64, f64)> =
        [(1.0, first)].into_iter().chain(firsts).chain(shares).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points.into_iter().map(|(rows, time)| Point::new(time, rows)).collect()
}
