//! Plans and other graphs that an engine draws for `optbench explain`.

use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::time::Duration;

/// The estimated rows, the rows and the time.
type Measures = (Option<u64>, Option<u64>, Option<Duration>);

/// One operator of a plan that has run, with whichever measures the engine has.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Operator {
    /// The root has depth 0, and an operand is one deeper than its operator.
    pub depth: usize,
    /// A label may have several lines.
    pub label: String,
    pub estimated_rows: Option<f64>,
    pub rows: Option<u64>,
    /// The time includes that of the operands, but not that of the consumer of the rows.
    pub time: Option<Duration>,
}

impl Operator {
    pub fn new(depth: usize, label: impl Into<String>) -> Self {
        Self { depth, label: label.into(), ..Self::default() }
    }
}

/// A directed graph with labelled nodes and edges. `Display` prints it as an indented
/// tree if all edges lead to later nodes, and else as lists of nodes and edges.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Diagram {
    nodes: Vec<String>,
    edges: Vec<Edge>,
    /// Maps the number of a node to its measures.
    measures: BTreeMap<usize, Measures>,
    /// Whether arrows point back along their edges, from operands to their consumers.
    pub flows_upwards: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Edge {
    from: usize,
    to: usize,
    label: String,
    directed: bool,
}

impl Diagram {
    /// Adds a node, whose label may have several lines, and returns its number.
    pub fn node(&mut self, label: impl Into<String>) -> usize {
        self.nodes.push(label.into());
        self.nodes.len() - 1
    }

    pub fn edge(&mut self, from: usize, to: usize, label: impl Into<String>) {
        self.edges.push(Edge { from, to, label: label.into(), directed: true });
    }

    /// Adds an edge without a direction.
    pub fn link(&mut self, from: usize, to: usize, label: impl Into<String>) {
        self.edges.push(Edge { from, to, label: label.into(), directed: false });
    }

    /// Notes what a node's operator did, for [`Self::operators`]. The picture does not show it.
    pub fn measure(
        &mut self,
        node: usize,
        estimated_rows: Option<f64>,
        rows: Option<u64>,
        time: Option<Duration>,
    ) {
        self.measures.insert(node, (estimated_rows.map(|rows| rows.round() as u64), rows, time));
    }

    /// Lists the nodes of a tree or a forest in pre-order.
    pub fn operators(&self) -> Vec<Operator> {
        let (mut children, mut is_root) =
            (vec![Vec::new(); self.nodes.len()], vec![true; self.nodes.len()]);
        for edge in self.edges.iter().filter(|edge| edge.from < edge.to) {
            if std::mem::take(&mut is_root[edge.to]) {
                children[edge.from].push(edge.to);
            }
        }
        let mut waiting: Vec<_> = (0..self.nodes.len())
            .rev()
            .filter(|&node| is_root[node])
            .map(|node| (node, 0))
            .collect();
        let mut operators = Vec::new();
        while let Some((node, depth)) = waiting.pop() {
            let (estimated_rows, rows, time) =
                self.measures.get(&node).copied().unwrap_or_default();
            let (label, estimated_rows) =
                (self.nodes[node].clone(), estimated_rows.map(|rows| rows as f64));
            operators.push(Operator { depth, label, estimated_rows, rows, time });
            waiting.extend(children[node].iter().rev().map(|&child| (child, depth + 1)));
        }
        operators
    }

    pub fn nodes(&self) -> &[String] {
        &self.nodes
    }

    /// Each edge's two ends, its label and whether it is directed.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize, &str, bool)> {
        self.edges.iter().map(|edge| (edge.from, edge.to, edge.label.as_str(), edge.directed))
    }

    /// The graph in Graphviz's DOT language.
    pub fn to_dot(&self, title: &str) -> String {
        let quote =
            |text: &str| text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
        let mut dot =
            format!("digraph \"{0}\" {{\n  label=\"{0}\";\n  node [shape=box];\n", quote(title));
        for (index, label) in self.nodes.iter().enumerate() {
            let _ = writeln!(dot, "  n{index} [label=\"{}\"];", quote(label));
        }
        for Edge { from, to, label, directed } in &self.edges {
            let direction = match (directed, self.flows_upwards) {
                (false, _) => ", dir=none",
                (true, true) => ", dir=back",
                (true, false) => "",
            };
            let _ = writeln!(dot, "  n{from} -> n{to} [label=\"{}\"{direction}];", quote(label));
        }
        dot + "}\n"
    }

    fn write_tree(
        &self,
        f: &mut fmt::Formatter<'_>,
        node: usize,
        first: &str,
        rest: &str,
    ) -> fmt::Result {
        let children: Vec<&Edge> = self.edges.iter().filter(|edge| edge.from == node).collect();
        let bar = if children.is_empty() { "  " } else { "│ " };
        for (index, line) in self.nodes[node].lines().enumerate() {
            if index == 0 {
                writeln!(f, "{first}{line}")?
            } else {
                writeln!(f, "{rest}{bar}{line}")?
            }
        }
        for (index, edge) in children.iter().enumerate() {
            let (branch, bar) =
                if index + 1 == children.len() { ("└─", "   ") } else { ("├─", "│  ") };
            let label =
                if edge.label.is_empty() { String::new() } else { format!("[{}] ", edge.label) };
            self.write_tree(
                f,
                edge.to,
                &format!("{rest}{branch} {label}"),
                &format!("{rest}{bar}"),
            )?;
        }
        Ok(())
    }
}

impl fmt::Display for Diagram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parents = vec![0; self.nodes.len()];
        self.edges.iter().for_each(|edge| parents[edge.to] += 1);
        let is_forest = self.edges.iter().all(|edge| edge.directed && edge.from < edge.to);
        if is_forest {
            let mut roots = (0..self.nodes.len()).filter(|&node| parents[node] == 0);
            return roots.try_for_each(|root| self.write_tree(f, root, "", ""));
        }
        for label in &self.nodes {
            writeln!(f, "{}", label.replace('\n', "\n  "))?;
        }
        let name = |node: usize| self.nodes[node].lines().next().unwrap_or_default();
        for Edge { from, to, label, directed } in &self.edges {
            let arrow = if *directed { "→" } else { "—" };
            writeln!(
                f,
                "{}",
                format!("{} {arrow} {}  {label}", name(*from), name(*to)).trim_end()
            )?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn trees_are_indented_and_labels_stay_text_in_dot() {
        let mut diagram = Diagram::default();
        let [root, first, second] = ["Join", "a\n\"b\"", "c"].map(|label| diagram.node(label));
        diagram.edge(root, first, "");
        diagram.edge(root, second, "optional");
        assert_eq!(diagram.to_string(), "Join\n├─ a\n│    \"b\"\n└─ [optional] c\n");
        assert!(diagram.to_dot("t").contains(r#"n1 [label="a\n\"b\""]"#));
    }
}
