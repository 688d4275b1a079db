//! The data of the Waterloo SPARQL Diversity Test Suite (Aluç, Hartig, Özsu and Daudjee, 2014).
//!
//! It equals the official generator's output in distribution, and not triple for triple.

mod links;
mod model;

use links::{BLOCK, Links, rows_of};
use model::{ASSOCIATIONS, ENTITIES, GROUPS, Kind, Literal, NAMESPACES};

use crate::generation::Piece::{Number, Text};
use crate::generation::{Calendar, Generator, Parameter, Part, Plan, Random, Term, Words};

pub(crate) const GENERATOR: Generator = Generator {
    name: "watdiv",
    about: "The Waterloo SPARQL Diversity Test Suite, equal to the official data in distribution",
    parameters: &[
        Parameter::size("scale", "Each unit has about 109,000 triples", 100_000),
        Parameter::SEED,
    ],
    check: |_| Ok(()),
    plan: |values| Box::new(WatDiv::new(values.get("seed"), values.get("scale") as u32)),
};

struct WatDiv {
    seed: u64,
    scale: u32,
    links: Links,
    words: Words,
    names: Words,
    calendar: Calendar,
}

impl WatDiv {
    fn new(seed: u64, scale: u32) -> Self {
        let (words, names) = (Words::new(104_334, 8.4), Words::new(1780, 6.0));
        Self {
            seed,
            scale,
            links: Links::new(seed, scale),
            words,
            names,
            calendar: Calendar::new(),
        }
    }

    fn blocks(&self, kind: Kind) -> u32 {
        kind.count(self.scale).div_ceil(BLOCK)
    }

    fn make_block(&self, kind: Kind, block: u32, part: &mut Part) {
        let numbers = block * BLOCK..kind.count(self.scale).min((block + 1) * BLOCK);
        let start = iri_start(kind);
        let subjects: Vec<(u32, Term)> =
            numbers.map(|number| (number, entity(part, &start, number))).collect();
        self.add_attributes(kind, &subjects, part);
        self.add_associations(kind, block, &subjects, part);
    }

    fn add_attributes(&self, kind: Kind, subjects: &[(u32, Term)], part: &mut Part) {
        let groups = (ASSOCIATIONS.len() as u32..).zip(GROUPS);
        for (row, group) in groups.filter(|(_, group)| group.subjects.kind == kind) {
            let attributes = group.attributes.iter();
            let attributes: Vec<_> =
                attributes.map(|&(name, literal)| (predicate(part, name), literal)).collect();
            for &(number, subject) in subjects {
                let mut random = Random::at(self.seed, [row, number]);
                if self.links.covers(
                    row as usize,
                    (group.subjects, group.probability),
                    number,
                    &mut random,
                ) {
                    for &(predicate, literal) in &attributes {
                        let object = self.literal(literal, &mut random, part);
                        part.triples.push([subject, predicate, object]);
                    }
                }
            }
        }
    }

    fn literal(&self, literal: Literal, random: &mut Random, part: &mut Part) -> Term {
        match literal {
            Literal::Text => part.string(&self.words.text(1..=25, random)),
            Literal::Name => part.string(&self.names.one(random).to_uppercase()),
            Literal::Integer(least, most, spread) => {
                let number = least + (spread.draw(random) * f64::from(most - least)).round() as u32;
                part.term(&[Text("\""), Number(number), Text("\"")])
            }
            Literal::Date(first, end) => {
                let [first, end] = [first, end].map(|date| self.calendar.day(date));
                part.string(self.calendar.date(first + random.below(end - first)))
            }
        }
    }

    /// The associations of one predicate are drawn together, since two may give the same triple.
    fn add_associations(&self, kind: Kind, block: u32, subjects: &[(u32, Term)], part: &mut Part) {
        let mut rows: Vec<_> = rows_of(kind)
            .map(|(row, association)| (row, association, self.links.dealt(row, block)))
            .collect();
        rows.sort_by_key(|(_, association, _)| association.predicate);
        let mut objects = Vec::new();
        for rows in rows.chunk_by_mut(|a, b| a.1.predicate == b.1.predicate) {
            let predicate = predicate(part, rows[0].1.predicate);
            let start = iri_start(rows[0].1.objects.kind);
            for &(number, subject) in subjects {
                for (row, _, dealt) in rows.iter_mut() {
                    self.links.objects(*row, number, dealt, &mut |object| objects.push(object));
                }
                objects.sort_unstable();
                objects.dedup();
                for object in objects.drain(..) {
                    let object = entity(part, &start, object);
                    part.triples.push([subject, predicate, object]);
                }
            }
        }
    }
}

impl Plan for WatDiv {
    fn parts(&self) -> u64 {
        Kind::SUBJECTS.iter().map(|&kind| u64::from(self.blocks(kind))).sum()
    }

    fn make(&self, number: u64, part: &mut Part) {
        let mut block = number as u32;
        for kind in Kind::SUBJECTS {
            match block.checked_sub(self.blocks(kind)) {
                Some(later) => block = later,
                None => return self.make_block(kind, block, part),
            }
        }
    }
}

fn iri_start(kind: Kind) -> String {
    format!("<{ENTITIES}{kind:?}")
}

fn entity(part: &mut Part, iri_start: &str, number: u32) -> Term {
    part.term(&[Text(iri_start), Number(number), Text(">")])
}

fn predicate(part: &mut Part, prefixed: &str) -> Term {
    let (prefix, name) = prefixed.split_once(':').expect("the model's names have a prefix");
    let namespace = NAMESPACES.iter().find(|(known, _)| *known == prefix);
    part.iri(namespace.expect("the model declares its prefixes").1, name)
}
