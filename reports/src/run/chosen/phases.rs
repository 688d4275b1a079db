//! Where each engine's time goes, as a stack of its phases.

use super::view::View;
use crate::figure::{Axis, Chart, Datum, Drawing, Plot, Trace};
use crate::results::{Cell, Measure};
use crate::text::Unit;

/// The stack ends with the time that none of the phases covers.
const REST: &str = "the rest";
/// Further queries are left to further figures.
const MOST_PLOTS: usize = 12;

/// Draws a plot for each query, with a stack for each engine.
pub(super) fn chart(view: &View) -> Chart {
    let (summary, phases) = (view.summary, phases(view));
    let plot = |&query: &usize| {
        let cells = || {
            (0..)
                .map(f64::from)
                .zip(view.engines.iter().map(|&engine| summary.cells[query][engine]))
        };
        let trace = |(index, name): (usize, &String)| {
            let datum = |(x, cell): (f64, Option<&Cell>)| part(x, cell?, name, &phases);
            Trace {
                name: name.replace('_', " "),
                style: index.into(),
                data: cells().filter_map(datum).collect(),
            }
        };
        let rest = REST.to_owned();
        Plot {
            title: summary.tasks[query].name.clone(),
            y: Axis::linear("time", Unit::Nanoseconds),
            categories: view
                .engines
                .iter()
                .map(|&engine| summary.engines[engine].name.clone())
                .collect(),
            drawing: Drawing::Stacked,
            traces: (1..).zip(&phases).chain([(0, &rest)]).map(trace).collect(),
            ..Plot::default()
        }
    };
    let mut chart = view.chart("the median of each phase", Plot::default());
    chart.plots = view.queries.iter().take(MOST_PLOTS).map(plot).collect();
    if view.queries.len() > MOST_PLOTS {
        chart
            .notes
            .push(format!("These are the first {MOST_PLOTS} queries. `queries` chooses others."));
    }
    chart
}

/// Returns the phases that the figure's measure adds up, or else all that its engines report.
fn phases(view: &View) -> Vec<String> {
    let named = view.measure.0.split('+').filter_map(|part| part.strip_prefix("phase:"));
    let mut phases: Vec<String> = named.map(str::to_owned).collect();
    if phases.is_empty() {
        for cell in view.engines.iter().flat_map(|&engine| view.summary.cells_of(engine)) {
            for (name, _) in &cell.outcome().phases_ns.0 {
                if !phases.contains(name) {
                    phases.push(name.clone());
                }
            }
        }
    }
    phases
}

/// A failure has no phases, and is drawn once, in place of the rest.
fn part(x: f64, cell: &Cell, name: &str, phases: &[String]) -> Option<Datum> {
    let of_phase = |name: &str| cell.value(&format!("phase:{name}"));
    let Some(time) = cell.time_estimate() else {
        return Datum::of(x, cell, &Measure::default()).filter(|_| name == REST);
    };
    let value = match name {
        REST => {
            (time.value - phases.iter().filter_map(|name| of_phase(name)).sum::<f64>()).max(0.0)
        }
        _ => of_phase(name)?,
    };
    Some(Datum::new(x, value, cell.check()).resting_on(&time))
}
