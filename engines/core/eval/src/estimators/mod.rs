//! The estimators that a cost-based engine can be given with `estimator=`.
//!
//! # Your own
//!
//! Register it before `optbench::main`, in a program of your own. `betree:estimator=ten` then plans
//! with it, and `optbench estimates --estimator ten` measures its error.
//!
//! ```
//! use optbench_algebra::Bgp;
//! use optbench_eval::estimators::{self, Estimator};
//!
//! struct TenForEach;
//!
//! impl Estimator for TenForEach {
//!     fn rows(&self, patterns: &Bgp) -> Option<f64> {
//!         Some(10.0 * patterns.triples().len() as f64)
//!     }
//! }
//!
//! estimators::register("ten", |_store| Ok(Box::new(TenForEach)));
//! assert!(estimators::names().contains(&"ten"));
//! ```

mod characteristic_sets;
mod counting;
mod file;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use characteristic_sets::CharacteristicSets;
use counting::{Sampling, Truth};
use file::Listed;
use optbench_api::{
    Context, Engine, Error, OptionKind, OptionSpec, Query, Result, Semantics, Setup, Sink, suggest,
};
use optbench_store::Store;

use crate::NativeBackend;
pub use crate::estimation::Estimator;
use crate::estimation::{Estimation, Independence};

/// Builds an estimator for a store, off the clock.
pub type Open = fn(Arc<Store>) -> Result<Box<dyn Estimator>>;

const SAMPLING: &str = "sampling";
const FILE: &str = "file";

/// An engine that [`open_engine`] opens declares this option and [`ESTIMATES`].
pub const ESTIMATOR: OptionSpec = OptionSpec::new(
    "estimator",
    OptionKind::Listed(names),
    SAMPLING,
    "what guesses the rows of patterns",
);

pub const ESTIMATES: OptionSpec =
    OptionSpec::new("estimates", OptionKind::File, "", "the CSV file of `estimator=file`");

const BUILT_IN: [(&str, Open); 4] = [
    (SAMPLING, |store| Ok(Box::new(Sampling(store)))),
    ("independence", |store| Ok(Box::new(Independence(store)))),
    ("characteristic-sets", |store| Ok(Box::new(CharacteristicSets::of(store)))),
    ("true", |store| Ok(Box::new(Truth::new(store)))),
];

static REGISTERED: Mutex<Vec<(&str, Open)>> = Mutex::new(Vec::new());

pub fn register(name: &'static str, open: Open) {
    REGISTERED.lock().unwrap_or_else(PoisonError::into_inner).push((name, open));
}

fn all() -> Vec<(&'static str, Open)> {
    [&BUILT_IN[..], &REGISTERED.lock().unwrap_or_else(PoisonError::into_inner)].concat()
}

pub fn names() -> Vec<&'static str> {
    all().into_iter().map(|(name, _)| name).chain([FILE]).collect()
}

/// Opens the estimator called `name`. Only the estimator `file` reads the file.
pub fn open(name: &str, file: Option<&Path>, store: Arc<Store>) -> Result<Box<dyn Estimator>> {
    match (all().into_iter().find(|(known, _)| *known == name), file) {
        (Some((_, open)), _) => open(store),
        (None, Some(file)) if name == FILE => Ok(Box::new(Listed::read(file)?)),
        _ if name == FILE => {
            Err(Error::Invalid("the estimator `file` has no file; name it with `estimates`".into()))
        }
        _ => Err(Error::Invalid(format!("unknown estimator `{name}`; {}", suggest(name, names())))),
    }
}

/// Opens an engine on a back end that has the estimator which the engine's options name.
pub fn open_engine(
    setup: &Setup,
    open_on: impl FnOnce(NativeBackend) -> Result<Box<dyn Engine>>,
) -> Result<Box<dyn Engine>> {
    let (mut backend, name) = (NativeBackend::open(setup)?, setup.value(ESTIMATOR.key));
    if name == SAMPLING {
        return open_on(backend);
    }
    let (store, file) = (Store::of(setup.dataset())?, setup.text(ESTIMATES.key));
    let estimator = setup
        .context()
        .phase("estimator", || open(name, file.as_deref().map(Path::new), store.clone()))?;
    let estimation = Arc::new(Estimation::new(estimator, store));
    backend.estimation = Some(estimation.clone());
    let engine = open_on(backend)?;
    Ok(Box::new(Reporting { engine, estimation }))
}

/// Adds the estimator's fallbacks to those of each execution.
struct Reporting {
    engine: Box<dyn Engine>,
    estimation: Arc<Estimation>,
}

impl Engine for Reporting {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        self.execute_batch(std::slice::from_ref(query), context, &mut [sink])
    }

    fn execute_batch(
        &self,
        queries: &[Query],
        context: &Context,
        sinks: &mut [&mut dyn Sink],
    ) -> Result {
        let outcome = self.engine.execute_batch(queries, context, sinks);
        self.estimation.report(context);
        outcome
    }

    fn semantics(&self) -> Semantics {
        self.engine.semantics()
    }
}
