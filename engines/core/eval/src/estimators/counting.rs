//! The estimators that look at the data itself: at a sample of the rows, or at all of them.

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;
use foldhash::quality::RandomState;
use optbench_algebra::{Algebra, Bgp, Pattern, Variables};
use optbench_api::{Context, Error};
use optbench_store::Store;

use crate::bgp::{Setting, plan};
use crate::estimation::Estimator;
use crate::{Candidates, Executor, NativeBackend, Request, Terms};

/// Counting stops after this many rows.
const MOST_COUNTED_ROWS: u64 = 1 << 30;
const MOST_REMEMBERED: usize = 1 << 20;

/// Uses the BGP planner's sampled estimate for the last step of its best plan.
pub(super) struct Sampling(pub Arc<Store>);

impl Estimator for Sampling {
    fn rows(&self, patterns: &Bgp) -> Option<f64> {
        let terms = Terms::new(self.0.dictionary());
        Some(
            plan(patterns, &Setting::of(self.0.default_graph(), &terms), &Candidates::NONE)
                .estimate()
                .rows,
        )
    }
}

/// True cardinalities. As in Leis et al., they are to be known beforehand: each is counted when it is
/// first asked for, in a warm-up, and is remembered. No answer is ever taken from them.
pub(super) struct Truth {
    backend: NativeBackend,
    /// The cached counts, keyed by the patterns and a hash of the candidates.
    counts: Mutex<HashMap<(Bgp, u64), Option<f64>>>,
    hasher: RandomState,
}

impl Truth {
    pub fn new(store: Arc<Store>) -> Self {
        Self {
            backend: NativeBackend::new(store),
            counts: Mutex::default(),
            hasher: RandomState::default(),
        }
    }

    fn count(&self, patterns: &Bgp, candidates: &Candidates) -> Option<f64> {
        let query = Algebra::select(Pattern::default(), Variables::default());
        let (context, mut rows) = (Context::default(), 0);
        let request = Request::default().with_candidates(candidates.clone());
        let executor = Executor::new(&query, &self.backend, &context);
        let outcome = executor.match_bgp(patterns, &request, &mut |chunk| {
            rows += chunk.rows() as u64;
            if rows < MOST_COUNTED_ROWS { Ok(()) } else { Err(Error::Stopped) }
        });
        outcome.ok().map(|()| rows as f64)
    }
}

impl Estimator for Truth {
    fn rows(&self, patterns: &Bgp) -> Option<f64> {
        self.rows_within(patterns, &Candidates::NONE)
    }

    fn rows_within(&self, patterns: &Bgp, candidates: &Candidates) -> Option<f64> {
        let sets: Vec<_> = candidates.iter().map(|(var, set)| (var, set.sorted())).collect();
        let key = (patterns.clone(), self.hasher.hash_one(sets));
        let mut counts = self.counts.lock().unwrap_or_else(PoisonError::into_inner);
        if counts.len() >= MOST_REMEMBERED {
            counts.clear();
        }
        *counts.entry(key).or_insert_with(|| self.count(patterns, candidates))
    }
}
