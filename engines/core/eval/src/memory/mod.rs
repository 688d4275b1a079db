//! Operators reserve what they hold, and move rows to disk once the query's budget is spent.

mod budget;
mod spill;

pub(crate) use budget::{Allowance, Budget, Reservation};
pub(crate) use spill::{PARTITIONS, Spill};
