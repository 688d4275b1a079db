//! Checks the figures of a suite before anything is measured, and changes those of a run.

use std::path::Path;

use super::view::{names_engine, names_task};
use crate::folder::{
    Error, Experiment, FigureChoice, FigureKind, MANIFEST, Result, read_manifest, write_json,
};
use crate::results::Measure;

impl Experiment {
    /// The error has the word to look for in the suite, and the cause with its remedy.
    pub fn check_figures(
        &self,
        figures: &[FigureChoice],
    ) -> std::result::Result<(), (String, String)> {
        for (index, figure) in figures.iter().enumerate() {
            let stem = figure.stem(index);
            if stem.is_empty()
                || figures[..index].iter().enumerate().any(|(own, other)| other.stem(own) == stem)
            {
                return Err((
                    stem.clone(),
                    format!("the name `{stem}` is empty, or that of two figures; choose another"),
                ));
            }
            self.check_figure(figure)?;
        }
        Ok(())
    }

    fn check_figure(&self, figure: &FigureChoice) -> std::result::Result<(), (String, String)> {
        let unknown = |noun: &str, name: &str, mut known: Vec<&str>| {
            known.dedup();
            let remedy = if known.is_empty() {
                "there is none".to_owned()
            } else {
                format!("choose from {}", known[..known.len().min(40)].join(", "))
            };
            Err((
                name.to_owned(),
                format!(
                    "the figure names the {noun} `{name}`, which the run does not have; {remedy}"
                ),
            ))
        };
        for name in figure.engines.iter().chain(&figure.baseline) {
            if !self.engines.iter().any(|own| names_engine(name, own)) {
                return unknown(
                    "engine",
                    name,
                    self.engines.iter().map(|own| &*own.name).collect(),
                );
            }
        }
        if let Some(name) =
            figure.queries.iter().find(|name| !self.tasks.iter().any(|own| names_task(name, own)))
        {
            return unknown("query", name, self.tasks.iter().map(|own| &*own.name).collect());
        }
        if let Some(name) = figure
            .dataset
            .as_ref()
            .filter(|name| self.datasets.iter().all(|own| own.name != **name))
        {
            return unknown("data set", name, self.datasets.iter().map(|own| &*own.name).collect());
        }
        let parameters = self.swept_parameters();
        if let Some(name) = figure.labels.keys().find(|name| !self.can_print(name)) {
            return unknown(
                "engine, query or data set",
                name,
                self.engines.iter().map(|own| &*own.name).collect(),
            );
        }
        if let Some(name) = figure.over.as_ref().filter(|name| !parameters.contains(&name.as_str()))
        {
            return unknown("sweep", name, parameters);
        }
        if let Some(measure) = &figure.measure {
            Measure::try_from(measure.clone()).map_err(|cause| (measure.clone(), cause))?;
        }
        let shown = self.engines.iter().filter(|own| {
            figure.engines.is_empty() || figure.engines.iter().any(|name| names_engine(name, own))
        });
        let is_over_clients =
            figure.over.as_deref().or(parameters.first().copied()) == Some("clients");
        let cause = match figure.kind {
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
                if figure.over.is_none() && parameters.iter().any(|own| *own != parameters[0]) =>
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
    fn can_print(&self, name: &str) -> bool {
        let entry = name.split('@').next().unwrap_or(name);
        let values = self.engines.iter().flat_map(|own| &own.variant.0).map(|(_, value)| value);
        self.engines.iter().any(|own| names_engine(name, own) || own.entry() == entry)
            || self.tasks.iter().any(|own| names_task(name, own))
            || self.datasets.iter().map(|own| &own.name).chain(values).any(|own| own == name)
            || self.swept_parameters().contains(&name)
            || name.parse::<f64>().is_ok()
    }

    fn swept_parameters(&self) -> Vec<&str> {
        let of_engines =
            self.engines.iter().flat_map(|own| &own.variant.0).map(|(key, _)| key.as_str());
        let sweeps = self
            .datasets
            .iter()
            .map(|own| &own.sweep)
            .chain(self.tasks.iter().map(|own| &own.sweep));
        let clients = self.settings.load.as_ref().map(|_| "clients");
        of_engines.chain(sweeps.flatten().map(|own| own.name.as_str())).chain(clients).collect()
    }
}

/// Replaces the figures that the run in `folder` has chosen.
pub fn choose_figures(folder: &Path, figures: Vec<FigureChoice>) -> Result {
    let mut manifest = read_manifest(folder)?;
    if manifest.figures == figures {
        return Ok(());
    }
    let conflict = |(_, cause)| Error::Conflict { path: folder.to_owned(), cause };
    manifest.experiment.check_figures(&figures).map_err(conflict)?;
    manifest.figures = figures;
    write_json(&folder.join(MANIFEST), &manifest)
}
