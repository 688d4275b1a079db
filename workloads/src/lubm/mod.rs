//! The data of the Lehigh University Benchmark (Guo, Pan and Heflin, 2005).
//!
//! It equals the output of the official generator, UBA 1.7, triple for triple, without
//! that program's repeated triples and file headers.

mod campus;
mod department;
pub(crate) mod extension;
mod inference;
mod ontology;
mod random;

use std::io::{self, Write};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use campus::Campus;
use extension::Counts;
use optbench_store::Loader;
use rayon::prelude::*;

use crate::generation::{self, Generator, Parameter, Part, Plan, Values};

/// The official generator's degrees name this many universities, however many it generates.
const OFFICIAL_DEGREES: u32 = 1000;
const MAX_DEGREES: u64 = 10_000_000;
const MAX_NUMBER: u64 = (1 << 31) - 1;

pub(crate) const GENERATOR: Generator = Generator {
    name: "lubm",
    about: "The Lehigh University Benchmark, equal to the official generator's output",
    parameters: &[
        Parameter::size("universities", "Each has about 130,000 triples", MAX_NUMBER),
        Parameter::number("seed", "Another seed gives other data", 0, [0, MAX_NUMBER]),
        Parameter::number("start", "The number of the first university", 0, [0, MAX_NUMBER]),
        Parameter::number(
            "degrees",
            "Draw degrees among this many universities",
            OFFICIAL_DEGREES as u64,
            [1, MAX_DEGREES],
        ),
        Parameter::switch("inferred", "Add the triples that follow from the ontology"),
        Parameter::switch("extended", "Add the 50 predicates of the multi-query paper"),
    ],
    check: |values| Lubm::of(values).map(drop).map_err(|cause| format!("{cause}; correct that")),
    plan: |values| Box::new(Lubm::of(values).expect("the values were checked").plan()),
};

/// The parameters of a data set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lubm {
    universities: u32,
    seed: u32,
    start: u32,
    degrees: u32,
    inferred: bool,
    extended: bool,
}

#[derive(Debug, thiserror::Error)]
#[error(
    "LUBM needs at least one university, a seed and university numbers below 2^31, and `degrees` from 1 to {MAX_DEGREES}"
)]
pub struct OutOfRange;

impl Lubm {
    /// The universities numbered from `start`. Papers write LUBM(`universities`, `seed`).
    pub fn new(universities: u64, seed: u64, start: u64) -> Result<Self, OutOfRange> {
        let fits = universities >= 1
            && [universities, seed, start.saturating_add(universities - 1)]
                .iter()
                .all(|&n| n <= MAX_NUMBER);
        fits.then_some(Self {
            universities: universities as u32,
            seed: seed as u32,
            start: start as u32,
            degrees: OFFICIAL_DEGREES,
            inferred: false,
            extended: false,
        })
        .ok_or(OutOfRange)
    }

    fn of(values: &Values) -> Result<Self, OutOfRange> {
        let lubm = Self::new(values.get("universities"), values.get("seed"), values.get("start"))?
            .with_degrees(values.get("degrees"))?;
        Ok(lubm.with_inference(values.is_on("inferred")).with_extension(values.is_on("extended")))
    }

    /// Sets the number of universities that degrees are drawn from.
    /// With 100,000, the data is that of the BE-tree paper.
    pub fn with_degrees(self, universities: u64) -> Result<Self, OutOfRange> {
        match universities {
            degrees @ 1..=MAX_DEGREES => Ok(Self { degrees: degrees as u32, ..self }),
            _ => Err(OutOfRange),
        }
    }

    /// Whether to add what follows from the benchmark's ontology.
    pub fn with_inference(self, inferred: bool) -> Self {
        Self { inferred, ..self }
    }

    /// Whether people get the 50 further predicates of the multi-query paper.
    pub fn with_extension(self, extended: bool) -> Self {
        Self { extended, ..self }
    }

    /// For each university of extended data, the further triples of those before it.
    fn earlier_counts(&self) -> Vec<Counts> {
        let count = |number| {
            let mut campus = Campus::new(Part::default());
            department::generate_university(number, self.seed, self.degrees, &mut campus);
            extension::count(number, self.seed, &campus)
        };
        let each: Vec<Counts> =
            self.numbers().into_par_iter().filter(|_| self.extended).map(count).collect();
        let mut total = [0; extension::PREDICATES];
        each.iter()
            .map(|counts| {
                let sum = std::array::from_fn(|index| total[index] + counts[index]);
                std::mem::replace(&mut total, sum)
            })
            .collect()
    }

    fn numbers(&self) -> Range<u32> {
        self.start..self.start + self.universities
    }

    fn plan(&self) -> Universities {
        let is_named = (0..self.degrees).map(|_| AtomicBool::new(false)).collect();
        Universities { lubm: *self, is_named, earlier: self.earlier_counts() }
    }

    /// Writes N-Triples, university by university, and returns the number of triples.
    /// `progress` is called after each university.
    pub fn write(&self, out: &mut dyn Write, progress: &dyn Fn()) -> io::Result<u64> {
        generation::write(&self.plan(), 0..self.universities.into(), out, progress)
    }

    /// Hands the triples straight to a store's loader, on all threads.
    pub fn feed(
        &self,
        loader: &Loader,
        progress: &(dyn Fn() + Sync),
    ) -> Result<(), optbench_store::Error> {
        generation::feed(&self.plan(), 0..self.universities.into(), loader, progress)
    }
}

/// Each university is a part.
struct Universities {
    lubm: Lubm,
    /// Which universities some degree has named.
    is_named: Vec<AtomicBool>,
    earlier: Vec<Counts>,
}

impl Plan for Universities {
    fn parts(&self) -> u64 {
        self.lubm.universities.into()
    }

    fn make(&self, index: u64, part: &mut Part) {
        let Lubm { seed, start, degrees, inferred, .. } = self.lubm;
        let (number, mut campus) = (start + index as u32, Campus::new(std::mem::take(part)));
        department::generate_university(number, seed, degrees, &mut campus);
        for other in campus.foreign_universities() {
            self.is_named[other as usize].store(true, Ordering::Relaxed);
        }
        if inferred {
            inference::close(&mut campus);
        }
        if let Some(counts) = self.earlier.get(index as usize) {
            extension::add(number, seed, *counts, &mut campus);
        }
        *part = campus.part;
    }

    /// The types of the universities that only degrees mention.
    fn finish(&self, part: &mut Part) {
        let mut campus = Campus::new(std::mem::take(part));
        for (number, is_named) in (0..).zip(&self.is_named) {
            if is_named.load(Ordering::Relaxed) && !self.lubm.numbers().contains(&number) {
                campus.declare_university(number);
            }
        }
        if self.lubm.inferred {
            inference::close(&mut campus);
        }
        *part = campus.part;
    }
}
