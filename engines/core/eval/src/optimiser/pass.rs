//! A named step of an optimiser.

use optbench_algebra::{Kinds, Pattern};
use optbench_api::Result;

use super::join_order::JoinOrder;
use crate::{Executor, Node};

/// Rewrites the algebra into a pattern with the same rows.
pub type AlgebraPass = fn(&mut Pattern, &Executor) -> Result;

/// Chooses methods, operators or candidates for the nodes of a plan.
pub type PlanPass = fn(&mut Node, &Executor) -> Result;

/// A named function from a plan to a plan. `off=NAME` switches it off, and `explain` shows its time, and
/// the plan after it if it has changed anything. The [crate's example](crate) has one.
#[derive(Clone, Copy)]
pub struct Pass {
    pub(super) name: &'static str,
    pub(super) work: Work,
    pub(super) places: &'static [Place],
    pub(super) technique: Option<&'static str>,
    pub(super) rules: fn() -> Vec<&'static str>,
    pub(super) needs: Kinds,
    pub(super) most_operators: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) enum Work {
    Algebra(AlgebraPass),
    Plan(PlanPass),
    JoinOrder(JoinOrder),
}

/// The kind of pattern that is being planned.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Place {
    Query,
    /// The pattern of an EXISTS, which is planned anew for the outer rows that it is tested on.
    Exists,
}

impl Pass {
    const fn new(name: &'static str, work: Work) -> Self {
        Self {
            name,
            work,
            places: &[Place::Query],
            technique: None,
            rules: Vec::new,
            needs: Kinds::ALL,
            most_operators: None,
        }
    }

    /// All passes on the algebra run before any on the plan.
    pub const fn on_algebra(name: &'static str, pass: AlgebraPass) -> Self {
        Self::new(name, Work::Algebra(pass))
    }

    pub const fn on_plan(name: &'static str, pass: PlanPass) -> Self {
        Self::new(name, Work::Plan(pass))
    }

    /// A pass on the plan that asks `order` about each BGP with two or more triple patterns.
    pub const fn join_order(name: &'static str, order: JoinOrder) -> Self {
        Self::new(name, Work::JoinOrder(order))
    }

    /// Runs the pass on the patterns of EXISTS too. Those may be planned once for each outer row.
    pub const fn also_in_exists(self) -> Self {
        Self { places: &[Place::Query, Place::Exists], ..self }
    }

    pub const fn only_in_exists(self) -> Self {
        Self { places: &[Place::Exists], ..self }
    }

    /// Gives the pass a second name, which switches several passes off at once.
    pub const fn part_of(self, technique: &'static str) -> Self {
        Self { technique: Some(technique), ..self }
    }

    /// Declares further names for `off=`, which the pass or its operators look up by
    /// [`Executor::is_on`].
    pub const fn with_rules(self, rules: fn() -> Vec<&'static str>) -> Self {
        Self { rules, ..self }
    }

    /// Skips the pass for a query without an operator of these kinds. On a query of some microseconds,
    /// even a pass that finds nothing shows.
    pub const fn only_with(self, needs: Kinds) -> Self {
        Self { needs, ..self }
    }

    /// Skips the pass for a query with more operators than this.
    pub const fn up_to(self, operators: usize) -> Self {
        Self { most_operators: Some(operators), ..self }
    }

    pub const fn name(&self) -> &'static str {
        self.name
    }
}
