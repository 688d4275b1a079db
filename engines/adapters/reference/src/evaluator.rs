//! The state of one evaluation. `patterns`, `expressions` and `forms` give it its methods.

use std::cell::Cell;
use std::rc::Rc;

use optbench_api::algebra::Algebra;
use optbench_api::{Context, Error, Result, Semantics};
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
    /// Whether an operator has met terms for which the table of section 17.3 has no entry.
    pub(crate) has_left_the_table: Cell<bool>,
    blank_nodes_made: Cell<u64>,
    steps_left: Cell<usize>,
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
        Self {
            query,
            data,
            semantics,
            choices,
            context,
            has_left_the_table: Cell::new(false),
            blank_nodes_made: Cell::new(0),
            steps_left: Cell::new(usize::MAX),
        }
    }

    pub(crate) fn within(self, steps: usize) -> Self {
        Self { steps_left: Cell::new(steps), ..self }
    }

    /// Pays ahead for looking at this many triples or solutions. Unlike a time limit, that stops the
    /// same queries on every machine, and before they have taken the time.
    pub(crate) fn spend(&self, steps: usize) -> Result {
        let left = self.steps_left.get().checked_sub(steps);
        self.steps_left
            .set(left.ok_or_else(|| Error::Unsupported("it would take too long".into()))?);
        self.context.check()
    }

    /// A blank node that is neither in the data nor has been made before.
    pub(crate) fn blank_node(&self) -> Shared {
        let number = self.blank_nodes_made.replace(self.blank_nodes_made.get() + 1);
        Rc::new(BlankNode::new_unchecked(format!("made-by-query-{number}")).into())
    }
}
