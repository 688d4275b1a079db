//! What optbench measures with: data generators, query sets and query generators.

mod batches;
mod bsbm;
mod features;
mod forms;
mod generation;
mod generators;
pub mod lubm;
mod mixes;
mod query_sets;
pub mod random;
mod sales;
mod shapes;
mod skewed;
mod walks;
mod watdiv;

pub use batches::{BatchShape, Planted};
pub use features::Features;
pub use forms::{forms, orders};
pub use generation::{Generator, Parameter, ParameterKind};
pub use generators::{Generated, Parts};
pub use mixes::mix;
pub use query_sets::{NamedQuery, PinnedAnswer, QuerySet, papers, suite, suite_names};
pub use shapes::Shapes;
pub use walks::Walks;

/// Changes with the code of the data generators, so that a cache can tell their stores apart.
pub const GENERATORS_DIGEST: &str = env!("OPTBENCH_GENERATORS");
