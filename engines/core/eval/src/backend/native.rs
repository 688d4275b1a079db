//! BGPs on optbench's own store.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use optbench_algebra::{Bgp, Variables};
use optbench_api::{Context, Error, Id, Result, Setup};
use optbench_store::{Dictionary, Graph, MergedGraph, Store};

use super::BgpBackend;
use crate::bgp::{Kernels, Plan, plan};
use crate::estimation::Estimation;
use crate::memory::Allowance;
use crate::value_index::{ValueFile, ValueIndex};
use crate::{ActiveGraph, Candidates, Estimate, Output, PlannedJoin, Request, Terms};

pub struct NativeBackend {
    store: Arc<Store>,
    kernels: Kernels,
    values: Option<ValueFile>,
    allowance: Allowance,
    /// Without one, plans are estimated by sampling.
    estimation: Option<AssertUnwindSafe<Arc<Estimation>>>,
}

impl NativeBackend {
    /// It has no memory limit, and does without the value index if that cannot be written.
    pub fn new(store: Arc<Store>) -> Self {
        let values = ValueFile::open(&store).ok();
        Self {
            store,
            kernels: Kernels::default(),
            values,
            allowance: Allowance::UNLIMITED,
            estimation: None,
        }
    }

    pub fn with_kernels(self, kernels: Kernels) -> Self {
        Self { kernels, ..self }
    }

    /// The back end for the data set that an engine is being opened on.
    pub fn open(setup: &Setup) -> Result<Self> {
        let store = Store::of(setup.dataset())?;
        let values = ValueFile::open(&store)?;
        values.report(setup.context());
        // Whatever the engine calls itself, its answers share the faults of these operators.
        setup.context().describe(|profile| profile.families.push(crate::FAMILY.to_owned()));
        Ok(Self {
            store,
            kernels: Kernels::default(),
            values: Some(values),
            allowance: Allowance::of(setup),
            estimation: None,
        })
    }

    pub(crate) fn with_estimation(self, estimation: Arc<Estimation>) -> Self {
        Self { estimation: Some(AssertUnwindSafe(estimation)), ..self }
    }

    pub(crate) fn estimation_in(&self, graph: &ActiveGraph) -> Option<&Estimation> {
        let estimation = self.estimation.as_ref()?;
        if !matches!(graph, ActiveGraph::Default) {
            estimation.note("patterns outside the default graph are estimated by sampling");
            return None;
        }
        Some(estimation)
    }

    /// What the engine's own [estimator](crate::estimators) says, if it was given one.
    pub fn estimated_rows(&self, patterns: &Bgp) -> Option<f64> {
        Some(self.estimation.as_ref()?.rows(patterns, &Candidates::NONE))
    }

    pub(crate) fn plan<'a>(
        &'a self,
        bgp: &Bgp,
        graph: &'a ActiveGraph,
        candidates: &'a Candidates,
        terms: &Terms,
    ) -> Result<Plan<'a>> {
        Ok(plan(bgp, self.graph(graph)?, candidates, terms, self.estimation_in(graph)))
    }

    pub(crate) fn values(&self) -> ValueIndex<'_> {
        self.values.as_ref().map_or(ValueIndex::EMPTY, ValueFile::index)
    }

    pub(crate) fn allowance(&self) -> Allowance {
        self.allowance.clone()
    }

    pub(crate) fn kernels(&self) -> Kernels {
        self.kernels
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    /// The store's triples for an active graph.
    pub fn graph<'a>(&'a self, graph: &'a ActiveGraph) -> Result<Graph<'a>> {
        Ok(match graph {
            ActiveGraph::Default => self.store.default_graph(),
            ActiveGraph::Named(name) => self.store.named_graph(*name),
            ActiveGraph::Merged(merge) => match merge.graph.get() {
                Some(merged) => merged.graph(),
                None => {
                    let parts: Vec<Graph> =
                        merge.names.iter().map(|&name| self.store.named_graph(name)).collect();
                    let merged = MergedGraph::new(&parts).map_err(Error::failed)?;
                    merge.graph.get_or_init(|| merged).graph()
                }
            },
        })
    }
}

impl BgpBackend for NativeBackend {
    fn dictionary(&self) -> Dictionary<'_> {
        self.store.dictionary()
    }

    fn as_native(&self) -> Option<&Self> {
        Some(self)
    }

    fn triples(&self) -> u64 {
        self.store.quads()
    }

    fn graph_names(&self, _: &Terms) -> Vec<Id> {
        self.store.graph_names().collect()
    }

    fn estimate(&self, bgp: &Bgp, graph: &ActiveGraph, terms: &Terms) -> Result<Estimate> {
        Ok(self.plan(bgp, graph, &Candidates::default(), terms)?.estimate())
    }

    fn estimate_joins(
        &self,
        bgp: &Bgp,
        graph: &ActiveGraph,
        terms: &Terms,
    ) -> Result<(Estimate, Vec<PlannedJoin>)> {
        let no_candidates = Candidates::default();
        let plan = self.plan(bgp, graph, &no_candidates, terms)?;
        Ok((plan.estimate(), plan.joins()))
    }

    fn evaluate(
        &self,
        bgp: &Bgp,
        request: &Request,
        terms: &Terms,
        context: &Context,
        output: Output,
    ) -> Result {
        self.plan(bgp, &request.graph, &request.candidates, terms)?.run(
            &request.vars,
            self.kernels,
            context,
            output,
        )
    }

    fn describe(
        &self,
        bgp: &Bgp,
        request: &Request,
        terms: &Terms,
        names: &Variables,
    ) -> Result<Vec<String>> {
        Ok(self.plan(bgp, &request.graph, &request.candidates, terms)?.describe(names))
    }
}
