//! Index nested-loop joins across OPTIONAL and UNION: the operators of `native` and `hybrid`.
//!
//! A pattern whose joins commute is flattened into a [`Group`] of [`Element`]s. Its evaluation
//! begins with a [`Start`], which hands out one variable's values in morsels. Each morsel is pushed
//! down a pipeline of stages, and each stage evaluates some more of the elements.
//!
//! Which elements those are is the engine's decision. A stage asks the engine's [`Planner`] when
//! its first rows arrive, and shows it those rows.

mod counter;
mod decision;
mod domain;
mod elements;
mod exclusion;
mod group;
mod group_env;
mod nested;
mod planner;
mod ranges;
mod run;
mod stage;
mod start;
mod table_join;

pub use decision::Decision;
pub use domain::{Domain, cheapest_domain, variable_predicate_cost};

pub use elements::{Elements, components, merged, select, vars_of, without};
pub use exclusion::Exclusion;
pub use group::{Element, Group, Kind};
pub use group_env::GroupEnv;

pub use planner::{BuildSide, CountPlanner, CountStep, Goal, LookupCost, PlanInput, Planner, Step};
pub(crate) use run::run;
pub use start::{Source, Start};
