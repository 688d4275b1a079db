//! Rewrite rules (Definition 7): each pursues a goal in the whole model, with transformation rules.

use crate::model::Dataflow;
use crate::rules::Rule;

pub(crate) struct RewriteRule {
    pub name: &'static str,
    pub rules: &'static [Rule],
    /// Takes steps until none is possible. Gets those of `rules` that are switched on, and
    /// notes each that fires.
    pub reach_goal: fn(&mut Dataflow, &[&'static Rule], &mut Vec<&'static Rule>),
}

/// The rewrite rule that applies these rules everywhere, until none applies.
pub(crate) const fn exhaustively(name: &'static str, rules: &'static [Rule]) -> RewriteRule {
    RewriteRule { name, rules, reach_goal: exhaust }
}

/// An operator is tried before its inputs and after them, so changes travel both ways.
fn exhaust(flow: &mut Dataflow, rules: &[&'static Rule], fired: &mut Vec<&'static Rule>) {
    let mut inputs_are_done = false;
    loop {
        if let Some(rule) = rules.iter().find(|rule| (rule.apply)(flow)) {
            fired.push(rule);
            inputs_are_done = false;
        } else if inputs_are_done {
            return;
        } else {
            flow.provider.inputs.iter_mut().for_each(|input| exhaust(input, rules, fired));
            inputs_are_done = true;
        }
    }
}

/// The paper's rule engine.
pub(crate) struct RuleEngine<'a> {
    switched_off: &'a [String],
    applies_our_rules: bool,
    /// The rewrite rules that ran, each with the transformation rules that it fired.
    history: Vec<(&'static str, Vec<&'static Rule>)>,
}

impl<'a> RuleEngine<'a> {
    pub fn new(switched_off: &'a [String], applies_our_rules: bool) -> Self {
        Self { switched_off, applies_our_rules, history: Vec::new() }
    }

    fn is_on(&self, name: &str) -> bool {
        !self.switched_off.iter().any(|off| off == name)
    }

    pub fn apply(&mut self, rewrite_rule: &RewriteRule, root: &mut Dataflow) {
        if self.is_on(rewrite_rule.name) {
            let applies =
                |rule: &&Rule| self.is_on(rule.name) && (self.applies_our_rules || !rule.is_ours);
            let rules: Vec<&Rule> = rewrite_rule.rules.iter().filter(applies).collect();
            let mut fired = Vec::new();
            (rewrite_rule.reach_goal)(root, &rules, &mut fired);
            self.history.push((rewrite_rule.name, fired));
        }
    }

    pub fn rules_fired(&self) -> usize {
        self.history.iter().map(|(_, fired)| fired.len()).sum()
    }

    /// A line for each run of one transformation rule.
    pub fn describe(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (rewrite_rule, fired) in &self.history {
            for run in fired.chunk_by(|a, b| a.name == b.name) {
                let times =
                    if run.len() > 1 { format!(", {} times", run.len()) } else { String::new() };
                lines.push(format!("{rewrite_rule}: {}{times}", run[0].name));
            }
        }
        if lines.is_empty() { vec!["none".to_owned()] } else { lines }
    }
}
