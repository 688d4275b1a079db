//! The operators that all native engines share.
//!
//! An [`Executor`] evaluates algebra by pushing chunks of ids from the BGPs upwards. It
//! gets BGPs from a [`BgpBackend`], and asks a [`Strategy`] at every operator, which is
//! where an engine puts its own algorithm.
//!
//! Each module imports only from those listed before it:
//!
//! | Modules | Job |
//! |---|---|
//! | `value` | Numbers, dates, casts, regular expressions and their order |
//! | `value_index` | The value and the rank of each stored term |
//! | `terms`, `table`, `key_table`, `expansion`, `candidates`, `request`, `estimate` | Ids and rows |
//! | `memory` | The query's budget, and rows on disk |
//! | `equalities`, `join` | Which filters are joins, and hash joins of two streams |
//! | `estimation` | What a planner asks an estimator |
//! | `bgp`, `backend` | Planning and matching BGPs |
//! | [`estimators`] | The estimators that an engine can be given |
//! | `environment`, `evaluator` | What a query's operators share, and their one way to recurse |
//! | `expression`, `operators`, `answer` | The algebra, and the four query forms |
//! | `explain`, `trace`, `executor` | Dispatch, by the engine's strategy |
//! | [`lookup`] | Index nested-loop joins across OPTIONAL and UNION, in the order that a planner chooses |

mod answer;
mod backend;
mod bgp;
mod candidates;
mod environment;
mod equalities;
mod estimate;
mod estimation;
pub mod estimators;
mod evaluator;
mod executor;
mod expansion;
mod explain;
mod expression;
mod join;
mod key_table;
pub mod lookup;
mod memory;
mod operators;
mod request;
mod table;
mod terms;
#[cfg(test)]
mod test_support;
mod trace;
mod value;
mod value_index;

pub use backend::{BgpBackend, HostBackend, NativeBackend};
pub use bgp::{Extension, Kernels, Pipeline};
pub use candidates::{Candidates, IdSet};
pub use environment::Shared;
pub use equalities::{equated_sides, joins_by_value};
pub use estimate::{Estimate, PlannedJoin};
pub use evaluator::Consumer;
pub use executor::{Executor, Gather, Plain, Sideways, Strategy};
pub use explain::{label, shorten_iris};
pub use expression::Condition;
pub use join::IndexedTable;
pub use key_table::KeyTable;
pub use operators::{Binds, Lifetime};
pub use request::{ActiveGraph, Request};
pub use table::{Output, Picker, Table, emit_count, indexes_where, rearrange};
pub use terms::Terms;
pub use value::is_valid_regex;

/// The [family](optbench_api::Entry::family) of every engine that is built on this crate.
pub const FAMILY: &str = "native";
