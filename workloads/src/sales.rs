//! Orders of skewed people and items, with numbers, dates and texts.

use std::collections::BTreeSet;

use crate::generation::Piece::{Number, Text};
use crate::generation::{Calendar, Generator, Parameter, Part, Plan, Random, Term, Words};

pub(crate) const GENERATOR: Generator = Generator {
    name: "sales",
    about: "Skewed sales data, with numbers, dates and texts",
    parameters: &[
        Parameter::size("thousands", "Of orders, each with about eight triples", 1_000_000),
        Parameter::SEED,
    ],
    check: |_| Ok(()),
    plan: |values| {
        Box::new(Sales {
            thousands: values.get("thousands") as u32,
            seed: values.get("seed"),
            calendar: Calendar::new(),
            words: Words::new(WORDS, 7.0),
        })
    },
};

const NAMESPACE: &str = "http://example.org/";
const WORDS: u32 = 20_000;
/// The numbers of orders, people and items in one part.
const ORDERS: u32 = 1000;
const PEOPLE: u32 = 125;
const ITEMS: u32 = 50;

struct Sales {
    thousands: u32,
    seed: u64,
    calendar: Calendar,
    words: Words,
}

/// Half of the draws fall into the first eighth.
fn skewed(count: u32, random: &mut Random) -> u32 {
    (f64::from(count) * random.unit().powi(3)) as u32
}

fn node(part: &mut Part, kind: &str, number: u32) -> Term {
    part.term(&[Text("<"), Text(NAMESPACE), Text(kind), Number(number), Text(">")])
}

fn add(part: &mut Part, subject: Term, predicate: &str, object: impl FnOnce(&mut Part) -> Term) {
    let triple = [subject, part.iri(NAMESPACE, predicate), object(part)];
    part.triples.push(triple);
}

impl Sales {
    fn phrase(&self, most_words: u32, random: &mut Random) -> String {
        let words =
            (0..random.within(1..=most_words)).map(|_| self.words.get(skewed(WORDS, random)));
        words.collect::<Vec<_>>().join(" ")
    }

    fn order(&self, number: u32, part: &mut Part, random: &mut Random) {
        let order = node(part, "order", number);
        let class = [
            order,
            part.iri("http://www.w3.org/1999/02/22-rdf-syntax-ns#", "type"),
            node(part, "Order", skewed(5, random)),
        ];
        part.triples.push(class);
        add(part, order, "buyer", |part| {
            node(part, "person", skewed(self.thousands * PEOPLE, random))
        });
        add(part, order, "item", |part| node(part, "item", skewed(self.thousands * ITEMS, random)));
        let price = (4.0 + 1.2 * random.normal()).exp() % 100_000.0;
        add(part, order, "price", |part| part.typed(&format!("{price:.2}"), "decimal"));
        add(part, order, "units", |part| {
            part.typed(&(1 + skewed(200, random)).to_string(), "integer")
        });
        let day = self.calendar.day("2020-12-31") - skewed(7000, random);
        add(part, order, "day", |part| part.typed(self.calendar.date(day), "date"));
        if random.coin(0.6) {
            add(part, order, "note", |part| part.string(&self.phrase(9, random)));
        }
        if random.coin(0.1) {
            add(part, order, "replaces", |part| node(part, "order", random.below(number + 1)));
        }
    }

    fn person(&self, number: u32, part: &mut Part, random: &mut Random) {
        let person = node(part, "person", number);
        add(part, person, "name", |part| part.string(&self.phrase(3, random)));
        add(part, person, "town", |part| node(part, "town", skewed(900, random)));
        let followed: BTreeSet<u32> =
            (0..=skewed(12, random)).map(|_| skewed(self.thousands * PEOPLE, random)).collect();
        followed
            .into_iter()
            .for_each(|other| add(part, person, "follows", |part| node(part, "person", other)));
    }

    fn item(&self, number: u32, part: &mut Part, random: &mut Random) {
        let item = node(part, "item", number);
        for tag in ["\"@en", "\"@de"] {
            add(part, item, "label", |part| {
                part.term(&["\"", &self.phrase(4, random), tag].map(Text))
            });
        }
        add(part, item, "partOf", |part| node(part, "item", number / 3));
    }
}

impl Plan for Sales {
    fn parts(&self) -> u64 {
        self.thousands.into()
    }

    fn make(&self, number: u64, part: &mut Part) {
        let mut random = Random::at(self.seed, [0, number as u32]);
        let numbers = |count: u32| number as u32 * count..(number as u32 + 1) * count;
        numbers(ORDERS).for_each(|id| self.order(id, part, &mut random));
        numbers(PEOPLE).for_each(|id| self.person(id, part, &mut random));
        numbers(ITEMS).for_each(|id| self.item(id, part, &mut random));
    }
}
