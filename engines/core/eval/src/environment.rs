//! What all operators of one query share.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use optbench_algebra::{Algebra, Bgp, Slot};
use optbench_api::{Context, Id, Result};
use optbench_store::Graph;

use crate::memory::{Allowance, Budget, Reservation, Spill};
use crate::terms::SharedTerms;
use crate::value_index::ValueIndex;
use crate::{ActiveGraph, BgpBackend, NativeBackend, Output, Request, Terms};

/// What the threads of one query have in common: its terms, its blank nodes and its memory.
#[derive(Clone)]
pub struct Shared {
    terms: SharedTerms,
    next_blank_node: Arc<AtomicU64>,
    budget: Arc<Budget>,
}

impl Shared {
    pub(crate) fn new(backend: &dyn BgpBackend) -> Self {
        let allowance = backend.as_native().map_or(Allowance::UNLIMITED, NativeBackend::allowance);
        Self {
            terms: SharedTerms::default(),
            next_blank_node: Arc::default(),
            budget: Budget::new(allowance),
        }
    }
}

pub(crate) struct Environment<'a> {
    pub query: &'a Algebra,
    pub backend: &'a dyn BgpBackend,
    pub context: &'a Context,
    pub terms: Terms<'a>,
    pub default_graph: ActiveGraph,
    named_graphs: OnceCell<Vec<Id>>,
    pub shared: Shared,
}

impl<'a> Environment<'a> {
    pub fn new(
        query: &'a Algebra,
        backend: &'a dyn BgpBackend,
        context: &'a Context,
        shared: Shared,
    ) -> Self {
        let values = backend.as_native().map_or(ValueIndex::EMPTY, NativeBackend::values);
        let terms = Terms::with(backend.dictionary(), values, shared.terms.clone());
        let default_graph = query.dataset.as_ref().map_or(ActiveGraph::Default, |dataset| {
            ActiveGraph::merge(dataset.default.iter().map(|name| terms.intern(name)).collect())
        });
        Self {
            query,
            backend,
            context,
            terms,
            default_graph,
            named_graphs: OnceCell::new(),
            shared,
        }
    }

    /// The graph's indexes, if the back end is optbench's own store.
    pub fn indexes<'g>(&'g self, graph: &'g ActiveGraph) -> Result<Option<Graph<'g>>> {
        self.backend.as_native().map(|native| native.graph(graph)).transpose()
    }

    pub fn reservation(&self) -> Reservation {
        self.shared.budget.reservation()
    }

    pub fn spill(&self, width: usize) -> Result<Spill> {
        Spill::new(width, &self.shared.budget)
    }

    /// The graphs that `GRAPH name` ranges over, ascending.
    pub fn graphs_named(&self, name: &Slot) -> &[Id] {
        let all = self.named_graphs.get_or_init(|| {
            let mut names = match &self.query.dataset {
                Some(dataset) => dataset.named.iter().map(|name| self.terms.intern(name)).collect(),
                None => self.backend.graph_names(&self.terms),
            };
            names.sort_unstable();
            names.dedup();
            names
        });
        match name {
            Slot::Var(_) => all,
            Slot::Term(term) => {
                all.binary_search(&self.terms.intern(term)).map_or(&[], |index| &all[index..=index])
            }
        }
    }

    /// Asks the back end, with no strategy in between.
    pub fn match_bgp(&self, bgp: &Bgp, request: &Request, output: Output) -> Result {
        self.backend.evaluate(bgp, request, &self.terms, self.context, output)
    }

    /// The first of `count` numbers that no other blank node's label has.
    pub fn reserve_blank_nodes(&self, count: usize) -> u64 {
        self.shared.next_blank_node.fetch_add(count as u64, Ordering::Relaxed)
    }

    pub fn fresh_blank_node(&self) -> Id {
        self.terms.intern_text(format!("_:q{}", self.reserve_blank_nodes(1)).as_bytes())
    }
}
