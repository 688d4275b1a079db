//! The rule `memo`: what depends only on a key that repeats is evaluated once for each distinct key.
//!
//! ```sparql
//! ?x :worksFor ?f OPTIONAL { ?f :owns ?y }
//! ```
//!
//! Many rows have the same `?f`, and the OPTIONAL reads nothing else. A memo costs a hash lookup
//! for each row, so the rule declines where keys seldom repeat. No memo outlives its query.

use optbench_api::Chunk;
use optbench_eval::KeyTable;
use optbench_eval::lookup::{CountStep, GroupEnv, PlanInput, vars_of};

use super::statistics::is_behind_hub;

/// A nested join is memoised if each key occurs at least this often, on average, in its first
/// chunk.
const LEAST_REPEATS: usize = 4;

/// What a memo costs for each row, in the units of an estimate.
const MEMO_COST: f64 = 8.0;
/// The assumed costs per row of counting a variable predicate's matches, and of reading a degree.
const MATCHES_COST: f64 = 16.0;
const DEGREE_COST: f64 = 2.0;
/// A sample may have missed the hubs, and those are the keys that repeat.
const UNSEEN_HUB_COST: f64 = 4.0 * MEMO_COST;
/// After this many rows, a count's memo stays only while it saves more than it costs.
const TRIAL_ROWS: usize = 8192;

/// Decides whether an OPTIONAL, a UNION or a product that gives rows gets a memo, which lasts for
/// one chunk.
pub(super) fn memoises_join(env: &GroupEnv, keys: &Chunk) -> bool {
    let (columns, rows) = (keys.columns(), keys.rows());
    let distinct = || KeyTable::new(columns.len()).first_seen(columns, rows).len();
    let least_repeats = LEAST_REPEATS.min(env.executor.thresholds().memo_rows);
    is_on(env) && (columns.is_empty() || least_repeats * distinct() <= rows)
}

/// Gives a step of a count a memo on trial, if the step costs more than the memo. That memo holds
/// one number for each key, and lasts across chunks.
pub(super) fn count_saving(step: &CountStep, input: PlanInput) -> Option<f64> {
    let step_cost = match step {
        CountStep::Lookup(_, extension) => {
            let meets_hub = extension.order().any(|var| is_behind_hub(input.env, extension, var));
            extension.estimate().cost + if meets_hub { UNSEEN_HUB_COST } else { 0.0 }
        }
        CountStep::Matches(_) => MATCHES_COST,
        CountStep::Table(_) | CountStep::Enumerate => UNSEEN_HUB_COST,
        CountStep::Multiply(_) | CountStep::Add(_) | CountStep::Subtract { .. } => {
            let unbound = vars_of(input.elements).difference(&input.bound());
            DEGREE_COST * unbound.iter().count() as f64
        }
        // An expression has a memo of its own.
        CountStep::Filter(_) => 0.0,
        CountStep::NoMatch | CountStep::Degree(_) | CountStep::AtLeastOne(_) => 0.0,
    };
    let least_cost = MEMO_COST.min(input.env.executor.thresholds().memo_rows as f64);
    (is_on(input.env) && step_cost > least_cost).then_some(step_cost)
}

pub(super) fn still_pays(saving: f64, distinct_keys: usize, rows: usize) -> bool {
    let hit_rate = 1.0 - distinct_keys as f64 / rows as f64;
    rows < TRIAL_ROWS || hit_rate * saving > MEMO_COST
}

fn is_on(env: &GroupEnv) -> bool {
    env.is_on("memos") && env.is_on("memo")
}
