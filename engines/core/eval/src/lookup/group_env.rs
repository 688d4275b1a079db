//! What one thread evaluates a group against.

use optbench_algebra::{Bgp, Pattern, Slot, Var};
use optbench_api::{Chunk, Error, Id, Result};
use optbench_store::Graph;
use typed_arena::Arena;

use super::group::{Element, Kind};
use crate::estimation::Estimation;
use crate::{Condition, Executor, Extension, Kernels, NativeBackend, Pipeline, Request, Table};

/// The query, the request and the graph of one evaluation of a group, on one thread.
#[non_exhaustive]
pub struct GroupEnv<'a> {
    pub executor: &'a Executor<'a>,
    pub request: &'a Request,
    pub graph: Graph<'a>,
    /// The column that tells which input row a row extends. It is no variable of the query.
    pub origin: Var,
    kernels: Kernels,
    estimation: Option<&'a Estimation>,
    /// Domains that are made for this evaluation.
    pub(super) lists: Arena<Vec<Id>>,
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
            estimation: backend.estimation_in(&request.graph),
            lists: Arena::with_capacity(1),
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
        Extension::estimated_by(
            self.estimation,
            &bgp,
            self.graph,
            input,
            sample,
            self.executor.terms(),
        )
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

    /// For all rows of a part of the group. Under an OPTIONAL, the group's candidates would lose some.
    pub(super) fn request_for(&self, vars: Vec<Var>) -> Request {
        Request { graph: self.request.graph.clone(), ..Request::new(vars) }
    }

    /// The rows of a path or of VALUES, or [`Error::Stopped`] if there are more than `most`.
    pub(super) fn rows_of(
        &self,
        pattern: &Pattern,
        request: &Request,
        most: usize,
    ) -> Result<Table> {
        let mut table = Table::new(&request.vars);
        self.executor.apply(pattern, request, &mut |chunk| {
            table.append(chunk);
            if table.rows() > most { Err(Error::Stopped) } else { Ok(()) }
        })?;
        Ok(table)
    }

    /// The id of a constant.
    pub fn id(&self, slot: &Slot) -> Option<Id> {
        if let Slot::Term(term) = slot { Some(self.executor.terms().intern(term)) } else { None }
    }
}
