//! Random data sets, as TriG with one statement on each line.

use std::fmt::Write;

use fastrand::Rng;

use super::literals::Kind;
use super::{Fragment, GRAPHS, LITERALS, Language, NODES, PREDICATES, PREFIX, SIZE, pick};

/// With this many nodes, the keys of one predicate fill more than a chunk of 2,048 rows.
const LARGE_NODES: usize = 2600;
/// A node with 256 neighbours is a hub to the native engines.
const HUB_DEGREE: usize = 300;

/// A data set of a few dozen statements between a few nodes.
pub fn graph(seed: u64) -> String {
    Language::whole().small_graph(seed)
}

impl Language {
    pub fn small_graph(&self, seed: u64) -> String {
        let random = &mut Rng::with_seed(seed);
        let mut triples = Vec::new();
        for _ in 0..random.usize(8..=26) {
            let mut node = |literal_share: u8| match random.u8(..100) {
                0..4 => "_:n",
                // Predicates are also nodes, which an engine with several id spaces can confuse.
                4..8 => pick(random, &PREDICATES),
                share if share < 8 + literal_share => pick(random, &LITERALS),
                _ => pick(random, &NODES),
            };
            let (subject, object) = (node(0), node(20));
            triples.push(format!("{subject} {} {object}", pick(random, &PREDICATES)));
        }
        for _ in 0..random.usize(3..=7) {
            triples.push(format!("{} {SIZE} {}", pick(random, &NODES), random.u8(..5)));
        }
        for _ in (0..random.usize(8..=20)).filter(|_| self.has(Fragment::Literals)) {
            let kind = Kind::random(random);
            let subject = if random.u8(..25) == 0 { "_:m" } else { pick(random, &NODES) };
            // Now and then a kind's predicate has another kind, or the literal an ordinary predicate.
            let predicate = match random.u8(..12) {
                0 => Kind::random(random).predicate(),
                1 => pick(random, &PREDICATES),
                _ => kind.predicate(),
            };
            let literal = kind.literal(random, self.has(Fragment::Extensions));
            triples.push(format!("{subject} {predicate} {literal}"));
        }
        self.in_graphs(&triples, [45, 25], random)
    }

    /// A data set of about 15,000 statements with the same vocabulary, in which `:a` and `:b` are hubs.
    pub fn large_graph(&self, seed: u64) -> String {
        let random = &mut Rng::with_seed(seed);
        let name =
            |index: usize| NODES.get(index).map_or(format!(":n{index}"), |&name| name.into());
        let mut triples = Vec::new();
        for index in 0..LARGE_NODES {
            // Mostly near neighbours make short cycles, and give a node's edges common ends.
            let other = |random: &mut Rng| match random.u8(..3) {
                0 => name(random.usize(..LARGE_NODES)),
                _ => name(index / 4 * 4 + random.usize(..4)),
            };
            let subject = name(index);
            for (predicate, percent) in [(":p", 100), (":p", 35), (":q", 95), (":r", 20)] {
                if index < NODES.len() || random.u8(..100) < percent {
                    triples.push(format!("{subject} {predicate} {}", other(random)));
                }
            }
            // The greatest sizes are rare, and the least ones tie.
            triples.push(format!("{subject} {SIZE} {}", random.u32(..50) * random.u32(..50)));
            if self.has(Fragment::Literals) {
                let kind = Kind::random(random);
                let literal = kind.literal(random, self.has(Fragment::Extensions));
                let statement = format!("{subject} {} {literal}", kind.predicate());
                triples.extend((random.u8(..4) == 0).then_some(statement));
            }
        }
        for _ in 0..HUB_DEGREE {
            let [from, to] = [(); 2].map(|()| name(random.usize(..LARGE_NODES)));
            triples.extend([format!("{from} :p :a"), format!(":b :q {to}")]);
        }
        self.in_graphs(&triples, [50, 8], random)
    }

    /// Puts most triples into the default graph, and these percentages of them into the named ones.
    fn in_graphs(&self, triples: &[String], percentages: [u8; 2], random: &mut Rng) -> String {
        let mut text = format!("{PREFIX}\n");
        for triple in triples {
            let mut is_named = false;
            for (name, percent) in GRAPHS.into_iter().zip(percentages) {
                // The standard leaves open whether graphs that FROM merges share their blank nodes.
                if self.has(Fragment::Graphs)
                    && !triple.contains("_:")
                    && random.u8(..100) < percent
                {
                    is_named = true;
                    let _ = writeln!(text, "{name} {{ {triple} }}");
                }
            }
            if !is_named || random.u8(..8) > 0 {
                let _ = writeln!(text, "{triple} .");
            }
        }
        text
    }
}
