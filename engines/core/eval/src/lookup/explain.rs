//! How `explain` shows a step.

use optbench_api::Diagram;

/// Reads `title (N rows in, remarks) [rule]`, with the details on further lines.
pub struct StepLabel<'a> {
    pub title: &'a str,
    pub rows_in: usize,
    pub remarks: Vec<String>,
    pub rule: Option<&'static str>,
    pub details: &'a [String],
}

impl StepLabel<'_> {
    /// Adds the step below `parent`, and returns its node.
    pub fn draw(&self, parent: usize, diagram: &mut Diagram) -> usize {
        let Self { title, rows_in, remarks, rule, details } = self;
        let remarks: String = remarks.iter().flat_map(|remark| [", ", remark]).collect();
        let details: String = details.iter().flat_map(|line| ["\n", line]).collect();
        let rule = show_rules(&[*rule]);
        let node = diagram.node(format!("{title} ({rows_in} rows in{remarks}){rule}{details}"));
        diagram.edge(parent, node, "");
        node
    }
}

pub(super) fn show_rules(rules: &[Option<&str>]) -> String {
    let names: Vec<&str> = rules.iter().flatten().copied().collect();
    if names.is_empty() { String::new() } else { format!(" [{}]", names.join(", ")) }
}
