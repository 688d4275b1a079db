//! What an engine is, and what it runs on.

use std::any::Any;

use oxrdf::QuadRef;

use crate::{Context, Query, Result, Sink};

/// A SPARQL engine that has been opened on one data set.
pub trait Engine {
    /// Answers `query`. The clock covers this whole call, parsing included.
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result;

    /// Answers a batch, with one sink per query. An engine that shares work
    /// between queries overrides this.
    fn execute_batch(
        &self,
        queries: &[Query],
        context: &Context,
        sinks: &mut [&mut dyn Sink],
    ) -> Result {
        queries.iter().zip(sinks).try_for_each(|(query, sink)| self.execute(query, context, *sink))
    }

    fn semantics(&self) -> Semantics {
        Semantics::Standard
    }
}

/// What an engine's answers mean. Only engines with equal semantics are compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Semantics {
    #[default]
    Standard,
    /// Every OPTIONAL also keeps the left rows that it matches (Cheng and Hartig, 2019).
    OptPlus,
}

/// The RDF data that engines are opened on.
///
/// The native engines downcast it to the store. Other engines copy the quads.
pub trait Dataset: Any + Send + Sync {
    /// Visits every quad once.
    fn for_each_quad(&self, visit: &mut dyn FnMut(QuadRef<'_>) -> Result) -> Result;
}

impl Semantics {
    /// Returns the name that run folders use for these semantics.
    pub fn name(self) -> &'static str {
        match self {
            Self::Standard => "standard",
            Self::OptPlus => "opt-plus",
        }
    }
}
