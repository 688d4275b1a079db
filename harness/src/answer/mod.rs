//! Decides whether an answer is right.
//!
//! A worker condenses an answer into a digest, and keeps its rows if they are few. A
//! query's [`Criteria`] say how much of an answer the standard fixes, and judge one answer
//! against another with the strongest check that is valid.

mod blank_nodes;
mod condense;
mod criteria;
mod judge;
mod order;
mod values;

pub use condense::{Answer, Condenser, Reading};
pub use criteria::Criteria;
pub use judge::Verdict;
