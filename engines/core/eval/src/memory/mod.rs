//! Operators reserve what they hold, and move rows to disk once the query's budget is spent.

mod budget;
mod spill;

pub use budget::Reservation;
pub(crate) use budget::{Allowance, Budget, out_of_memory};
pub(crate) use spill::{PARTITIONS, Spill};
