//! Random graph patterns and query forms.

use fastrand::Rng;

use super::{GRAPHS, LITERALS, NODES, PREDICATES, PREFIX, pick};

pub(super) const VARIABLES: [&str; 5] = ["?x", "?y", "?z", "?u", "?v"];

/// How much of SPARQL a query may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Fragment {
    /// BGPs, joins and OPTIONAL, nested so that most queries are well designed.
    Optional,
    /// BGPs, joins, OPTIONAL and UNION, with any use of variables.
    Core,
    /// Also FILTER, MINUS, BIND and VALUES.
    Filtered,
    /// Also EXISTS, sub-selects, aggregates, modifiers, paths, GRAPH, ASK and CONSTRUCT.
    Full,
}

impl Fragment {
    /// The mix that `optbench check` uses.
    pub fn for_seed(seed: u64) -> Self {
        [Self::Optional, Self::Core, Self::Filtered, Self::Full, Self::Full][(seed % 5) as usize]
    }
}

/// A query for the data of [`graph`](super::graph).
pub fn query(seed: u64, fragment: Fragment) -> String {
    let mut random = Rng::with_seed(seed);
    let triples = random.i32(2..=8);
    let mut generator = Generator::new(random, fragment, triples);
    format!("{PREFIX}\n{}\n", generator.query())
}

pub(super) struct Generator {
    pub random: Rng,
    pub fragment: Fragment,
    /// Keeps queries small enough for the reference, which forms every product.
    triples_left: i32,
    fresh: usize,
    /// The variables that the next pattern should draw on.
    used: Vec<String>,
}

impl Generator {
    pub fn new(random: Rng, fragment: Fragment, triples: i32) -> Self {
        Self { random, fragment, triples_left: triples, fresh: 0, used: Vec::new() }
    }

    pub fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    fn fresh(&mut self) -> String {
        self.fresh += 1;
        format!("?n{}", self.fresh)
    }

    /// A variable that probably occurs elsewhere.
    pub fn variable(&mut self) -> String {
        if !self.used.is_empty() && (self.fragment == Fragment::Optional || self.chance(60)) {
            return self.used[self.random.usize(..self.used.len())].clone();
        }
        let variable = pick(&mut self.random, &VARIABLES).to_owned();
        self.used.push(variable.clone());
        variable
    }

    fn variables(&mut self, most: usize) -> Vec<String> {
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

    fn query(&mut self) -> String {
        if self.fragment < Fragment::Full {
            let group = self.group(3);
            let columns =
                if self.chance(75) { "*".to_owned() } else { self.variables(3).join(" ") };
            return format!("SELECT {columns} WHERE {group}");
        }
        let from = match self.random.u8(..40) {
            0 => " FROM :g",
            1 => " FROM :h FROM NAMED :g",
            _ => "",
        };
        match self.random.u8(..20) {
            0 => format!("ASK{from} {}", self.group(3)),
            1 => {
                let group = self.group(3);
                format!(
                    "CONSTRUCT {{ {} :p {} . {} :q [] }}{from} WHERE {group}",
                    self.variable(),
                    self.variable(),
                    self.variable()
                )
            }
            _ => self.select(from, 3, true),
        }
    }

    /// A slice without a total order may keep any rows, so only the outermost may have one.
    fn select(&mut self, from: &str, depth: u8, is_outermost: bool) -> String {
        let group = self.group(depth);
        if self.chance(20) {
            let keys = if self.chance(75) { self.variables(2).join(" ") } else { String::new() };
            let (aggregate, name) = (self.aggregate(), self.fresh());
            let grouping =
                if keys.is_empty() { String::new() } else { format!(" GROUP BY {keys}") };
            let having = if self.chance(20) { " HAVING (COUNT(*) > 1)" } else { "" };
            self.used.push(name.clone());
            return format!(
                "SELECT {keys} ({aggregate} AS {name}){from} WHERE {group}{grouping}{having}"
            );
        }
        if self.chance(if is_outermost { 55 } else { 10 }) {
            return format!("SELECT *{from} WHERE {group}");
        }
        let columns = self.variables(3);
        let distinct = if self.chance(35) { "DISTINCT " } else { "" };
        let mut text = format!("SELECT {distinct}{}{from} WHERE {group}", columns.join(" "));
        if is_outermost && self.chance(50) {
            let direction = pick(&mut self.random, &["ASC", "DESC"]);
            text += &format!(" ORDER BY {direction}({})", self.variable());
        }
        if is_outermost && self.chance(40) {
            text += &format!(" LIMIT {} OFFSET {}", self.random.u8(..5), self.random.u8(..3));
        }
        text
    }

    /// A sub-select that keeps the first few IRIs, whose order every engine agrees on.
    fn limited_select(&mut self) -> String {
        let (subject, object, predicate) =
            (self.variable(), self.variable(), pick(&mut self.random, &PREDICATES));
        let pattern = format!("{subject} {predicate} {object} FILTER(isIRI({subject}))");
        format!(
            "SELECT {subject} {{ {pattern} }} ORDER BY {subject} LIMIT {}",
            self.random.u8(1..4)
        )
    }

    pub fn group(&mut self, depth: u8) -> String {
        let outer = self.used.len();
        let mut elements =
            vec![if depth == 0 || self.fragment == Fragment::Optional || self.chance(80) {
                self.bgp()
            } else {
                self.element(depth - 1)
            }];
        if self.fragment == Fragment::Optional && self.chance(90) {
            // What follows may use only what this group's first BGP binds.
            let own: Vec<String> = self
                .used
                .iter()
                .filter(|variable| elements[0].contains(&format!("{variable} ")))
                .cloned()
                .collect();
            let enclosing = std::mem::replace(&mut self.used, own);
            self.more_elements(depth, &mut elements);
            self.used = enclosing;
        } else {
            self.more_elements(depth, &mut elements);
        }
        if self.fragment == Fragment::Optional && outer > 0 {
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
        if self.fragment >= Fragment::Filtered && self.chance(22) {
            elements.push(format!("FILTER({})", self.condition(2)));
        }
    }

    fn element(&mut self, depth: u8) -> String {
        let kinds = match self.fragment {
            Fragment::Optional => 7,
            Fragment::Core => 10,
            Fragment::Filtered => 13,
            Fragment::Full => 18,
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
            11 => {
                let (value, name) = (self.value(1), self.fresh());
                self.used.push(name.clone());
                format!("BIND({value} AS {name})")
            }
            12 => self.values(),
            13 | 14 => format!("{{ {} }}", self.select("", depth, false)),
            15 => format!("{{ {} }}", self.limited_select()),
            16 => self.path(),
            _ => {
                let name = if self.chance(50) { "?graph" } else { pick(&mut self.random, &GRAPHS) };
                format!("GRAPH {name} {}", self.plain_group())
            }
        }
    }

    /// A group of BGPs and UNIONs. The reference scopes anything else wrongly inside GRAPH,
    /// and the standard's substitution leaves its meaning open inside EXISTS.
    pub fn plain_group(&mut self) -> String {
        if self.chance(25) {
            format!("{{ {{ {} }} UNION {{ {} }} }}", self.bgp(), self.bgp())
        } else {
            format!("{{ {} }}", self.bgp())
        }
    }

    pub fn bgp(&mut self) -> String {
        let count =
            [1, 1, 1, 2, 2, 3][self.random.usize(..if self.triples_left > 2 { 6 } else { 3 })];
        (0..count).map(|_| self.triple()).collect::<Vec<_>>().join(" ")
    }

    fn triple(&mut self) -> String {
        self.triples_left -= 1;
        let near = self.variable();
        let far = match self.random.u8(..100) {
            0..12 => self.constant().to_owned(),
            12..16 => "[]".to_owned(),
            16..70 if self.fragment == Fragment::Optional => {
                let fresh = self.fresh();
                self.used.push(fresh.clone());
                fresh
            }
            16..75 if self.fragment != Fragment::Optional => {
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

    /// Paths are between variables, and without alternatives outside a repetition: the
    /// reference drops their duplicates, and a constant's path of length zero.
    fn path(&mut self) -> String {
        self.triples_left -= 2;
        let path = pick(
            &mut self.random,
            &[":p+", ":q*", ":r?", "(:p/:q)+", "(:p|^:r)*", "^:q+", ":p/:q*", "(!:p)+", ":p/^:r"],
        );
        format!("{{ {} {path} {} }}", self.variable(), self.variable())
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
