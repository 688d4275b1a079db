//! What optbench measures with: data generators, query sets and query generators.

mod batches;
pub mod lubm;
mod query_sets;
pub mod random;
mod walks;

pub use batches::{BatchShape, Planted};
pub use query_sets::{NamedQuery, PinnedAnswer, QuerySet, papers, suite};
pub use walks::Walks;
