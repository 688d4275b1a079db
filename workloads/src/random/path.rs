//! Random property paths.

use super::query::Generator;
use super::{PREDICATES, pick};

impl Generator {
    pub(super) fn path_pattern(&mut self) -> String {
        self.triples_left -= 2;
        let [subject, object] = [(); 2].map(|()| match self.random.u8(..20) {
            0 => ":absent".to_owned(),
            1..5 => self.constant().to_owned(),
            _ => self.variable(),
        });
        let depth = self.random.u8(1..=3);
        format!("{subject} {} {object} .", self.path(depth))
    }

    fn path(&mut self, depth: u8) -> String {
        let [one, other] = [(); 2].map(|()| pick(&mut self.random, &PREDICATES));
        match self.random.u8(..if depth == 0 { 8 } else { 30 }) {
            0 => format!("!{one}"),
            1 => format!("!({one}|^{other})"),
            2..8 => one.to_owned(),
            8..11 => format!("^({})", self.path(depth - 1)),
            11..15 => format!("({})/({})", self.path(depth - 1), self.path(depth - 1)),
            15..19 => format!("({})|({})", self.path(depth - 1), self.path(depth - 1)),
            _ => format!("({}){}", self.path(depth - 1), pick(&mut self.random, &["*", "+", "?"])),
        }
    }
}
