//! Checks the figures of a suite before anything is measured, and changes those of a run.

use std::path::Path;

use crate::results::Measure;
use optbench_runs::{
    Error, Experiment, FigureChoice, FigureKind, MANIFEST, Manifest, Result, write_json,
};

/// The error has the word to look for in the suite, and the cause with its remedy.
pub fn check_figures(
    experiment: &Experiment,
    figures: &[FigureChoice],
) -> std::result::Result<(), (String, String)> {
    for (index, figure) in figures.iter().enumerate() {
        let stem = figure.stem(index);
        if stem.is_empty()
            || figures[..index]
                .iter()
                .enumerate()
                .any(|(earlier, other)| other.stem(earlier) == stem)
        {
            return Err((
                stem.clone(),
                format!("the name `{stem}` is empty, or that of two figures; choose another"),
            ));
        }
        check_figure(experiment, figure)?;
    }
    Ok(())
}

fn check_figure(
    experiment: &Experiment,
    figure: &FigureChoice,
) -> std::result::Result<(), (String, String)> {
    let unknown = |noun: &str, name: &str, mut known: Vec<&str>| {
        known.dedup();
        let remedy = if known.is_empty() {
            "there is none".to_owned()
        } else {
            format!("choose from {}", known[..known.len().min(40)].join(", "))
        };
        Err((
            name.to_owned(),
            format!("the figure names the {noun} `{name}`, which the run does not have; {remedy}"),
        ))
    };
    for name in figure
        .engines
        .iter()
        .chain(&figure.baseline)
        .chain(figure.colors.keys())
        .chain(figure.columns.iter().map(|[_, engine, _]| engine))
    {
        if !experiment.engines.iter().any(|engine| engine.is_named(name)) {
            return unknown(
                "engine",
                name,
                experiment.engines.iter().map(|engine| &*engine.name).collect(),
            );
        }
    }
    if let Some(name) = figure
        .queries
        .iter()
        .chain(&figure.named)
        .find(|name| !experiment.tasks.iter().any(|task| task.is_named(name)))
    {
        return unknown("query", name, experiment.tasks.iter().map(|task| &*task.name).collect());
    }
    if let Some(name) = figure
        .dataset
        .as_ref()
        .filter(|name| experiment.datasets.iter().all(|data| data.name != **name))
    {
        return unknown(
            "data set",
            name,
            experiment.datasets.iter().map(|data| &*data.name).collect(),
        );
    }
    let parameters = swept_parameters(experiment);
    if let Some(name) = figure
        .labels
        .keys()
        .chain(figure.latex_labels.keys())
        .find(|name| !can_print(experiment, name))
    {
        return unknown(
            "engine, query or data set",
            name,
            experiment.engines.iter().map(|engine| &*engine.name).collect(),
        );
    }
    if let Some(name) = figure.over.as_ref().filter(|name| !parameters.contains(&name.as_str())) {
        return unknown("sweep", name, parameters);
    }
    Measure::check_all(figure)?;
    let shown = experiment.engines.iter().filter(|engine| {
        figure.engines.is_empty() || figure.engines.iter().any(|name| engine.is_named(name))
    });
    let is_over_clients = figure.over.as_deref().or(parameters.first().copied()) == Some("clients");
    let cause = match figure.kind {
        _ if !figure.named.is_empty() && figure.kind != FigureKind::Scatter => {
            "`named` belongs to a scatter plot; remove it"
        }
        FigureKind::Orders
            if !(figure.engines.is_empty()
                && figure.queries.is_empty()
                && figure.labels.is_empty()) =>
        {
            "this table has all engines and queries, under their own names; remove `engines`, `queries` and `labels`"
        }
        FigureKind::Orders if experiment.tasks.iter().all(|task| task.order_of.is_none()) => {
            "no query runs in several ways; give the suite `orders` or `forms`"
        }
        kind if (figure.spans_datasets()
            || matches!(kind, FigureKind::Phases | FigureKind::Orders))
            && figure.baseline.is_some() =>
        {
            "this kind has no `baseline`; remove it"
        }
        FigureKind::Scatter if shown.count() != 2 => {
            "a scatter plot is of two engines; name them in `engines`"
        }
        FigureKind::Scatter if figure.baseline.is_some() => {
            "a scatter plot has no `baseline`; remove it"
        }
        FigureKind::Curve if parameters.is_empty() => {
            "a curve needs a sweep; give a list for `threads`, `memory`, `clients`, a generator or an option"
        }
        FigureKind::Curve
            if is_over_clients
                && (figure.baseline.is_some()
                    || figure.measure.is_some()
                    || !figure.queries.is_empty()) =>
        {
            "a curve over `clients` shows the throughput of whole mixes; remove `baseline`, `measure` and `queries`"
        }
        FigureKind::Curve
            if figure.over.is_none() && parameters.iter().any(|other| *other != parameters[0]) =>
        {
            "several parameters are swept; choose that of the curve with `over`"
        }
        FigureKind::Curve => return Ok(()),
        _ if figure.over.is_some() => "`over` belongs to a curve; remove it",
        _ => return Ok(()),
    };
    Err((figure.kind.to_string(), cause.to_owned()))
}

/// Whether a figure could show this name.
fn can_print(experiment: &Experiment, name: &str) -> bool {
    let entry = name.split('@').next().unwrap_or(name);
    let values =
        experiment.engines.iter().flat_map(|engine| &engine.variant.0).map(|(_, value)| value);
    experiment.engines.iter().any(|engine| engine.is_named(name) || engine.entry() == entry)
        || experiment.tasks.iter().any(|task| task.is_named(name))
        || experiment
            .datasets
            .iter()
            .map(|data| &data.name)
            .chain(values)
            .any(|known| known == name)
        || swept_parameters(experiment).contains(&name)
        || name.parse::<f64>().is_ok()
}

fn swept_parameters(experiment: &Experiment) -> Vec<&str> {
    let of_engines =
        experiment.engines.iter().flat_map(|engine| &engine.variant.0).map(|(key, _)| key.as_str());
    let sweeps = experiment
        .datasets
        .iter()
        .map(|data| &data.sweep)
        .chain(experiment.tasks.iter().map(|task| &task.sweep));
    let clients = experiment.settings.load.as_ref().map(|_| "clients");
    of_engines.chain(sweeps.flatten().map(|sweep| sweep.name.as_str())).chain(clients).collect()
}

/// Replaces the figures that the run in `folder` has chosen.
pub fn choose_figures(folder: &Path, figures: Vec<FigureChoice>) -> Result {
    let mut manifest = Manifest::read(folder)?;
    if manifest.figures == figures {
        return Ok(());
    }
    let conflict = |(_, cause)| Error::Conflict { path: folder.to_owned(), cause };
    check_figures(&manifest.experiment, &figures).map_err(conflict)?;
    manifest.figures = figures;
    write_json(&folder.join(MANIFEST), &manifest)
}
