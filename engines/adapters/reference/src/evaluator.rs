//! The state of one evaluation. `patterns`, `expressions` and `forms` give it its methods.

use std::cell::Cell;
use std::rc::Rc;

use optbench_api::algebra::Algebra;
use optbench_api::{Context, Semantics};
use oxrdf::BlankNode;

use crate::choices::Choices;
use crate::dataset::{Dataset, Graph};
use crate::solution::{Shared, Solution};

/// One evaluation of a query.
pub struct Evaluator<'a> {
    pub(crate) query: &'a Algebra,
    pub(crate) data: Dataset,
    pub(crate) semantics: Semantics,
    pub(crate) choices: &'a dyn Choices,
    pub(crate) context: &'a Context,
    blank_nodes_made: Cell<u64>,
}

/// Where a pattern is evaluated.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    /// The active graph.
    pub graph: &'a Graph,
    /// What an enclosing EXISTS substitutes for variables. Every leaf starts from it.
    pub substituted: &'a Solution,
}

impl<'a> Evaluator<'a> {
    pub fn new(
        query: &'a Algebra,
        data: &Dataset,
        semantics: Semantics,
        choices: &'a dyn Choices,
        context: &'a Context,
    ) -> Self {
        let data = match &query.dataset {
            Some(clause) => data.described_by(clause),
            None => data.clone(),
        };
        Self { query, data, semantics, choices, context, blank_nodes_made: Cell::new(0) }
    }

    /// A blank node that is neither in the data nor has been made before.
    pub(crate) fn blank_node(&self) -> Shared {
        let number = self.blank_nodes_made.replace(self.blank_nodes_made.get() + 1);
        Rc::new(BlankNode::new_unchecked(format!("made-by-query-{number}")).into())
    }
}
