//! What an engine holds from one query to the next: the store, its estimator and its threads.

use std::sync::Arc;

use optbench_algebra::Bgp;
use optbench_api::{Error, Result, Setup, Thresholds};
use optbench_store::{Graph, MergedGraph, Store};

use crate::bgp::{Kernels, Setting, plan};
use crate::driver::Helpers;
use crate::estimation::{Estimation, Independence};
use crate::graph_index::{GraphFile, GraphIndex};
use crate::memory::Allowance;
use crate::value_index::{ValueFile, ValueIndex};
use crate::{ActiveGraph, Candidates, Estimate, PlannedJoin, Terms};

/// The store, with the indexes, threads and limits that the operators use.
pub struct NativeBackend {
    store: Arc<Store>,
    indexes: Option<(ValueFile, GraphFile)>,
    pub(crate) kernels: Kernels,
    pub(crate) thresholds: Thresholds,
    pub(crate) allowance: Allowance,
    pub(crate) helpers: Option<Helpers>,
    /// Without an estimator, plans are estimated by sampling.
    pub(crate) estimation: Option<Arc<Estimation>>,
}

impl NativeBackend {
    /// Makes a back end with one thread and no memory limit. It does without the indexes beside the store if
    /// those cannot be written.
    pub fn new(store: Arc<Store>) -> Self {
        Self::with_indexes(open_indexes(&store).ok(), store)
    }

    fn with_indexes(indexes: Option<(ValueFile, GraphFile)>, store: Arc<Store>) -> Self {
        Self {
            store,
            indexes,
            kernels: Kernels::default(),
            thresholds: Thresholds::USUAL,
            allowance: Allowance::UNLIMITED,
            helpers: None,
            estimation: None,
        }
    }

    /// The back end for the data set that an engine is being opened on.
    pub fn open(setup: &Setup) -> Result<Self> {
        let store = Store::of(setup.dataset())?;
        let (values, graphs) = open_indexes(&store)?;
        values.report(setup.context());
        graphs.report(setup.context());
        // Every engine on this back end shares its operators, and so belongs to their family.
        setup.context().describe(|profile| profile.families.push(crate::FAMILY.to_owned()));
        let helpers = (setup.threads() > 1).then(|| Helpers::new(setup.threads() - 1));
        Ok(Self {
            thresholds: setup.thresholds(),
            allowance: Allowance::of(setup),
            helpers: helpers.transpose()?,
            ..Self::with_indexes(Some((values, graphs)), store)
        })
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    pub(crate) fn values(&self) -> ValueIndex<'_> {
        self.indexes.as_ref().map_or(ValueIndex::EMPTY, |(values, _)| values.index())
    }

    pub(crate) fn graph_index(&self) -> Option<GraphIndex<'_>> {
        self.indexes.as_ref().map(|(_, graphs)| graphs.index(&self.store))
    }

    pub(crate) fn statistics(&self) -> Independence {
        Independence(self.store.clone())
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

    pub(crate) fn estimation_in(&self, graph: &ActiveGraph) -> Option<&Estimation> {
        let estimation = self.estimation.as_ref()?;
        if !matches!(graph, ActiveGraph::Default) {
            estimation.note("patterns outside the default graph are estimated by sampling");
            return None;
        }
        Some(estimation)
    }

    /// What the BGP planner needs to know for a graph.
    pub(crate) fn setting<'a>(
        &'a self,
        graph: &'a ActiveGraph,
        terms: &'a Terms<'a>,
    ) -> Result<Setting<'a>> {
        Ok(Setting {
            estimation: self.estimation_in(graph),
            kernels: self.kernels,
            hash_join_cost: self.thresholds.hash_join_cost,
            ..Setting::of(self.graph(graph)?, terms)
        })
    }

    /// Returns the rows that the engine's [estimator](crate::estimators) predicts, if it has one.
    pub fn estimated_rows(&self, patterns: &Bgp) -> Option<f64> {
        Some(self.estimation.as_ref()?.rows(patterns, &Candidates::NONE))
    }

    /// The estimate of a BGP's best plan, and that plan's joins.
    pub fn estimate(&self, bgp: &Bgp, graph: &ActiveGraph) -> Result<(Estimate, Vec<PlannedJoin>)> {
        let (terms, candidates) = (Terms::new(self.store.dictionary()), Candidates::NONE);
        let plan = plan(bgp, &self.setting(graph, &terms)?, &candidates);
        Ok((plan.estimate(), plan.joins()))
    }
}

fn open_indexes(store: &Store) -> Result<(ValueFile, GraphFile)> {
    let values = ValueFile::open(store)?;
    let graphs = GraphFile::open(store, values.index())?;
    Ok((values, graphs))
}
