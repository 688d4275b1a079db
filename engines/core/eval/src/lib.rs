//! Plans, passes and the operators that all native engines share.
//!
//! An engine is an [`Optimiser`]: a list of [passes](Pass). Those on the algebra rewrite the query. Those on
//! the plan choose, for each [`Node`], a [`Method`], an [`Operator`] or sets of ids for its scans. The
//! [`Executor`] then runs the plan, on the engine's threads and within its memory.
//!
//! | To try | Write | Model |
//! |---|---|---|
//! | A rewrite | [`Pass::on_algebra`] | `engines/example/templates/pass.rs` |
//! | Pruning by sets of ids | [`Pass::on_plan`], with [`Executor::match_bgp`] and [`Node::restrict`] | `yannakakis` |
//! | An order of joins | [`Pass::join_order`] | `dp` |
//! | An algorithm for some operator | An [`Operator`], and a pass that puts it into the plan | `leapfrog` |
//!
//! # Example
//!
//! This engine drops the DISTINCT from a query that has only one row.
//!
//! ```
//! use optbench_eval::algebra::Pattern;
//! use optbench_eval::api::{Entry, Result};
//! use optbench_eval::{Executor, Optimiser, Pass};
//!
//! fn drop_distinct(pattern: &mut Pattern, _: &Executor) -> Result {
//!     pattern.rewrite(&mut |part| {
//!         if let Pattern::Distinct { input } = part
//!             && let Pattern::Project { input: below, .. } = &**input
//!             && matches!(&**below, Pattern::Values { rows, .. } if rows.len() == 1)
//!         {
//!             *part = std::mem::take(input);
//!         }
//!     });
//!     Ok(())
//! }
//!
//! fn optimiser() -> Optimiser {
//!     // `optbench_hybrid::optimiser()` and `optbench_native::optimiser()` are the other starts.
//!     Optimiser::plain().with_pass(Pass::on_algebra("drop-distinct", drop_distinct))
//! }
//!
//! const ENTRY: Entry = optbench_eval::engine!("mine", "drops a needless DISTINCT", optimiser);
//!
//! let fixture = optbench_testing::Fixture::new(&[ENTRY], "");
//! for engine in ["mine", "mine:off=drop-distinct"] {
//!     assert_eq!(fixture.run(engine, "SELECT DISTINCT ?n { VALUES ?n { 7 } }").lines(), ["n=7"]);
//! }
//! ```

mod answer;
mod backend;
mod bgp;
mod candidates;
mod driver;
mod environment;
mod equalities;
mod estimation;
pub mod estimators;
mod executor;
mod expansion;
mod explain;
mod expression;
mod graph_index;
mod host;
mod index_file;
mod join;
mod key_table;
pub mod lookup;
mod memory;
mod operators;
mod optimiser;
mod plan;
mod prefix;
mod profile;
mod range_filters;
mod request;
mod strategy;
mod table;
mod terms;
#[cfg(test)]
mod test_support;

mod value;
mod value_index;

pub use backend::NativeBackend;
pub use bgp::{Extension, Pipeline};
pub use candidates::{Candidates, IdSet};
pub use driver::Morsels;
pub(crate) use equalities::joins_by_value;
pub use equalities::{equated_sides, has_equality};
pub use estimation::{Estimate, PlannedJoin, Relation};
pub use executor::Executor;
pub use explain::{label, shorten_iris};
pub use expression::Condition;
pub use key_table::KeyTable;
pub use memory::Reservation;
pub use optimiser::{AlgebraPass, JoinOrder, Joins, Optimiser, Pass, PlanPass, passes};
pub use plan::{Job, Method, Node, Operator, Pruning};
pub use range_filters::RangeJoin;
pub use request::{ActiveGraph, Request};
pub use strategy::Strategy;
pub use table::{Output, Picker, Table, indexes_where, rearrange};
pub use terms::Terms;
pub use value::is_valid_regex;
pub use {optbench_algebra as algebra, optbench_api as api, optbench_store as store};

/// The [family](optbench_api::Entry::family) of every engine that is built on this crate.
pub const FAMILY: &str = "native";
