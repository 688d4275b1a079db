//! The seam between the algebra and whatever evaluates BGPs.

mod host;
mod native;

pub use host::HostBackend;
pub use native::NativeBackend;
use optbench_algebra::{Bgp, Variables};
use optbench_api::{Context, Id, Result};
use optbench_store::Dictionary;

use crate::{ActiveGraph, Estimate, Output, PlannedJoin, Request, Terms};

/// Estimates and evaluates basic graph patterns.
pub trait BgpBackend {
    /// The ids that the back end uses without translation. One that has none returns
    /// [`Dictionary::EMPTY`], and interns what it finds in each query's [`Terms`].
    fn dictionary(&self) -> Dictionary<'_>;

    /// The number of triples in all graphs.
    fn triples(&self) -> u64;

    fn graph_names(&self, terms: &Terms) -> Vec<Id>;

    fn estimate(&self, bgp: &Bgp, graph: &ActiveGraph, terms: &Terms) -> Result<Estimate>;

    /// The estimate, and the joins of the plan behind it if the back end can tell them.
    fn estimate_joins(
        &self,
        bgp: &Bgp,
        graph: &ActiveGraph,
        terms: &Terms,
    ) -> Result<(Estimate, Vec<PlannedJoin>)> {
        Ok((self.estimate(bgp, graph, terms)?, Vec::new()))
    }

    /// Sends the BGP's rows to `output`. The request names only variables of the BGP.
    fn evaluate(
        &self,
        bgp: &Bgp,
        request: &Request,
        terms: &Terms,
        context: &Context,
        output: Output,
    ) -> Result;

    /// Itself, if it is optbench's own store. Operators then use its indexes and its memory limit.
    fn as_native(&self) -> Option<&NativeBackend> {
        None
    }

    /// How [`Self::evaluate`] would go about it, in a few lines for `explain`.
    fn describe(
        &self,
        _bgp: &Bgp,
        _request: &Request,
        _terms: &Terms,
        _names: &Variables,
    ) -> Result<Vec<String>> {
        Ok(Vec::new())
    }
}
