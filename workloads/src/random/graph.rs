//! Tiny random data sets.

use std::fmt::Write;

use super::literals::Kind;
use super::{GRAPHS, LITERALS, NODES, PREDICATES, PREFIX, pick};

/// A data set of up to 30 quads between a few nodes, and up to 20 with awkward literals, as TriG.
pub fn graph(seed: u64) -> String {
    let random = &mut fastrand::Rng::with_seed(seed);
    let mut text = format!("{PREFIX}\n");
    for _ in 0..random.usize(6..=30) {
        let mut node = |literal_share: u8| match random.u8(..100) {
            0..4 => "_:n",
            // Predicates are also nodes, which an engine with several id spaces can confuse.
            4..8 => pick(random, &PREDICATES),
            share if share < 8 + literal_share => pick(random, &LITERALS),
            _ => pick(random, &NODES),
        };
        let (subject, object) = (node(0), node(20));
        let triple = format!("{subject} {} {object}", pick(random, &PREDICATES));
        let _ = match random.u8(..6) {
            0 => writeln!(text, "{} {{ {triple} }}", pick(random, &GRAPHS)),
            _ => writeln!(text, "{triple} ."),
        };
    }
    for _ in 0..random.usize(8..=20) {
        let kind = Kind::random(random);
        let subject = if random.u8(..25) == 0 { "_:m" } else { pick(random, &NODES) };
        // Now and then a kind's predicate has another kind, or the literal an ordinary predicate.
        let predicate = match random.u8(..12) {
            0 => Kind::random(random).predicate(),
            1 => pick(random, &PREDICATES),
            _ => kind.predicate(),
        };
        let _ = writeln!(text, "{subject} {predicate} {} .", kind.literal(random));
    }
    text
}
