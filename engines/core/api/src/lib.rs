//! The interface between optbench and an engine.
//!
//! An [`Entry`] names an engine and opens it on a [`Dataset`]. The resulting
//! [`Engine`] executes a [`Query`] and streams the answer into a [`Sink`], noting
//! phases, counters and fallbacks in a [`Context`].

mod chunk;
mod context;
mod diagram;
mod engine;
mod entry;
mod error;
mod query;
mod registry;
mod setup;
mod sink;
mod spec;
pub mod term;

pub use chunk::{Chunk, Decoder, Id, TermTexts, UNBOUND};
pub use context::{Context, Recording, Section};
pub use diagram::Diagram;
pub use engine::{Dataset, Engine, Semantics};
pub use entry::{Entry, OptionKind, OptionSpec};
pub use error::{Error, Result};
pub use optbench_algebra as algebra;
pub use oxrdf;
pub use query::Query;
pub use registry::Registry;
pub use setup::Setup;
pub use sink::{Discard, Rows, Sink, TRIPLE_COLUMNS};
pub use spec::{Spec, suggest};
