//! Every choice that `hybrid` makes, in the order in which a query meets them.
//!
//! | When | Question | Rules |
//! |---|---|---|
//! | Once | Which rewrites of the algebra apply? | [`mod@rewrite`] |
//! | At each operator | Is this a group, and are its rows only counted? | [`mod@method`] |
//! | At each group | From which variable or UNION does it start? | [`start`] |
//! | When a step gets its first rows | Which elements go next? | [`step`], [`count`] |
//! | The same, and as rows go by | Would a hash join or a memo pay? | [`joins`], [`memo`] |
//!
//! A rule is a plain function that returns a choice, or `None` to decline. The first rule of a
//! table that does not decline decides, and `explain --analyze` shows its name. Estimates are apart
//! from the rules, in [`domains`], [`start_costs`], [`frontier`] and [`statistics`].
//!
//! Each rule has a file in `tests/golden` in which it fires, and one in which it declines.

mod count;
mod domains;
mod frontier;
mod goal;
mod joins;
mod memo;
mod method;
mod rewrite;
mod start;
mod start_costs;
mod statistics;
mod step;

pub(crate) use count::{CountStep, count_step};
pub(crate) use goal::Goal;
pub(crate) use memo::CountMemo;
pub(crate) use method::{Method, group_of, method};
use optbench_api::Chunk;
use optbench_eval::lookup::{BuildSide, Decision, LookupCost, PlanInput, Planner, Step};
pub(crate) use rewrite::rewrite;
pub(crate) use start::{starts, weighted_start};

use crate::techniques::Techniques;

/// Answers the questions of a pipeline that produces rows.
pub(crate) struct RulePlanner {
    pub techniques: Techniques,
}

impl Planner for RulePlanner {
    fn next_step<'a>(&self, input: PlanInput<'a, '_>) -> Decision<Step<'a>> {
        step::next_step(input, Goal::Rows, &self.techniques)
    }

    fn memoises(&self, keys: &Chunk) -> bool {
        memo::memoises_join(keys, &self.techniques)
    }

    fn hash_join<'a>(
        &self,
        input: PlanInput<'a, '_>,
        lookups: &mut LookupCost,
    ) -> Option<Decision<BuildSide<'a>>> {
        joins::hash_join(input, lookups, &self.techniques)
    }
}

#[cfg(test)]
mod tests {
    use std::fs::read_to_string;

    use super::*;

    fn rule_names() -> Vec<&'static str> {
        let mut names = vec!["weighted-keys", "hash-join", "memo"];
        names.extend(rewrite::RULES.map(|(name, _)| name));
        names.extend(start::RULES.map(|(name, _)| name));
        names.extend(step::RULES.map(|(name, _)| name));
        names.extend(count::RULES.map(|(name, _)| name));
        names
    }

    fn golden_plan(file: &str) -> String {
        let path = format!("tests/golden/{file}.txt");
        let text = read_to_string(&path).unwrap_or_else(|_| panic!("add the golden file {path}"));
        text.split_once("----\n").map_or(String::new(), |(_, plan)| plan.to_owned())
    }

    #[test]
    fn each_rule_fires_in_one_golden_file_and_declines_in_another() {
        for rule in rule_names() {
            assert!(golden_plan(rule).contains(rule), "{rule} does not fire");
            let other = golden_plan(&format!("{rule}-declines"));
            assert!(other.contains("== Steps") && !other.contains(rule), "{rule} does not decline");
        }
    }

    #[test]
    fn the_manual_lists_each_rule() {
        let page = read_to_string("../../docs/engines/hybrid.md").unwrap();
        for rule in rule_names() {
            assert!(page.contains(&format!("\n| `{rule}` |")), "{rule} has no row");
        }
    }
}
