//! The data of the Lehigh University Benchmark (Guo, Pan and Heflin, 2005).
//!
//! It equals the output of the official generator, UBA 1.7, triple for triple, without
//! that program's repeated triples and file headers.

mod department;
pub(crate) mod extension;
mod inference;
mod ontology;
mod part;
mod random;

use std::io::{self, Write};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use extension::Counts;
use optbench_store::Loader;
use part::Part;
use rayon::prelude::*;

/// The official generator's degrees name this many universities, however many it generates.
const OFFICIAL_DEGREES: u32 = 1000;
const MAX_DEGREES: u64 = 10_000_000;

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

/// Which universities some degree has named.
type Named = [AtomicBool];

impl Lubm {
    /// The universities numbered from `start`. Papers write LUBM(`universities`, `seed`).
    pub fn new(universities: u64, seed: u64, start: u64) -> Result<Self, OutOfRange> {
        let fits = universities >= 1
            && [universities, seed, start.saturating_add(universities - 1)]
                .iter()
                .all(|&n| n < 1 << 31);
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

    /// Among how many universities degrees are drawn. `None` is the official 1,000. With 100,000,
    /// the data is that of the BE-tree paper.
    pub fn with_degrees(self, universities: Option<u64>) -> Result<Self, OutOfRange> {
        match universities.unwrap_or(OFFICIAL_DEGREES.into()) {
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
        let count = |part: &mut Part, number| {
            part.clear();
            department::generate_university(number, self.seed, self.degrees, part);
            extension::count(number, self.seed, part)
        };
        let each: Vec<Counts> = self
            .numbers()
            .into_par_iter()
            .filter(|_| self.extended)
            .map_init(Part::default, count)
            .collect();
        let mut total = [0; extension::PREDICATES];
        each.iter()
            .map(|counts| {
                let sum = std::array::from_fn(|index| total[index] + counts[index]);
                std::mem::replace(&mut total, sum)
            })
            .collect()
    }

    pub fn universities(&self) -> u32 {
        self.universities
    }

    fn numbers(&self) -> Range<u32> {
        self.start..self.start + self.universities
    }

    fn none_named(&self) -> Box<Named> {
        (0..self.degrees).map(|_| AtomicBool::new(false)).collect()
    }

    fn university(&self, number: u32, named: &Named, earlier: &[Counts], part: &mut Part) {
        part.clear();
        department::generate_university(number, self.seed, self.degrees, part);
        part.foreign_universities()
            .for_each(|other| named[other as usize].store(true, Ordering::Relaxed));
        if self.inferred {
            inference::close(part);
        }
        if let Some(counts) = earlier.get((number - self.start) as usize) {
            extension::add(number, self.seed, *counts, part);
        }
    }

    /// The types of the universities that only degrees mention.
    fn outsiders(&self, named: &Named) -> Part {
        let mut part = Part::default();
        part.clear();
        for number in (0..self.degrees).filter(|number| !self.numbers().contains(number)) {
            if named[number as usize].load(Ordering::Relaxed) {
                part.declare_university(number);
            }
        }
        if self.inferred {
            inference::close(&mut part);
        }
        part
    }

    /// Writes N-Triples, university by university, and returns the number of triples.
    /// `progress` is called after each university.
    pub fn write(&self, out: &mut dyn Write, progress: &dyn Fn()) -> io::Result<u64> {
        let named = self.none_named();
        let mut slots: Vec<(Part, Vec<u8>)> =
            (0..rayon::current_num_threads()).map(|_| Default::default()).collect();
        let (mut triples, earlier) = (0, self.earlier_counts());
        for first in self.numbers().step_by(slots.len()) {
            let count = slots.len().min((self.numbers().end - first) as usize);
            slots[..count].par_iter_mut().enumerate().for_each(|(offset, (part, text))| {
                self.university(first + offset as u32, &named, &earlier, part);
                part.write(text);
            });
            for (part, text) in &slots[..count] {
                out.write_all(text)?;
                triples += part.triples.len() as u64;
                progress();
            }
        }
        let (outsiders, text) = (self.outsiders(&named), &mut slots[0].1);
        outsiders.write(text);
        out.write_all(text)?;
        Ok(triples + outsiders.triples.len() as u64)
    }

    /// Hands the triples straight to a store's loader, on all threads.
    pub fn feed(
        &self,
        loader: &Loader,
        progress: &(dyn Fn() + Sync),
    ) -> Result<(), optbench_store::Error> {
        let named = self.none_named();
        let (next, earlier) = (AtomicU32::new(self.start), self.earlier_counts());
        let outcomes = rayon::broadcast(|_| {
            let (mut batch, mut part) = (loader.batch(), Part::default());
            loop {
                let number = next.fetch_add(1, Ordering::Relaxed);
                if !self.numbers().contains(&number) {
                    return batch.finish();
                }
                self.university(number, &named, &earlier, &mut part);
                part.feed(&mut batch);
                batch.flush_if_full()?;
                progress();
            }
        });
        outcomes.into_iter().collect::<Result<(), _>>()?;
        let mut batch = loader.batch();
        self.outsiders(&named).feed(&mut batch);
        batch.finish()
    }
}

/// `lubm:13`, followed by any parameter that differs from its default.
impl std::fmt::Display for Lubm {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "lubm:{}", self.universities)?;
        for (key, value, default) in [
            ("seed", self.seed, 0),
            ("start", self.start, 0),
            ("degrees", self.degrees, OFFICIAL_DEGREES),
        ] {
            if value != default {
                write!(f, ",{key}={value}")?;
            }
        }
        [(",inferred", self.inferred), (",extended", self.extended)]
            .iter()
            .filter(|(_, is_set)| *is_set)
            .try_for_each(|(word, _)| f.write_str(word))
    }
}
