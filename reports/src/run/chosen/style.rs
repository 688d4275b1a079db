//! The keys that every kind of figure takes.

use optbench_runs::{FigureChoice, FigureKind, Printed};

use crate::document::Sheet;
use crate::figure::Chart;
use crate::results::Measure;

pub(super) fn measure(choice: &FigureChoice) -> Measure {
    choice.measure.clone().map_or_else(Measure::default, Measure::new)
}

pub(crate) fn printed_text(value: &Printed, measure: &Measure) -> String {
    match value {
        Printed::Number(value) => measure.format(*value),
        Printed::Text(text) => text.clone(),
    }
}

pub(super) fn label(choice: &FigureChoice, name: &str) -> String {
    let of_entry = || {
        let (entry, variant) = name.split_once('@')?;
        Some(format!("{}, {variant}", choice.labels.get(entry)?))
    };
    choice.labels.get(name).cloned().or_else(of_entry).unwrap_or_else(|| name.to_owned())
}

/// Gives a table the user's LaTeX for the names that it prints.
pub(super) fn with_latex_labels(choice: &FigureChoice, sheet: Sheet) -> Sheet {
    let labels = choice.latex_labels.iter().flat_map(|(name, latex)| {
        [name.clone(), label(choice, name)].map(|printed| (printed, latex.clone()))
    });
    Sheet { latex_labels: labels.collect(), ..sheet }
}

/// Applies the user's labels, colours, scale and size.
pub(super) fn apply(choice: &FigureChoice, mut chart: Chart) -> Chart {
    for plot in &mut chart.plots {
        for trace in &mut plot.traces {
            // A box has its engine's name on the axis, and not in the legend.
            let on_axis = || plot.categories.get(trace.data.first()?.x as usize);
            let name =
                if trace.name.is_empty() { on_axis().unwrap_or(&trace.name) } else { &trace.name };
            let entry = name.split('@').next().unwrap_or(name);
            if let Some(colour) = choice.colors.get(name).or(choice.colors.get(entry)) {
                trace.style = trace.style.in_colour(colour.0);
            }
        }
        let names = plot.traces.iter_mut().map(|trace| &mut trace.name);
        for name in
            names.chain(&mut plot.categories).chain(plot.ticks.iter_mut().map(|(_, name)| name))
        {
            *name = label(choice, name);
        }
        for (axis, label) in [(&mut plot.x, &choice.x_label), (&mut plot.y, &choice.y_label)] {
            if let Some(label) = label {
                axis.label.clone_from(label);
            }
        }
        plot.y.is_logarithmic =
            choice.log.unwrap_or(plot.y.is_logarithmic) && choice.kind != FigureKind::Phases;
        if choice.kind == FigureKind::Scatter {
            plot.x.is_logarithmic = plot.y.is_logarithmic;
        }
    }
    let [width_inches, height_inches] =
        [&choice.width, &choice.height].map(|side| side.as_ref().map(|length| length.inches));
    Chart { has_notes_apart: choice.notes == Some(false), width_inches, height_inches, ..chart }
}
