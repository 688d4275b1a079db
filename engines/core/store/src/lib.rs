//! An immutable, memory-mapped RDF store.
//!
//! A [`Store`] is a sorted [`Dictionary`] and, for each predicate of each [`Graph`],
//! an [`Adjacency`] in both directions. A [`Loader`] builds one within a memory budget.

mod adjacency;
mod dictionary;
mod error;
mod format;
mod graph;
mod graph_writer;
mod load;
mod read;
mod scratch;
mod sidecar;
mod store;
mod varint;

pub use adjacency::Adjacency;
pub use dictionary::Dictionary;
pub use error::Error;
pub use format::VERSION as FORMAT_VERSION;
pub use graph::{Graph, MergedGraph, Predicate};
pub use load::{Batch, Loader, Local};
pub use read::{
    EdgeList, Listing, READER_VERSION, Skipped, Source, Tolerance, file_iri, open_text,
    with_escaped_iris,
};
pub use sidecar::Sidecar;
pub use store::Store;
