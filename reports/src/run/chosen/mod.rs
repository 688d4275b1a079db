//! The figures and tables that a suite or a paper's file has chosen.

mod across;
mod check;
mod kinds;
mod phases;
mod style;
mod view;

pub use check::{check_figures, choose_figures};
pub(crate) use style::printed_text;
use view::View;

use super::clients::UnderLoad;
use super::curves::Curves;
use super::orders::Orders;
use super::summary::Summary;
use crate::document::{Page, Sheet};
use crate::figure::Chart;
use crate::results::Results;
use optbench_runs::{FigureChoice, FigureKind, Result};

/// Warns about the first figure whose measure no engine reported. Only the samples can show that.
pub(super) fn unknown_measure_warning(
    choices: &[FigureChoice],
    summaries: &[Summary],
) -> Option<String> {
    choices.iter().enumerate().find_map(|(index, choice)| {
        let views = summaries.iter().filter_map(|summary| View::of(choice, summary));
        let causes: Vec<String> =
            views.map(|view| view.unknown_measure()).collect::<Option<_>>()?;
        Some(format!(
            "Warning: the figure `{}` was not drawn, since {}.",
            choice.stem(index),
            causes.first()?
        ))
    })
}

/// The figure's files are named after `stem`.
pub(crate) fn draw_figure(
    page: &mut Page,
    choice: &FigureChoice,
    stem: String,
    results: &Results,
    summaries: &[Summary],
) -> Result {
    if choice.spans_datasets() {
        across::draw(page, choice, stem, results)?;
    } else {
        draw_for_each_dataset(page, choice, &stem, summaries)?;
    }
    if let Some(text) = &choice.in_paper {
        page.element("blockquote", &format!("In the paper: {text}"));
    }
    Ok(())
}

fn draw_for_each_dataset(
    page: &mut Page,
    choice: &FigureChoice,
    stem: &str,
    summaries: &[Summary],
) -> Result {
    let curves = Curves::all(summaries);
    let mut views: Vec<View> =
        summaries.iter().filter_map(|summary| View::of(choice, summary)).collect();
    let curve = |view: &View| {
        curves.iter().find(|sweep| {
            std::ptr::eq(sweep.home, view.summary)
                && choice.over.as_ref().is_none_or(|over| *over == sweep.parameter)
        })
    };
    if choice.kind == FigureKind::Curve {
        views.retain(|view| {
            curve(view).is_some()
                || !view.summary.throughputs.is_empty()
                    && choice.over.as_ref().is_none_or(|over| over == "clients")
        });
    }
    views.retain(|view| view.unknown_measure().is_none());
    if views.is_empty() {
        page.element("p", &format!("{stem}: the run has no results for it yet."));
    }
    for view in &views {
        let stem = if views.len() == 1 { stem.to_owned() } else { view.summary.stem(stem) };
        let chart = match choice.kind {
            FigureKind::Table => {
                page.publish(&style::with_latex_labels(choice, kinds::table(view, stem)))?;
                continue;
            }
            FigureKind::Orders => {
                if let Some(orders) = Orders::of(view.summary) {
                    page.element("p", &orders.explain());
                    let sheet = orders.table(stem);
                    let title = choice.title.clone().unwrap_or(sheet.title);
                    page.publish(&style::with_latex_labels(choice, Sheet { title, ..sheet }))?;
                }
                continue;
            }
            FigureKind::Phases => phases::chart(view),
            FigureKind::Bars => kinds::bars(view),
            FigureKind::Box => kinds::boxes(view),
            FigureKind::Cactus => kinds::cactus(view),
            FigureKind::Scatter => kinds::scatter(view),
            FigureKind::Heatmap => kinds::heat_map(view),
            FigureKind::Curve => match (curve(view), UnderLoad::of(view.summary)) {
                (Some(curves), _) => kinds::curve(view, curves),
                (None, Some(load)) => {
                    view.chart("right answers a second", load.throughput(&view.records()))
                }
                (None, None) => continue,
            },
            _ => unreachable!("the other kinds span the data sets"),
        };
        page.chart(&Chart { stem, ..view.finish(chart) })?;
    }
    Ok(())
}
