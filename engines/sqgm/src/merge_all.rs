//! The rewrite rule MergeAllJoinedGPOs (Example 2).
//!
//! Its transformation rules would undo each other if they were applied wherever they can be. So
//! it first finds two graph pattern operators to merge, and then compiles the sequence of rules
//! that brings them under one join.

use optbench_algebra::VarSet;

use crate::model::{Dataflow, Operator};
use crate::rewrite::RewriteRule;
use crate::rules::joins::{self, can_merge};
use crate::rules::{Rule, rule};

pub(crate) const MERGE_ALL_JOINED_GPOS: RewriteRule = RewriteRule {
    name: "merge-all-joined-gpos",
    rules: &[MERGE, SWITCH, LOWER],
    reach_goal: merge_all,
};

const MERGE: Rule = rule("merge-joined-gpos", joins::merge_joined_gpos);
const SWITCH: Rule = rule("switch-join-inputs", joins::switch_join_inputs);
const LOWER: Rule = rule("lower-join", joins::lower_join);

/// The inputs that lead from one operator down to another.
type Path = Vec<usize>;
/// Rules, each with the way to the operator that it is applied to.
type Sequence = Vec<(&'static Rule, Path)>;

fn merge_all(flow: &mut Dataflow, rules: &[&'static Rule], fired: &mut Vec<&'static Rule>) {
    flow.provider.inputs.iter_mut().for_each(|input| merge_all(input, rules, fired));
    let is_on = |rule: &Rule| rules.iter().any(|on| on.name == rule.name);
    let is_allowed = |sequence: &Sequence| sequence.iter().all(|(rule, _)| is_on(rule));
    let Some(sequence) = next_merges(&flow.provider).find(is_allowed) else { return };
    for (rule, path) in sequence {
        let applied = (rule.apply)(flow.at(&path));
        debug_assert!(applied, "{} was compiled where it does not apply", rule.name);
        fired.push(rule);
    }
    merge_all(flow, rules, fired);
}

/// `A_check` and `A_compile`: the ways to merge a graph pattern operator of one input of a join
/// with one of the other. The second input is lowered to the first's operator, which is then
/// lowered into that input.
///
/// The paper merges whatever it can. Here the tree is restructured only for operators that
/// share a variable, since merging others would make a Cartesian product.
fn next_merges(join: &Operator) -> impl Iterator<Item = Sequence> {
    let sides = [0, 1].into_iter().filter(|_| join.is_inner_join());
    sides.flat_map(move |side| {
        let (first, second) = (join.input(side), join.input(1 - side));
        reachable(first, &second.provided()).into_iter().flat_map(move |(first_path, a)| {
            reachable(second, &a.provided()).into_iter().filter_map(move |(second_path, b)| {
                let are_adjacent = first_path.is_empty() && second_path.is_empty();
                (can_merge(a, b) && (are_adjacent || a.provided().intersects(&b.provided())))
                    .then(|| compile(side, &first_path, &second_path))
            })
        })
    })
}

fn compile(side: usize, first_path: &[usize], second_path: &[usize]) -> Sequence {
    let (mut sequence, mut at): (Sequence, Path) = (Vec::new(), Vec::new());
    sequence.extend((side == 1).then(|| (&SWITCH, Vec::new())));
    for (turn, path) in
        [first_path, second_path].into_iter().enumerate().filter(|(_, path)| !path.is_empty())
    {
        sequence.extend((turn == 1).then(|| (&SWITCH, at.clone())));
        for &input in path {
            sequence.extend((input == 1).then(|| (&SWITCH, [&at[..], &[0]].concat())));
            sequence.push((&LOWER, at.clone()));
            // Switching back keeps the operands in the order that their author chose.
            sequence.extend((input == 1).then(|| (&SWITCH, at.clone())));
            at.push(input);
        }
    }
    sequence.push((&MERGE, at));
    sequence
}

/// The graph pattern operators down to which a join with `entering` can be lowered.
fn reachable<'a>(root: &'a Operator, entering: &VarSet) -> Vec<(Path, &'a Operator)> {
    let (mut found, mut waiting) = (Vec::new(), vec![(Path::new(), root)]);
    while let Some((path, operator)) = waiting.pop() {
        if operator.graph_pattern().is_some() {
            found.push((path, operator));
        } else if operator.admits(entering) {
            let inputs = 0..if operator.is_inner_join() { 2 } else { 1 };
            waiting.extend(
                inputs.rev().map(|input| ([&path[..], &[input]].concat(), operator.input(input))),
            );
        }
    }
    found
}
