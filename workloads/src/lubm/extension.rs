//! The 50 further predicates of the multi-query paper (Le et al., ICDE 2012, Section V).
//!
//! The paper's text lacks their distribution. Here each person gets each predicate independently,
//! with a probability that rises geometrically from 2.5% for the first to 100% for the last.
//! As in the paper, a triple's object is the number of earlier triples with its predicate.

use super::campus::Campus;
use super::ontology::Word;
use super::random::Random;
use crate::generation::{Piece, Term};

pub(crate) const PREDICATES: usize = 50;
pub(crate) const NAMESPACE: &str = "http://example.org/lubm-extension#";
/// The number of people for each triple of extended data.
const PEOPLE_PER_TRIPLE: f64 = 0.039;

/// How many triples each predicate has.
pub(super) type Counts = [u32; PREDICATES];

fn probability(predicate: usize) -> f64 {
    0.025f64.powf(1.0 - predicate as f64 / (PREDICATES - 1) as f64)
}

/// About the share of all triples that have this predicate, numbered from 0.
pub(crate) fn selectivity(predicate: usize) -> f64 {
    probability(predicate) * PEOPLE_PER_TRIPLE
}

/// Each person of a university with each predicate that they get.
fn draws(university: u32, seed: u32, campus: &Campus) -> Vec<(Term, usize)> {
    // No university has this number, so the stream is not the one that made the people.
    let mut random = Random::for_university(university ^ 1 << 31, seed);
    let millionths: [u32; PREDICATES] =
        std::array::from_fn(|predicate| (1e6 * probability(predicate)).round() as u32);
    let people = campus.triples.iter().filter(|triple| triple[1] == Word::emailAddress as Term);
    let all = people.flat_map(|triple| (0..PREDICATES).map(|predicate| (triple[0], predicate)));
    all.filter(|&(_, predicate)| random.below(1_000_000) < millionths[predicate]).collect()
}

pub(super) fn count(university: u32, seed: u32, campus: &Campus) -> Counts {
    let mut counts = [0; PREDICATES];
    draws(university, seed, campus).into_iter().for_each(|(_, predicate)| counts[predicate] += 1);
    counts
}

/// `next` has the triples of the earlier universities.
pub(super) fn add(university: u32, seed: u32, mut next: Counts, campus: &mut Campus) {
    let draws = draws(university, seed, campus);
    let predicates: [Term; PREDICATES] = std::array::from_fn(|index| {
        campus.term(&[
            Piece::Text("<"),
            Piece::Text(NAMESPACE),
            Piece::Text("P"),
            Piece::Number(index as u32 + 1),
            Piece::Text(">"),
        ])
    });
    for (person, predicate) in draws {
        let object = campus.term(&[
            Piece::Text("\""),
            Piece::Number(next[predicate]),
            Piece::Text("\"^^<http://www.w3.org/2001/XMLSchema#integer>"),
        ]);
        next[predicate] += 1;
        campus.triples.push([person, predicates[predicate], object]);
    }
}
