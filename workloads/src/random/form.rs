//! Random query forms and solution modifiers.

use super::literals::Kind;
use super::pick;
use super::query::{Generator, Level};

impl Generator {
    pub(super) fn query(&mut self) -> String {
        if self.level == Level::Trees {
            return self.tree_query();
        }
        if self.level < Level::Full {
            let group = self.group(3);
            let columns =
                if self.chance(75) { "*".to_owned() } else { self.variables(3).join(" ") };
            return format!("SELECT {columns} WHERE {group}");
        }
        let from = match self.random.u8(..40) {
            0 => " FROM :g",
            1 => " FROM :h FROM NAMED :g",
            2 => " FROM :g FROM :h FROM :g",
            _ => "",
        };
        match self.random.u8(..40) {
            0 | 1 => format!("ASK{from} {}", self.group(3)),
            2..5 => {
                let group = self.group(3);
                let [a, b, c] = [(); 3].map(|()| self.variable());
                let modifiers = self.order_and_slice(20, 30);
                format!("CONSTRUCT {{ {a} :p {b} . {c} :q [] }}{from} WHERE {group}{modifiers}")
            }
            5 => {
                let group = self.group(2);
                format!("DESCRIBE {}{from} WHERE {group}", self.variable())
            }
            _ => self.select(from, 3),
        }
    }

    pub(super) fn select(&mut self, from: &str, depth: u8) -> String {
        let is_outermost = depth == 3;
        let group = self.group(depth);
        let duplicates = match self.random.u8(..20) {
            0..5 => "DISTINCT ",
            5 => "REDUCED ",
            _ => "",
        };
        if self.chance(if self.level == Level::Typed { 35 } else { 20 }) {
            return self.grouping(duplicates, &format!("{from} WHERE {group}"));
        }
        let mut columns = match self.chance(if is_outermost { 55 } else { 10 }) {
            true => return format!("SELECT *{from} WHERE {group}{}", self.order_and_slice(25, 15)),
            false => self.variables(3),
        };
        if self.level == Level::Typed && self.chance(50) {
            let (value, name) = self.named_value();
            columns.push(format!("({value} AS {name})"));
        }
        let modifiers = self.order_and_slice(50, 35);
        format!("SELECT {duplicates}{}{from} WHERE {group}{modifiers}", columns.join(" "))
    }

    fn grouping(&mut self, duplicates: &str, body: &str) -> String {
        let keys = if self.chance(75) { self.variables(2).join(" ") } else { String::new() };
        let mut columns = if self.chance(85) { keys.clone() } else { String::new() };
        let names: Vec<String> = (0..self.random.u8(1..=2)).map(|_| self.fresh()).collect();
        for name in &names {
            let aggregate = self.aggregate();
            let is_computed_on = self.chance(12) && !aggregate.starts_with("GROUP_CONCAT");
            let rest =
                if is_computed_on { pick(&mut self.random, &[" + 1", " / 3", " > 1"]) } else { "" };
            columns += &format!(" ({aggregate}{rest} AS {name})");
        }
        let mut text = format!("SELECT {duplicates}{columns}{body}");
        if !keys.is_empty() {
            text += &format!(" GROUP BY {keys}");
        }
        if self.chance(20) {
            text +=
                pick(&mut self.random, &[" HAVING (COUNT(*) > 1)", " HAVING (SUM(?x + 0) > 2)"]);
        }
        if self.chance(25) {
            text += &format!(" ORDER BY DESC({}) {keys}{}", names[0], self.order_and_slice(0, 50));
        }
        self.used.extend(names);
        text
    }

    /// Draws ORDER BY and a slice. `ordered` and `sliced` are their chances in percent.
    fn order_and_slice(&mut self, ordered: u8, sliced: u8) -> String {
        let mut text = String::new();
        if self.chance(ordered) {
            text += " ORDER BY";
            for _ in 0..self.random.u8(1..=2) {
                let direction = pick(&mut self.random, &["ASC", "DESC"]);
                let kind = Kind::random(&mut self.random);
                text += &format!(" {direction}({})", self.operand(kind));
            }
        }
        if self.chance(sliced) {
            text += &match self.random.u8(..6) {
                0 => format!(" OFFSET {}", self.random.u8(1..3)),
                1 | 2 => format!(" LIMIT {} OFFSET {}", self.random.u8(..5), self.random.u8(1..3)),
                _ => format!(" LIMIT {}", self.random.u8(1..5)),
            };
        }
        text
    }
}
