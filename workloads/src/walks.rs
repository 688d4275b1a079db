//! OPTIONAL and UNION queries for any data set, made by random walks on its default graph.
//!
//! Every variable has a *witness*: a node that it can match. The mandatory patterns and one
//! branch of each UNION follow the witnesses' own triples, so no answer is empty. OPTIONALs and
//! other branches often follow those of a similar node instead, so they match for some rows only.

use std::collections::HashSet;

use fastrand::Rng;
use optbench_store::{Adjacency, Graph, Store};

use crate::NamedQuery;

type Id = u32;

/// A seeded set of generated queries.
#[derive(Clone, Copy, Debug)]
pub struct Walks {
    count: u32,
    seed: u64,
    filters: bool,
}

impl Walks {
    pub fn new(count: u32, seed: u64) -> Self {
        Self { count, seed, filters: false }
    }

    /// Whether about half of the queries get a FILTER.
    pub fn with_filters(self, filters: bool) -> Self {
        Self { filters, ..self }
    }

    /// Returns no queries if the default graph is empty.
    pub fn queries(&self, store: &Store) -> Vec<NamedQuery> {
        let (graph, mut seeds) = (store.default_graph(), Rng::with_seed(self.seed));
        // Keeps answers to a size that can be checked, whatever the data's degrees.
        let max_rows = (graph.triples() as f64 / 8.0).clamp(1000.0, 1e6);
        let digits = self.count.to_string().len();
        let query = |number: u32| {
            let mut walk = Walk {
                store,
                graph,
                random: seeds.fork(),
                variables: 0,
                rows: 1.0,
                max_rows,
                filters: self.filters,
                patterns: HashSet::new(),
            };
            NamedQuery { name: format!("g{}-{number:0digits$}", self.seed), text: walk.query() }
        };
        (1..=self.count).filter(|_| graph.triples() > 0).map(query).collect()
    }
}

#[derive(Clone, Copy)]
struct Variable<'a> {
    number: u32,
    witness: Id,
    /// Other nodes that stand where the witness does.
    similar: &'a [Id],
}

struct Walk<'a> {
    store: &'a Store,
    graph: Graph<'a>,
    random: Rng,
    variables: u32,
    /// A guess at the rows of the patterns so far.
    rows: f64,
    max_rows: f64,
    filters: bool,
    /// The patterns written so far, since one with a constant could be drawn twice.
    patterns: HashSet<String>,
}

impl<'a> Walk<'a> {
    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())]
    }

    fn text(&self, id: Id) -> String {
        self.store.dictionary().term(id).map(|term| term.to_string()).unwrap_or_default()
    }

    fn variable(&mut self, witness: Id, similar: &'a [Id]) -> Variable<'a> {
        self.variables += 1;
        Variable { number: self.variables, witness, similar }
    }

    fn query(&mut self) -> String {
        let (mut lines, mut scope) = self.start();
        self.patterns.extend(lines.iter().cloned());
        (0..self.random.usize(..3)).for_each(|_| self.extend(&mut scope, &mut lines));
        let wanted = self.random.usize(1..=3);
        let mut made = 0;
        for _ in 0..20 {
            made += usize::from(made < wanted && self.element(&mut scope, 2, &mut lines));
        }
        if made == 0 {
            // No step keeps the answer small, and repeating the first pattern always does.
            lines.push(format!("OPTIONAL {{ {} }}", lines[0]));
        }
        if self.filters && self.random.bool() {
            let variable = self.pick(&scope);
            lines.push(self.filter(variable));
        }
        format!(
            "SELECT * WHERE {{\n{}}}\n",
            lines.iter().map(|line| format!("  {line}\n")).collect::<String>()
        )
    }

    /// A first pattern, with a constant for its object half of the time.
    fn start(&mut self) -> (Vec<String>, Vec<Variable<'a>>) {
        for attempt in 0.. {
            let index = self.random.usize(..self.graph.predicates().len());
            let Some(predicate) = self.graph.predicates().nth(index) else { continue };
            let (forward, backward) = (predicate.forward, predicate.backward);
            let subject = self.pick(forward.keys());
            let object = self.pick(forward.neighbours(subject));
            let has_constant = self.random.bool() && self.store.dictionary().sigil(object) != b'_';
            let subjects = if has_constant { backward.neighbours(object) } else { forward.keys() };
            self.rows = if has_constant { subjects.len() } else { forward.values().len() } as f64;
            if self.rows <= self.max_rows / 4.0 || attempt > 50 {
                let mut scope = vec![self.variable(subject, subjects)];
                scope.extend((!has_constant).then(|| self.variable(object, backward.keys())));
                let object = if has_constant { self.text(object) } else { "?v2".to_owned() };
                return (vec![format!("?v1 {} {object} .", self.text(predicate.id))], scope);
            }
        }
        unreachable!("the attempts end")
    }

    /// Adds a pattern from one of a group's variables, if one keeps the answer small enough.
    fn extend(&mut self, scope: &mut Vec<Variable<'a>>, lines: &mut Vec<String>) {
        let from = self.pick(scope);
        let mut steps: Vec<(Id, bool, Adjacency, Adjacency, f64)> = Vec::new();
        for (is_forward, known) in
            [(true, [Some(from.witness), None, None]), (false, [None, None, Some(from.witness)])]
        {
            for predicate in self.graph.candidate_predicates(known) {
                let (away, back) = if is_forward {
                    (predicate.forward, predicate.backward)
                } else {
                    (predicate.backward, predicate.forward)
                };
                let (degree, mean) = (
                    away.neighbours(from.witness).len(),
                    away.values().len() as f64 / away.keys().len() as f64,
                );
                // A few other nodes show the hubs that the witness and the mean both hide.
                let others = (0..16)
                    .map(|_| away.neighbours(self.pick(from.similar)).len() as f64)
                    .sum::<f64>()
                    / 16.0;
                let fan_out =
                    mean.max(degree as f64).max(others).max((away.max_degree() as f64).sqrt());
                steps.extend((degree > 0 && self.rows * fan_out <= self.max_rows).then_some((
                    predicate.id,
                    is_forward,
                    away,
                    back,
                    fan_out,
                )));
            }
        }
        let Some(&(predicate, is_forward, away, back, fan_out)) = self.random.choice(&steps) else {
            return;
        };
        let (node, predicate) = (self.pick(away.neighbours(from.witness)), self.text(predicate));
        // A node that many others lead to, such as a class, makes a natural constant.
        let is_shared = is_forward
            && back.neighbours(node).len() > back.values().len() / 50
            && self.store.dictionary().sigil(node) != b'_';
        let far = if is_shared && self.random.u8(..3) > 0 {
            self.text(node)
        } else {
            self.rows *= fan_out;
            format!("?v{}", scope.push_mut(self.variable(node, back.keys())).number)
        };
        let near = format!("?v{}", from.number);
        let pattern = if is_forward {
            format!("{near} {predicate} {far} .")
        } else {
            format!("{far} {predicate} {near} .")
        };
        lines.extend(self.patterns.insert(pattern.clone()).then_some(pattern));
    }

    /// Adds an OPTIONAL or a UNION, and sometimes a pattern after it. Returns whether it could.
    fn element(
        &mut self,
        scope: &mut Vec<Variable<'a>>,
        depth: u32,
        lines: &mut Vec<String>,
    ) -> bool {
        let (anchor, rows) = (self.pick(scope), self.rows);
        let is_optional = self.random.u8(..5) < 3;
        let (mut groups, mut total) = (Vec::new(), 0.0);
        for branch in 0..if is_optional { 1 } else { self.pick(&[2, 2, 2, 3]) } {
            let is_witnessed = branch == 0 && !is_optional || self.random.bool();
            let witness = if is_witnessed { anchor.witness } else { self.pick(anchor.similar) };
            self.rows = rows;
            groups.push(self.group(Variable { witness, ..anchor }, depth));
            total += self.rows;
        }
        if groups.iter().any(Vec::is_empty) {
            self.rows = rows;
            return false;
        }
        self.rows = total;
        self.random.shuffle(&mut groups);
        for (index, group) in groups.into_iter().enumerate() {
            lines.push(
                if is_optional {
                    "OPTIONAL {"
                } else if index == 0 {
                    "{"
                } else {
                    "} UNION {"
                }
                .to_owned(),
            );
            lines.extend(group.into_iter().map(|line| format!("  {line}")));
        }
        lines.push("}".to_owned());
        if self.random.u8(..5) == 0 {
            self.extend(scope, lines);
        }
        true
    }

    fn group(&mut self, anchor: Variable<'a>, depth: u32) -> Vec<String> {
        let (mut scope, mut lines) = (vec![anchor], Vec::new());
        (0..self.pick(&[1, 1, 2, 2, 3])).for_each(|_| self.extend(&mut scope, &mut lines));
        if depth > 0 && !lines.is_empty() && self.random.u8(..4) == 0 {
            self.element(&mut scope, depth - 1, &mut lines);
        }
        lines
    }

    /// A filter that the variable's witness passes.
    fn filter(&mut self, Variable { number, witness, .. }: Variable) -> String {
        let text = self.text(witness);
        if text.starts_with('_') {
            return format!("FILTER(isBlank(?v{number}))");
        }
        let plain = text[1..].split(['>', '"', '\\']).next().unwrap_or_default();
        match plain.chars().rev().find(char::is_ascii_alphanumeric) {
            Some(letter) if self.random.bool() => {
                format!("FILTER(CONTAINS(STR(?v{number}), \"{letter}\"))")
            }
            _ => format!("FILTER(STR(?v{number}) >= STR({text}))"),
        }
    }
}
