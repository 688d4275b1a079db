//! optbench's own engine, which is free to use any technique.
//!
//! It is a list of passes. Those of `rewrite` move the operators of the algebra, so that as much of a
//! query as possible falls into *groups*: parts whose joins commute. The pass `lookups` makes one
//! operator of each group, which *starts* from one variable's values and pushes them down a pipeline. The
//! `planner` chooses each *step* of that by tables of named rules, when the step's first rows arrive.
//!
//! `docs/engines/hybrid.md` follows a query through both.

mod planner;
mod rewrite;

use optbench_api::Entry;
use optbench_eval::{Optimiser, Pass, passes};
use planner::RulePlanner;

pub const ENTRY: Entry = optbench_eval::engine!(
    "hybrid",
    "optbench's own: the papers' techniques and more, chosen by cost",
    optimiser
);

/// If reordering is off, a BGP on its own is evaluated as `native` does it.
const LOOKUPS: Pass = Pass::on_plan("lookups", |plan, executor| {
    passes::look_up(plan, &RulePlanner, executor.is_on("reordering"))
})
.with_rules(planner::switches);

/// The passes of `hybrid`, to which an engine of your own can [add](Optimiser::with_pass).
pub fn optimiser() -> Optimiser {
    let on_plan =
        [passes::TOP_SLICES, passes::SUMMARIES, passes::GROUP_DISTINCT, LOOKUPS, passes::PRUNING];
    Optimiser::new(rewrite::PASSES.into_iter().chain(passes::SHARED).chain(on_plan))
}
