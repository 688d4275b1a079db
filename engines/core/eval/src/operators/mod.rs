//! The algebra's operators. Each gets its operands from the executor, and pushes chunks on.

mod aggregate;
mod bgp;
mod bindings;
mod concatenations;
mod distinct;
mod extend;
mod filter;
mod graph;
mod group;
mod groups;
mod join;
mod loose_ties;
mod members;
mod merger;
mod order;
mod path;
mod range_join;
mod ranks;
mod seen;
mod sort;
mod streaming;
mod summary;
mod sums;
#[cfg(test)]
mod tests;
mod top_slices;
mod value_keys;

pub(crate) use bgp::bgp;
pub(crate) use distinct::distinct;
pub(crate) use extend::extend;
pub(crate) use filter::filter;
pub(crate) use graph::graph;
pub(crate) use group::group;
pub(crate) use join::join;
pub(crate) use order::{Wanted, order_by};
pub(crate) use path::connected_rows;
pub(crate) use range_join::range_join;
pub(crate) use streaming::{slice, table};
pub use summary::Summary;
pub use top_slices::TopSlices;
