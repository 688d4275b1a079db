//! Random graph patterns.

use fastrand::Rng;

use super::literals::Kind;
use super::{GRAPHS, LITERALS, NODES, PREDICATES, PREFIX, pick};

pub(super) const VARIABLES: [&str; 5] = ["?x", "?y", "?z", "?u", "?v"];

/// How much of SPARQL a query may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// BGPs, joins and OPTIONAL, nested so that most queries are well designed.
    Optional,
    /// BGPs, joins, OPTIONAL and UNION, with any use of variables.
    Core,
    /// This adds FILTER, MINUS, BIND and VALUES.
    Filtered,
    /// This adds EXISTS, sub-selects, aggregates, modifiers, paths, GRAPH and every query form.
    Full,
    /// This adds numbers, strings and dates, with the functions and casts on them.
    Typed,
    /// Trees of joins, which are grouped, sorted or made distinct.
    Trees,
}

impl Level {
    /// The mix that `optbench check` uses.
    pub fn for_seed(seed: u64) -> Self {
        match seed % 10 {
            0 => Self::Optional,
            1 => Self::Core,
            2 => Self::Filtered,
            3 | 4 => Self::Full,
            5 | 6 => Self::Typed,
            _ => Self::Trees,
        }
    }
}

/// A query for the data of [`graph`](super::graph).
pub fn query(seed: u64, level: Level) -> String {
    format!("{PREFIX}\n{}\n", Generator::of_query(Rng::with_seed(seed), level, true).query())
}

pub(super) struct Generator {
    pub random: Rng,
    pub level: Level,
    pub has_extensions: bool,
    /// Keeps queries small enough for the reference, which forms every product.
    pub triples_left: i32,
    fresh: usize,
    /// The variables that the next pattern should draw on.
    pub used: Vec<String>,
    /// The variables that probably hold a literal of one kind.
    pub typed: Vec<(String, Kind)>,
}

impl Generator {
    pub fn new(random: Rng, level: Level, triples: i32) -> Self {
        Self {
            random,
            level,
            has_extensions: false,
            triples_left: triples,
            fresh: 0,
            used: Vec::new(),
            typed: Vec::new(),
        }
    }

    pub fn of_query(mut random: Rng, level: Level, has_extensions: bool) -> Self {
        let triples = random.i32(2..=if level == Level::Typed { 5 } else { 8 });
        Self { has_extensions, ..Self::new(random, level, triples) }
    }

    pub fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    pub fn fresh(&mut self) -> String {
        self.fresh += 1;
        format!("?n{}", self.fresh)
    }

    /// A variable that probably occurs elsewhere.
    pub fn variable(&mut self) -> String {
        if !self.used.is_empty() && (self.level == Level::Optional || self.chance(60)) {
            return self.used[self.random.usize(..self.used.len())].clone();
        }
        let variable = pick(&mut self.random, &VARIABLES).to_owned();
        self.used.push(variable.clone());
        variable
    }

    pub fn variables(&mut self, most: usize) -> Vec<String> {
        let mut variables: Vec<String> =
            (0..self.random.usize(1..=most)).map(|_| self.variable()).collect();
        variables.sort();
        variables.dedup();
        variables
    }

    pub fn constant(&mut self) -> &'static str {
        if self.chance(70) {
            pick(&mut self.random, &NODES)
        } else {
            pick(&mut self.random, &LITERALS)
        }
    }

    pub fn group(&mut self, depth: u8) -> String {
        let outer = self.used.len();
        let mut elements =
            vec![if depth == 0 || self.level == Level::Optional || self.chance(80) {
                self.bgp()
            } else {
                self.element(depth - 1)
            }];
        if self.level == Level::Optional && self.chance(90) {
            // What follows may use only what this group's first BGP binds.
            let bound: Vec<String> = self
                .used
                .iter()
                .filter(|variable| elements[0].contains(&format!("{variable} ")))
                .cloned()
                .collect();
            let enclosing = std::mem::replace(&mut self.used, bound);
            self.more_elements(depth, &mut elements);
            self.used = enclosing;
        } else {
            self.more_elements(depth, &mut elements);
        }
        if self.level == Level::Optional && outer > 0 {
            self.used.truncate(outer);
        }
        format!("{{ {} }}", elements.join(" "))
    }

    fn more_elements(&mut self, depth: u8, elements: &mut Vec<String>) {
        let mut percent = if depth == 3 { 95 } else { 55 };
        while depth > 0 && self.triples_left > 0 && self.chance(percent) {
            elements.push(self.element(depth - 1));
            percent = 50;
        }
        if self.level == Level::Typed && self.chance(if depth == 3 { 50 } else { 15 }) {
            elements.push(self.bind());
        }
        if self.level >= Level::Filtered && self.chance(22) {
            elements.push(format!("FILTER({})", self.condition(2)));
        }
    }

    fn element(&mut self, depth: u8) -> String {
        let kinds = match self.level {
            Level::Optional => 7,
            Level::Core => 10,
            Level::Filtered => 13,
            Level::Full | Level::Typed | Level::Trees => 18,
        };
        match self.random.u8(..kinds) {
            0..5 => format!("OPTIONAL {}", self.group(depth)),
            5 => self.bgp(),
            6 => self.group(depth),
            7..10 => (0..if self.chance(85) { 2 } else { 3 })
                .map(|_| self.group(depth))
                .collect::<Vec<_>>()
                .join(" UNION "),
            10 => format!("MINUS {}", self.group(depth)),
            11 => self.bind(),
            12 => self.values(),
            13 | 14 => format!("{{ {} }}", self.select("", depth)),
            15 | 16 => self.path_pattern(),
            _ => {
                let name = match self.random.u8(..5) {
                    0 => self.variable(),
                    1 | 2 => "?graph".to_owned(),
                    _ => pick(&mut self.random, &GRAPHS).to_owned(),
                };
                format!("GRAPH {name} {}", self.group(depth))
            }
        }
    }

    fn bind(&mut self) -> String {
        let (value, name) = self.named_value();
        format!("BIND({value} AS {name})")
    }

    pub fn bgp(&mut self) -> String {
        let count =
            [1, 1, 1, 2, 2, 3][self.random.usize(..if self.triples_left > 2 { 6 } else { 3 })];
        (0..count).map(|_| self.triple()).collect::<Vec<_>>().join(" ")
    }

    fn triple(&mut self) -> String {
        self.triples_left -= 1;
        if self.level == Level::Typed && self.chance(65) {
            return self.typed_triple();
        }
        let near = self.variable();
        let far = match self.random.u8(..100) {
            0..12 => self.constant().to_owned(),
            12..16 => "[]".to_owned(),
            16..70 if self.level == Level::Optional => {
                let fresh = self.fresh();
                self.used.push(fresh.clone());
                fresh
            }
            16..75 if self.level != Level::Optional => {
                let variable = pick(&mut self.random, &VARIABLES).to_owned();
                self.used.push(variable.clone());
                variable
            }
            _ => self.variable(),
        };
        let predicate = match self.random.u8(..100) {
            0..2 => self.variable(),
            2..6 => self.fresh(),
            _ => pick(&mut self.random, &PREDICATES).to_owned(),
        };
        if self.chance(70) {
            format!("{near} {predicate} {far} .")
        } else {
            format!("{far} {predicate} {near} .")
        }
    }

    fn values(&mut self) -> String {
        let columns = self.variables(2);
        let rows: Vec<String> = (0..self.random.u8(..4))
            .map(|_| {
                let cells: Vec<&str> = columns
                    .iter()
                    .map(|_| if self.chance(25) { "UNDEF" } else { self.constant() })
                    .collect();
                format!("({})", cells.join(" "))
            })
            .collect();
        format!("VALUES ({}) {{ {} }}", columns.join(" "), rows.join(" "))
    }
}
