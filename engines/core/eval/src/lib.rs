//! The operators that all native engines share.
//!
//! An [`Executor`] evaluates algebra by pushing chunks of ids from the BGPs upwards. It
//! gets BGPs from a [`BgpBackend`], and asks a [`Strategy`] at every operator, which is
//! where an engine puts its own algorithm.

mod answer;
mod backend;
mod bgp;
mod candidates;
mod executor;
mod expansion;
mod explain;
mod expression;
mod join;
mod key_table;
mod operators;
mod request;
mod table;
mod terms;

pub use backend::{BgpBackend, Estimate, HostBackend, NativeBackend};
pub use bgp::{Extension, Kernels, Pipeline};
pub use candidates::{Candidates, IdSet};
pub use executor::{Executor, Plain, Sideways, Strategy};
pub use explain::{label, shorten_iris};
pub use expression::Condition;
pub use join::IndexedTable;
pub use key_table::KeyTable;
pub use request::{ActiveGraph, Output, Request};
pub use table::{Picker, Table, emit_count, indexes_where, rearrange};
pub use terms::Terms;

/// The [family](optbench_api::Entry::family) of every engine that is built on this crate.
pub const FAMILY: &str = "native";
