//! What all operators of one query share.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use optbench_algebra::{Algebra, Slot};
use optbench_api::{Context, Engine, Id, Result};
use optbench_store::{Dictionary, Graph};

use crate::graph_index::GraphIndex;
use crate::memory::{Budget, Reservation, Spill};
use crate::terms::SharedTerms;
use crate::value_index::ValueIndex;
use crate::{ActiveGraph, NativeBackend, Terms};

/// The state that all threads of one query share.
#[derive(Clone)]
pub(crate) struct Shared {
    terms: SharedTerms,
    next_blank_node: Arc<AtomicU64>,
    pub budget: Arc<Budget>,
}

impl Shared {
    pub fn new(backend: &NativeBackend) -> Self {
        let budget = Budget::new(backend.allowance.clone());
        let terms = SharedTerms::within(budget.reservation());
        Self { terms, next_blank_node: Arc::default(), budget }
    }
}

pub(crate) struct Environment<'a> {
    pub query: &'a Algebra,
    pub backend: &'a NativeBackend,
    /// The engine that matches the BGPs, in place of the store. Ids are then those of this query alone.
    pub host: Option<&'a dyn Engine>,
    pub context: &'a Context,
    pub terms: Terms<'a>,
    pub default_graph: ActiveGraph,
    named_graphs: OnceCell<Vec<Id>>,
    pub shared: Shared,
    /// Whether the explanation already shows the query as it was before any pass.
    pub shows_input_of_passes: Cell<bool>,
    /// How many variables passes have added.
    pub temporary_vars: Cell<usize>,
}

impl<'a> Environment<'a> {
    pub fn new(
        query: &'a Algebra,
        backend: &'a NativeBackend,
        host: Option<&'a dyn Engine>,
        context: &'a Context,
        shared: Shared,
    ) -> Self {
        let terms = match host {
            Some(_) => Terms::with(Dictionary::EMPTY, ValueIndex::EMPTY, shared.terms.clone()),
            None => {
                Terms::with(backend.store().dictionary(), backend.values(), shared.terms.clone())
            }
        };
        terms.reuse_texts(backend.kernels.reusing_texts);
        let default_graph = query.dataset.as_ref().map_or(ActiveGraph::Default, |dataset| {
            ActiveGraph::merge(dataset.default.iter().map(|name| terms.intern(name)).collect())
        });
        let (named_graphs, shows_input_of_passes) = Default::default();
        Self {
            query,
            backend,
            host,
            context,
            terms,
            default_graph,
            named_graphs,
            shared,
            shows_input_of_passes,
            temporary_vars: Cell::new(0),
        }
    }

    /// The graph's indexes, unless a host matches the BGPs.
    pub fn indexes<'g>(&'g self, graph: &'g ActiveGraph) -> Result<Option<Graph<'g>>> {
        self.host.is_none().then(|| self.backend.graph(graph)).transpose()
    }

    /// The index of nodes and graphs, unless a host matches the BGPs.
    pub fn graph_index(&self) -> Option<GraphIndex<'a>> {
        self.backend.graph_index().filter(|_| self.host.is_none())
    }

    pub fn reservation(&self) -> Reservation {
        self.shared.budget.reservation()
    }

    pub fn spill(&self, width: usize) -> Result<Spill> {
        Spill::new(width, &self.shared.budget)
    }

    /// Fails if the query is cancelled, or has no room for `bytes` more.
    #[inline]
    pub fn check_room(&self, bytes: usize) -> Result {
        self.context.check()?;
        self.shared.budget.check_room(bytes)
    }

    /// Whether GRAPH ranges over this graph. Where it can, it tells so without listing all graphs.
    pub fn is_named_graph(&self, name: Id) -> bool {
        if self.query.dataset.is_none() && self.host.is_none() {
            return name < self.terms.stored().terms()
                && self.backend.store().named_graph(name).predicates().len() > 0;
        }
        self.graphs_named(&Slot::Var(self.query.variables.spare())).binary_search(&name).is_ok()
    }

    /// The graphs that `GRAPH name` ranges over, ascending.
    pub fn graphs_named(&self, name: &Slot) -> &[Id] {
        let all = self.named_graphs.get_or_init(|| {
            let store = self.backend.store();
            let mut names: Vec<Id> = match &self.query.dataset {
                Some(dataset) => dataset.named.iter().map(|name| self.terms.intern(name)).collect(),
                None if self.host.is_some() => {
                    let names =
                        store.graph_names().filter_map(|name| store.dictionary().term(name));
                    names.map(|name| self.terms.intern(&name)).collect()
                }
                None => store.graph_names().collect(),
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

    /// Reserves `count` unused numbers for blank node labels, and returns the first.
    pub fn reserve_blank_nodes(&self, count: usize) -> u64 {
        self.shared.next_blank_node.fetch_add(count as u64, Ordering::Relaxed)
    }

    pub fn fresh_blank_node(&self) -> Id {
        self.terms.intern_text(format!("_:q{}", self.reserve_blank_nodes(1)).as_bytes())
    }
}
