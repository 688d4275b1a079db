//! A graph that is unlike the benchmarks': hubs, thousands of predicates and long literals.

use std::collections::BTreeSet;

use crate::generation::Piece::{Number, Text};
use crate::generation::{Generator, Parameter, Part, Plan, Random};

pub(crate) const GENERATOR: Generator = Generator {
    name: "skewed",
    about: "A graph with hubs, 3,000 predicates and long literals",
    parameters: &[
        Parameter::size("thousands", "Of nodes, each with about ten triples", 1_000_000),
        Parameter::SEED,
    ],
    check: |_| Ok(()),
    plan: |values| {
        Box::new(Skewed { nodes: 1000 * values.get("thousands") as u32, seed: values.get("seed") })
    },
};

const PREDICATES: u32 = 3000;
const MEAN_DEGREE: f64 = 10.0;
/// A prime, which keeps the nodes that many triples lead to apart from those that many start at.
const STRIDE: u64 = 7919;

struct Skewed {
    nodes: u32,
    seed: u64,
}

impl Plan for Skewed {
    fn parts(&self) -> u64 {
        u64::from(self.nodes / 1000)
    }

    /// Subjects, predicates and objects follow Zipf's law, with the exponents 0.5, 1 and 0.9.
    fn make(&self, number: u64, part: &mut Part) {
        let (mut random, nodes) =
            (Random::at(self.seed, [0, number as u32]), f64::from(self.nodes));
        let node = |part: &mut Part, number| {
            part.term(&[Text("<http://example.org/node/"), Number(number), Text(">")])
        };
        for subject in (1000 * number as u32..).take(1000) {
            let degree =
                MEAN_DEGREE / 2.0 * (nodes / f64::from(subject + 1)).sqrt() + random.unit();
            let edge = |_| {
                let rank = (1.0 + random.unit() * (nodes.powf(0.1) - 1.0)).powi(10) as u32;
                (random.zipf(PREDICATES), rank - 1)
            };
            let edges: BTreeSet<(u32, u32)> = (0..degree as u32).map(edge).collect();
            let subject = node(part, subject);
            for (predicate, value) in edges {
                let object = match predicate % 7 {
                    3 => part
                        .string(&format!("{value} {}", "lorem ipsum ".repeat(value as usize % 60))),
                    5 => part.typed(&value.to_string(), "integer"),
                    _ => node(part, (u64::from(value) * STRIDE % u64::from(self.nodes)) as u32),
                };
                let predicate =
                    part.term(&[Text("<http://example.org/p"), Number(predicate), Text(">")]);
                part.triples.push([subject, predicate, object]);
            }
        }
    }
}
