//! The algebra's operators, but for the BGP. Each gets its operands from an
//! [`Evaluator`](crate::evaluator::Evaluator) and pushes chunks to its output.

mod aggregate;
mod bindings;
mod distinct;
mod extend;
mod grace;
mod group;
mod groups;
mod join;
mod members;
mod merger;
mod order;
mod path;
mod pipelined;
mod ranks;
mod seen;
mod sort;
mod streaming;
mod sums;
#[cfg(test)]
mod tests;
mod value_keys;

pub(crate) use distinct::distinct;
pub(crate) use extend::extend;
pub use extend::{Binds, Lifetime};
pub(crate) use group::group;
pub(crate) use join::join;
pub(crate) use order::order_by;
pub(crate) use path::path;
pub(crate) use pipelined::gather_through;
pub(crate) use streaming::{filter, graph, slice, values};
