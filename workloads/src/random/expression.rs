//! Random conditions, values and aggregates.

use super::query::{Fragment, Generator};
use super::{LITERALS, NODES, pick};

impl Generator {
    pub(super) fn condition(&mut self, depth: u8) -> String {
        let kinds = if depth == 0 {
            10
        } else if self.fragment < Fragment::Full {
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
                format!("{}EXISTS {}", pick(&mut self.random, &["", "NOT "]), self.plain_group())
            }
            _ => format!("EXISTS {{ {} FILTER({}) }}", self.bgp(), self.condition(0)),
        }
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

    pub(super) fn aggregate(&mut self) -> String {
        let variable = self.variable();
        match self.random.u8(..7) {
            0 | 1 => "COUNT(*)".to_owned(),
            2 => format!("COUNT({variable})"),
            3 => format!("COUNT(DISTINCT {variable})"),
            4 => format!(
                "SUM({}COALESCE({variable} + 0, 1))",
                pick(&mut self.random, &["", "DISTINCT "])
            ),
            5 => format!("SUM({variable})"),
            _ => format!(
                "{}(COALESCE(STR({variable}), \"\"))",
                pick(&mut self.random, &["MIN", "MAX"])
            ),
        }
    }
}
