//! Random conditions, values and aggregates.

use super::literals::Kind;
use super::query::{Generator, Level};
use super::{LITERALS, NODES, pick};

impl Generator {
    pub(super) fn condition(&mut self, depth: u8) -> String {
        if self.level == Level::Typed && self.chance(60) {
            return self.typed_condition(depth.min(1));
        }
        let kinds = if depth == 0 {
            10
        } else if self.level < Level::Full {
            14
        } else {
            18
        };
        let variable = self.variable();
        match self.random.u8(..kinds) {
            0 => format!("BOUND({variable})"),
            1 | 2 => format!("!BOUND({variable})"),
            3..6 => format!(
                "{variable} {} {}",
                pick(&mut self.random, &["=", "!=", "!="]),
                self.value(0)
            ),
            6 => format!("sameTerm({variable}, {})", self.value(0)),
            7 => format!(
                "{variable} {} {}",
                pick(&mut self.random, &["<", "<=", ">", ">="]),
                pick(&mut self.random, &LITERALS[..5])
            ),
            8 => format!(
                "{}({variable})",
                pick(&mut self.random, &["isIRI", "isLiteral", "!isBlank", "isNumeric"])
            ),
            9 => match self.random.u8(..4) {
                0 => format!("{variable} IN ({}, {})", self.constant(), self.constant()),
                1 => format!("{variable} NOT IN ({})", pick(&mut self.random, &NODES)),
                2 => format!("REGEX(STR({variable}), \"[abx]$\")"),
                _ => format!("STRSTARTS({variable}, \"x\")"),
            },
            10 => format!("!({})", self.condition(depth - 1)),
            11 | 12 => {
                format!("({}) || ({})", self.condition(depth - 1), self.condition(depth - 1))
            }
            13 => format!("({}) && ({})", self.condition(depth - 1), self.condition(depth - 1)),
            14..17 => {
                format!("{}EXISTS {}", pick(&mut self.random, &["", "NOT "]), self.group(depth - 1))
            }
            _ => format!("EXISTS {{ {} FILTER({}) }}", self.bgp(), self.condition(0)),
        }
    }

    pub(super) fn condition_on(&mut self, variables: &[String], may_compute: bool) -> String {
        self.used = variables.to_vec();
        if !may_compute || self.chance(50) {
            return self.condition(1);
        }
        let kinds = variables.iter().map(|name| (name.clone(), Kind::random(&mut self.random)));
        self.typed = kinds.collect();
        self.typed_condition(1)
    }

    /// An expression, and a new variable for it.
    pub(super) fn named_value(&mut self) -> (String, String) {
        let kind = (self.level == Level::Typed).then(|| Kind::random(&mut self.random));
        let value = match kind {
            Some(_) if self.chance(25) => self.typed_condition(1),
            Some(kind) => self.typed_value(kind, 2),
            None => self.value(1),
        };
        let name = self.fresh();
        self.used.push(name.clone());
        self.typed.extend(kind.map(|kind| (name.clone(), kind)));
        (value, name)
    }

    pub(super) fn value(&mut self, depth: u8) -> String {
        match self.random.u8(..if depth == 0 { 3 } else { 9 }) {
            0 | 1 => self.variable(),
            2 => self.constant().to_owned(),
            3 => format!("({} + 1) * 2", self.variable()),
            4 => format!("COALESCE({}, {})", self.variable(), self.value(0)),
            5 => format!("IF({}, {}, {})", self.condition(0), self.value(0), self.value(0)),
            6 => format!(
                "{}({})",
                pick(&mut self.random, &["STR", "LANG", "STRLEN", "UCASE", "ABS"]),
                self.variable()
            ),
            7 => format!("3 - ({} - 1)", self.variable()),
            _ => format!("CONCAT({}, \"y\")", self.variable()),
        }
    }

    /// What a sort key or an aggregate reads: mostly a variable.
    pub(super) fn operand(&mut self, kind: Kind) -> String {
        match (self.level == Level::Typed && self.chance(80), self.chance(75)) {
            (true, true) => self.typed_value(kind, 0),
            (true, false) => self.typed_value(kind, 1),
            (false, true) => self.variable(),
            (false, false) => self.value(1),
        }
    }

    pub(super) fn aggregate(&mut self) -> String {
        let distinct = pick(&mut self.random, &["", "", "", "DISTINCT "]);
        let any_kind = Kind::random(&mut self.random);
        let (function, kind) = match self.random.u8(..12) {
            0 | 1 => return format!("COUNT({distinct}*)"),
            2 => ("COUNT", any_kind),
            3 => return format!("SUM({distinct}COALESCE({} + 0, 1))", self.variable()),
            4 | 5 => ("SUM", Kind::Number),
            6 => ("AVG", Kind::Number),
            7 => ("MIN", any_kind),
            8 => ("MAX", any_kind),
            9 => ("SAMPLE", any_kind),
            10 => ("GROUP_CONCAT", Kind::String),
            _ => {
                let separator = pick(&mut self.random, &["", "x", ", "]);
                let operand = self.operand(any_kind);
                return format!("GROUP_CONCAT({distinct}{operand}; SEPARATOR = '{separator}')");
            }
        };
        format!("{function}({distinct}{})", self.operand(kind))
    }
}
