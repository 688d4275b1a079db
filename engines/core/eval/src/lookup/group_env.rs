//! What one thread evaluates a group against.

use optbench_algebra::{Bgp, Slot, Var};
use optbench_api::{Chunk, Id, Result};
use optbench_store::Graph;

use super::group::{Element, Kind};
use crate::{Condition, Executor, Extension, Kernels, NativeBackend, Pipeline, Request};

/// The query, the request and the graph of one evaluation of a group, on one thread.
#[non_exhaustive]
pub struct GroupEnv<'a> {
    pub executor: &'a Executor<'a>,
    pub request: &'a Request,
    pub graph: Graph<'a>,
    /// The column that tells which input row a row extends. It is no variable of the query.
    pub origin: Var,
    kernels: Kernels,
}

impl<'a> GroupEnv<'a> {
    pub fn new(
        executor: &'a Executor<'a>,
        backend: &'a NativeBackend,
        request: &'a Request,
    ) -> Result<Self> {
        Ok(Self {
            executor,
            request,
            graph: backend.graph(&request.graph)?,
            origin: executor.query().variables.spare(),
            kernels: backend.kernels(),
        })
    }

    /// Orders and costs the lookups of the triple patterns among `elements`, for rows like those of
    /// `sample`, which has the columns `input`. `None` if the patterns have no match at all.
    pub fn extension(
        &self,
        elements: &[&Element],
        input: &[Var],
        sample: &Chunk,
    ) -> Option<Extension<'a>> {
        let bgp: Bgp = elements.iter().filter_map(|element| element.triple()).cloned().collect();
        Extension::new(&bgp, self.graph, input, sample, self.executor.terms())
    }

    /// The operator that carries out an extension, and gives the columns `wanted`.
    pub fn lookups(&self, extension: &Extension<'a>, wanted: &[Var]) -> Pipeline<'a> {
        extension.pipeline(wanted).with_kernels(self.kernels)
    }

    /// An extension's lookups in words. Empty unless the query is being explained.
    pub fn describe(&self, extension: &Extension) -> Vec<String> {
        if self.executor.context().is_explaining() {
            extension.describe(&self.executor.query().variables)
        } else {
            Vec::new()
        }
    }

    /// Compiles the element, if it is a filter.
    pub fn condition(&self, element: &'a Element<'a>) -> Option<Condition<'a>> {
        let Kind::Filter(condition) = element.kind else { return None };
        let request = self.request.with_vars(Vec::new());
        Some(Condition::new(self.executor, condition, &request, &element.needs))
    }

    /// The id of a constant.
    pub fn id(&self, slot: &Slot) -> Option<Id> {
        if let Slot::Term(term) = slot { Some(self.executor.terms().intern(term)) } else { None }
    }
}
