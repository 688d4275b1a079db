//! The choices that `hybrid` makes within a group, in the order in which a query meets them.
//!
//! | When | Question | Rules |
//! |---|---|---|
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
mod joins;
mod leaves;
mod memo;

mod start;
mod start_costs;
mod statistics;
mod step;
mod subtraction;

use optbench_algebra::Var;
use optbench_api::Chunk;
use optbench_eval::lookup::{
    BuildSide, CountPlanner, CountStep, Decision, Domain, Element, Goal, GroupEnv, LookupCost,
    PlanInput, Planner, Source, Step,
};

/// The names that switch off several rules at once, or a choice that has no table.
const TECHNIQUES: [&str; 4] = ["merging", "hashing", "factorising", "memos"];

pub(crate) fn switches() -> Vec<&'static str> {
    [&TECHNIQUES[..], &rule_names()].concat()
}

fn rule_names() -> Vec<&'static str> {
    let mut names = vec!["weighted-keys", "hash-join", "memo"];
    names.extend(start::RULES.map(|(name, _)| name));
    names.extend(step::RULES.map(|(name, _)| name));
    names.extend(count::RULES.map(|(name, _)| name));
    names
}

/// Applies the first rule of a table that is switched on and does not decline.
fn first_rule<R: Copy, T>(
    rules: &[(&'static str, R)],
    env: &GroupEnv,
    ask: impl Fn(R) -> Option<T>,
) -> Option<(&'static str, T)> {
    rules
        .iter()
        .filter(|(name, _)| env.is_on(name))
        .find_map(|&(name, rule)| Some((name, ask(rule)?)))
}

pub(crate) struct RulePlanner;

impl Planner for RulePlanner {
    fn source<'a>(
        &self,
        env: &'a GroupEnv<'a>,
        elements: &[&'a Element<'a>],
        goal: Goal,
    ) -> Decision<Source<'a>> {
        start::source(env, elements, goal)
    }

    fn next_step<'a>(&self, input: PlanInput<'a, '_>) -> Decision<Step<'a>> {
        step::next_step(input, Goal::Rows)
    }

    fn memoises(&self, env: &GroupEnv, keys: &Chunk) -> bool {
        memo::memoises_join(env, keys)
    }

    fn hash_join<'a>(
        &self,
        input: PlanInput<'a, '_>,
        lookups: &mut LookupCost,
    ) -> Option<Decision<BuildSide<'a>>> {
        joins::hash_join(input, lookups)
    }

    /// Counting without expanding relies on the freedom to reorder.
    fn counting(&self, env: &GroupEnv) -> Option<&dyn CountPlanner> {
        (env.is_on("factorising") && env.is_on("reordering")).then_some(self)
    }
}

impl CountPlanner for RulePlanner {
    fn weighted_start<'a>(
        &self,
        env: &'a GroupEnv<'a>,
        elements: &[&'a Element<'a>],
        key: Var,
    ) -> Option<Decision<Domain<'a>>> {
        let domain =
            env.is_on("weighted-keys").then(|| start::weighted_keys(env, elements, key))?;
        Some(Decision::by("weighted-keys", domain?))
    }

    fn count_step<'a>(&self, input: PlanInput<'a, '_>) -> Decision<CountStep<'a>> {
        count::count_step(input)
    }

    fn memo_saving(&self, step: &CountStep, input: PlanInput) -> Option<f64> {
        memo::count_saving(step, input)
    }

    fn memo_pays(&self, saving: f64, distinct_keys: usize, rows: usize) -> bool {
        memo::still_pays(saving, distinct_keys, rows)
    }
}

#[cfg(test)]
mod tests {
    use std::fs::read_to_string;

    fn rule_names() -> Vec<&'static str> {
        [&super::rule_names()[..], &crate::rewrite::PASSES.map(|pass| pass.name())].concat()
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
