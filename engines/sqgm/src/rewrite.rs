//! Rewrite rules (Definition 7): each pursues a goal with transformation rules.

use optbench_algebra::VarSet;

use crate::model::{Dataflow, Operator};
use crate::rules::{LOWER, MERGE, RULES, Rule, SWITCH, can_merge};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    MergeAllJoinedGpos,
    MoveAllConstraints,
    RemoveAllContradictions,
    TrimAllVariables,
}

const GOAL_NAMES: [&str; 4] = [
    "merge-all-joined-gpos",
    "move-all-constraints",
    "remove-all-contradictions",
    "trim-all-variables",
];

/// The rewrite rules, then the transformation rules.
pub(crate) const RULE_NAMES: [&str; GOAL_NAMES.len() + RULES.len()] = {
    let (mut names, mut index) = ([""; GOAL_NAMES.len() + RULES.len()], 0);
    while index < names.len() {
        names[index] = if index < GOAL_NAMES.len() {
            GOAL_NAMES[index]
        } else {
            RULES[index - GOAL_NAMES.len()].name
        };
        index += 1;
    }
    names
};

/// The inputs that lead from one operator down to another.
type Path = Vec<usize>;
/// Rules, each with the way to the operator that it is applied to.
type Sequence = Vec<(&'static Rule, Path)>;

pub(crate) struct Rewriter<'a> {
    switched_off: &'a [String],
    pub fired: Vec<&'static Rule>,
}

impl<'a> Rewriter<'a> {
    pub fn new(switched_off: &'a [String]) -> Self {
        Self { switched_off, fired: Vec::new() }
    }

    fn is_on(&self, name: &str) -> bool {
        !self.switched_off.iter().any(|off| off == name)
    }

    /// Takes steps until none is possible.
    pub fn reach(&mut self, goal: Goal, root: &mut Dataflow) {
        match goal {
            _ if !self.is_on(GOAL_NAMES[goal as usize]) => {}
            Goal::MergeAllJoinedGpos => self.merge_all(root),
            _ => {
                let rules: Vec<&Rule> = RULES
                    .iter()
                    .filter(|rule| rule.goal == goal && self.is_on(rule.name))
                    .collect();
                self.exhaust(&rules, root);
            }
        }
    }

    /// An operator is tried before its inputs and after them, so changes travel both ways.
    fn exhaust(&mut self, rules: &[&'static Rule], flow: &mut Dataflow) {
        let mut inputs_are_done = false;
        loop {
            if let Some(rule) = rules.iter().find(|rule| (rule.apply)(flow)) {
                self.fired.push(rule);
                inputs_are_done = false;
            } else if std::mem::replace(&mut inputs_are_done, true) {
                return;
            } else {
                flow.provider.inputs.iter_mut().for_each(|input| self.exhaust(rules, input));
            }
        }
    }

    /// Example 2.
    fn merge_all(&mut self, flow: &mut Dataflow) {
        flow.provider.inputs.iter_mut().for_each(|input| self.merge_all(input));
        let is_allowed =
            |sequence: &Sequence| sequence.iter().all(|(rule, _)| self.is_on(rule.name));
        let Some(sequence) = next_merges(&flow.provider).find(is_allowed) else { return };
        for (rule, path) in sequence {
            let applied = (rule.apply)(flow.at(&path));
            debug_assert!(applied, "{} was compiled where it does not apply", rule.name);
            self.fired.push(rule);
        }
        self.merge_all(flow);
    }

    /// A line for each run of one rule.
    pub fn describe(&self) -> Vec<String> {
        let line = |run: &[&Rule]| {
            let times =
                if run.len() > 1 { format!(", {} times", run.len()) } else { String::new() };
            format!("{}: {}{times}", GOAL_NAMES[run[0].goal as usize], run[0].name)
        };
        let lines: Vec<String> = self.fired.chunk_by(|a, b| a.name == b.name).map(line).collect();
        if lines.is_empty() { vec!["none".to_owned()] } else { lines }
    }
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
