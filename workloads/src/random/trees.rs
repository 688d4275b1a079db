//! Random queries as people write them: a tree of joins, which is grouped, sorted or made distinct.
//!
//! Optimisers rewrite such queries most boldly, and the other levels seldom make one by chance.

use super::query::Generator;
use super::{GRAPHS, NODES, PREDICATES, SIZE, pick};

/// The variables of a query so far, by what they hold.
struct Tree<'a> {
    generator: &'a mut Generator,
    nodes: Vec<String>,
    /// Those of OPTIONALs and UNIONs, which some rows do not bind.
    loose: Vec<String>,
    values: Vec<String>,
}

impl Generator {
    pub(super) fn tree_query(&mut self) -> String {
        let mut tree = Tree {
            generator: self,
            nodes: vec!["?x".to_owned()],
            loose: Vec::new(),
            values: Vec::new(),
        };
        let mut members: Vec<String> =
            (0..tree.generator.random.u8(1..=3)).map(|_| tree.branch()).collect();
        members.extend((0..tree.generator.random.u8(..=3)).map(|_| tree.member()));
        let mut body = format!("{{ {} }}", members.join(" "));
        if tree.generator.chance(8) {
            body = format!("{{ GRAPH {} {body} }}", tree.pick(&["?graph", GRAPHS[0]]));
        }
        match tree.generator.random.u8(..10) {
            0..4 => tree.grouping(&body),
            4..7 => tree.sorting(&body),
            7 | 8 => format!("SELECT DISTINCT {} WHERE {body}", tree.columns().join(" ")),
            _ => format!("SELECT * WHERE {body}"),
        }
    }
}

impl Tree<'_> {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        pick(&mut self.generator.random, choices)
    }

    fn node(&mut self) -> String {
        self.nodes[self.generator.random.usize(..self.nodes.len())].clone()
    }

    /// Mostly a value, if there is one.
    fn operand(&mut self) -> String {
        let prefers_values = !self.values.is_empty() && self.generator.chance(65);
        let variables = if prefers_values {
            self.values.clone()
        } else {
            [&self.nodes[..], &self.loose].concat()
        };
        variables[self.generator.random.usize(..variables.len())].clone()
    }

    fn columns(&mut self) -> Vec<String> {
        let mut columns = vec![self.node()];
        columns.extend(self.generator.chance(40).then(|| self.operand()));
        columns.dedup();
        columns
    }

    fn link(&mut self, from: &str, to: &str) -> String {
        let [one, other] = [(); 2].map(|()| self.pick(&PREDICATES));
        match self.generator.random.u8(..24) {
            0 => format!("{from} ({one}|^{other}) {to} ."),
            1 => format!("{from} {one}/{other} {to} ."),
            2 => format!(
                "{from} {}{} {to} .",
                self.pick(&[":r", "^:r", "(^:r)", "(:r|^:r)"]),
                self.pick(&["+", "*"])
            ),
            3..10 => format!("{to} {one} {from} ."),
            _ => format!("{from} {one} {to} ."),
        }
    }

    /// Links a new node to the tree.
    fn branch(&mut self) -> String {
        let (from, to) = (self.node(), self.generator.fresh());
        self.nodes.push(to.clone());
        self.link(&from, &to)
            + &if self.generator.chance(30) {
                format!(" {}", self.value_of(&to))
            } else {
                String::new()
            }
    }

    fn value_of(&mut self, node: &str) -> String {
        let predicate = self.pick(&[SIZE, SIZE, SIZE, ":number"]);
        format!("{node} {predicate} {} .", self.values.push_mut(self.generator.fresh()))
    }

    /// A group that hangs on the node, and whose variables stay out of the tree.
    fn side_group(&mut self, node: &str) -> String {
        let end = self.loose.push_mut(self.generator.fresh()).clone();
        let patterns = match self.generator.random.u8(..4) {
            0 => self.value_of(node),
            1 => format!("{} {}", self.link(node, &end), self.value_of(&end)),
            _ => self.link(node, &end),
        };
        format!("{{ {patterns} }}")
    }

    fn member(&mut self) -> String {
        let (node, other) = (self.node(), self.node());
        let operator = self.pick(&["<", "<=", ">", ">=", "=", "="]);
        match self.generator.random.u8(..20) {
            0..5 => format!("OPTIONAL {}", self.side_group(&node)),
            5 => format!("{} UNION {}", self.side_group(&node), self.side_group(&node)),
            6 | 7 => self.link(&node, &other),
            8 => {
                let constant = self.pick(&NODES);
                self.link(&node, constant)
            }
            9 => format!("FILTER({node} != {other})"),
            10 => {
                format!("FILTER({} {operator} {})", self.operand(), self.generator.random.u8(..5))
            }
            11 => {
                self.generator.used = [&self.nodes[..], &self.loose, &self.values].concat();
                format!("FILTER({})", self.generator.condition(1))
            }
            12 | 13 => {
                let end = if self.generator.chance(50) { other } else { self.generator.fresh() };
                format!(
                    "FILTER {}EXISTS {{ {} }}",
                    self.pick(&["", "NOT "]),
                    self.link(&node, &end)
                )
            }
            14 => {
                let (one, another) = (self.operand(), self.operand());
                let shared = self.loose.last().cloned().unwrap_or(one);
                format!("MINUS {{ {} }}", self.link(&shared, &another))
            }
            15 | 16 => {
                let (inner, end) = (self.side_group(&node), self.operand());
                let slice = self.pick(&["", " LIMIT 2", " LIMIT 3 OFFSET 1"]);
                format!(
                    "{{ SELECT {}{node} WHERE {inner} ORDER BY {node} {end}{slice} }}",
                    self.pick(&["", "DISTINCT "])
                )
            }
            // The two sides are joined by their values alone.
            _ => {
                let apart = self.nodes.push_mut(self.generator.fresh()).clone();
                let patterns = format!("{} {}", self.value_of(&node), self.value_of(&apart));
                let [.., one, another] = &self.values[..] else {
                    unreachable!("both have a value")
                };
                format!("{patterns} FILTER({one} {operator} {another})")
            }
        }
    }

    fn grouping(&mut self, body: &str) -> String {
        let keys = if self.generator.chance(70) { self.columns().join(" ") } else { String::new() };
        let mut columns = keys.clone();
        for _ in 0..self.generator.random.u8(1..=2) {
            let call = self.pick(&[
                "COUNT(*)",
                "COUNT(*)",
                "COUNT(?)",
                "COUNT(DISTINCT ?)",
                "COUNT(DISTINCT ?)",
                "SUM(?)",
                "AVG(?)",
                "MIN(?)",
                "MAX(?)",
            ]);
            columns +=
                &format!(" ({} AS {})", call.replace('?', &self.operand()), self.generator.fresh());
        }
        let grouped = if keys.is_empty() { keys } else { format!(" GROUP BY {keys}") };
        format!("SELECT {columns} WHERE {body}{grouped}")
    }

    fn sorting(&mut self, body: &str) -> String {
        let mut keys = vec![self.operand()];
        keys.extend(self.columns());
        keys.truncate(self.generator.random.usize(1..=3));
        let order: String =
            keys.iter().map(|key| format!(" {}({key})", self.pick(&["ASC", "DESC"]))).collect();
        keys.sort();
        keys.dedup();
        let slice = self.pick(&[
            "",
            " LIMIT 1",
            " LIMIT 3",
            " LIMIT 10",
            " LIMIT 2 OFFSET 1",
            " LIMIT 5 OFFSET 4",
        ]);
        format!(
            "SELECT {}{} WHERE {body} ORDER BY{order}{slice}",
            self.pick(&["", "", "DISTINCT "]),
            keys.join(" ")
        )
    }
}
