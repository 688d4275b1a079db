//! The seam between cardinality estimation and planning.
//!
//! A planner asks how many rows some triple patterns have, and knows nothing of how that is found.
//! Sampling alone has a shortcut: the planner carries its sample from one step to the next.

mod independence;

use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use independence::Independence;
pub use independence::Relation;
use optbench_algebra::Bgp;
use optbench_api::Context;
use optbench_store::Store;

use crate::Candidates;

/// Guesses the number of rows of triple patterns in the default graph. The
/// [module](crate::estimators) has an example.
pub trait Estimator: Send + Sync {
    /// Estimates the rows of patterns that are connected by their variables. With `None`, the
    /// planner assumes independence, and the query is marked as having had a fallback.
    fn rows(&self, patterns: &Bgp) -> Option<f64>;

    /// Estimates only the rows whose variables have one of their candidates. With `None`, the
    /// planner takes the candidates for a random share of each variable's values.
    fn rows_within(&self, _patterns: &Bgp, _candidates: &Candidates) -> Option<f64> {
        None
    }
}

/// Wraps an estimator so that planners get an answer for any patterns.
pub(crate) struct Estimation {
    estimator: Box<dyn Estimator>,
    statistics: Independence,
    /// The fallbacks that have occurred since the last report.
    fallbacks: Mutex<Vec<&'static str>>,
}

impl Estimation {
    pub fn new(estimator: Box<dyn Estimator>, store: Arc<Store>) -> Self {
        Self { estimator, statistics: Independence(store), fallbacks: Mutex::default() }
    }

    pub fn rows(&self, patterns: &Bgp, candidates: &Candidates) -> f64 {
        let parts = patterns.components(|triple| triple.vars().collect());
        parts
            .iter()
            .map(|part| self.rows_of_connected(part, candidates))
            .product::<f64>()
            .min(MOST_ROWS)
    }

    fn rows_of_connected(&self, patterns: &Bgp, candidates: &Candidates) -> f64 {
        let usable =
            |rows: Option<f64>| rows.filter(|rows| *rows >= 0.0).map(|rows| rows.min(MOST_ROWS));
        let vars = patterns.vars();
        let candidates = candidates.on(&vars);
        if !candidates.is_empty()
            && let Some(rows) = usable(self.estimator.rows_within(patterns, &candidates))
        {
            return rows;
        }
        let relation = || self.statistics.relation(patterns);
        let rows = usable(self.estimator.rows(patterns)).unwrap_or_else(|| {
            self.note("the estimator had no number for some patterns, so independence was assumed");
            relation().rows
        });
        let share = |(var, set): (_, &crate::IdSet)| {
            (set.size() as f64 / relation().values(var).min(rows).max(1.0)).min(1.0)
        };
        rows * candidates.iter().map(share).product::<f64>()
    }

    pub fn note(&self, fallback: &'static str) {
        let mut fallbacks = self.fallbacks.lock().unwrap_or_else(PoisonError::into_inner);
        if !fallbacks.contains(&fallback) {
            fallbacks.push(fallback);
        }
    }

    pub fn report(&self, context: &Context) {
        let mut fallbacks = self.fallbacks.lock().unwrap_or_else(PoisonError::into_inner);
        fallbacks.drain(..).for_each(|fallback| context.fallback(fallback));
    }
}

/// Estimates are capped at this value, which keeps costs finite.
const MOST_ROWS: f64 = 1e100;

/// A guess at a BGP's rows, and at the work to produce them, in index entries read.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Estimate {
    pub rows: f64,
    pub cost: f64,
}

/// One join of a BGP's plan, for an engine that has a cost formula of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlannedJoin {
    /// The number of rows before the join.
    pub left_rows: f64,
    /// The number of rows that they are joined with.
    pub right_rows: f64,
    /// The average length of the shortest list of neighbours that extends a left row.
    pub average_size: f64,
}
