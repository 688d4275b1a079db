//! Plans and evaluates BGPs on the native store.
//!
//! A plan binds one variable at a time. Where one pattern leads to the variable, that is
//! an index join. Where several do, their neighbour lists are intersected, which makes
//! the join worst-case optimal. Parts that are cheaper apart meet in a hash join.

mod common_neighbours;
mod estimated_sizes;
mod extension;
mod filtered_lists;
mod intersect;
mod pipeline;
mod plan;
mod planner;
mod problem;
mod restriction;
mod sample;
mod step;
#[cfg(test)]
mod tests;

pub use extension::Extension;
pub(crate) use intersect::Kernels;
pub use pipeline::Pipeline;
pub(crate) use plan::Plan;
pub(crate) use planner::plan;
pub(crate) use problem::Setting;
