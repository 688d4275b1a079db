//! The algebra's operators, but for the BGP. Each gets its operands from an
//! [`Evaluator`](crate::evaluator::Evaluator) and pushes chunks to its output.

mod aggregate;
mod group;
mod join;
mod order;
mod path;
mod ranks;
mod streaming;
#[cfg(test)]
mod tests;

pub(crate) use group::group;
pub(crate) use join::join;
pub(crate) use order::order_by;
pub(crate) use path::path;
pub(crate) use streaming::{distinct, extend, filter, graph, slice, values};
