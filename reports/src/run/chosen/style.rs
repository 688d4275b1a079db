//! The keys that every kind of figure takes.

use optbench_runs::{FigureChoice, FigureKind, Printed};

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

/// Applies the user's labels, scale and size.
pub(super) fn apply(choice: &FigureChoice, mut chart: Chart) -> Chart {
    for plot in &mut chart.plots {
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
        plot.y.is_logarithmic = choice.log.unwrap_or(plot.y.is_logarithmic);
        if choice.kind == FigureKind::Scatter {
            plot.x.is_logarithmic = plot.y.is_logarithmic;
        }
    }
    let [width_inches, height_inches] =
        [&choice.width, &choice.height].map(|side| side.as_ref().map(|length| length.inches));
    Chart { has_notes_apart: choice.notes == Some(false), width_inches, height_inches, ..chart }
}
