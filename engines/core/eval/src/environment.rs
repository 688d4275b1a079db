//! What all operators of one query share.

use std::cell::{Cell, OnceCell};

use optbench_algebra::{Algebra, Bgp, Slot};
use optbench_api::{Context, Id, Result};

use crate::{ActiveGraph, BgpBackend, Output, Request, Terms};

pub(crate) struct Environment<'a> {
    pub query: &'a Algebra,
    pub backend: &'a dyn BgpBackend,
    pub context: &'a Context,
    pub terms: Terms<'a>,
    pub default_graph: ActiveGraph,
    named_graphs: OnceCell<Vec<Id>>,
    next_blank_node: Cell<u64>,
}

impl<'a> Environment<'a> {
    pub fn new(query: &'a Algebra, backend: &'a dyn BgpBackend, context: &'a Context) -> Self {
        let terms = Terms::new(backend.dictionary());
        let default_graph = query.dataset.as_ref().map_or(ActiveGraph::Default, |dataset| {
            ActiveGraph::merge(dataset.default.iter().map(|name| terms.intern(name)).collect())
        });
        let (named_graphs, next_blank_node) = Default::default();
        Self { query, backend, context, terms, default_graph, named_graphs, next_blank_node }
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
        self.next_blank_node.replace(self.next_blank_node.get() + count as u64)
    }

    pub fn fresh_blank_node(&self) -> Id {
        self.terms.intern_text(format!("_:q{}", self.reserve_blank_nodes(1)).as_bytes())
    }
}
