//! BSBM's distributions, and the runs in which owners take their entities.

use std::ops::Range;

use crate::generation::Random;

/// What random numbers are drawn for.
#[derive(Clone, Copy)]
pub(super) enum Stream {
    Features,
    Type,
    Feature,
    Profiles,
    Producers,
    Producer,
    Vendors,
    Vendor,
    Sites,
    Reviewers,
    Site,
}

impl Stream {
    pub fn at(self, seed: u64, number: u32) -> Random {
        Random::at(seed, [self as u32, number])
    }
}

/// From 1 to `most`, by a normal distribution around `mean` that is cut to the range from 0 to `limit`.
pub(super) fn bell(random: &mut Random, mean: f64, limit: f64, most: u32) -> u32 {
    loop {
        let value = mean + random.normal();
        if (0.0..limit).contains(&value) {
            return (f64::from(most) * value / limit) as u32 + 1;
        }
    }
}

/// Draws a size that is at least 1, and about `mean` on average.
pub(super) fn size(random: &mut Random, mean: u32) -> u32 {
    loop {
        let value = 3.0 + random.normal();
        if value >= 0.0 {
            return (f64::from(mean) * value / 3.0) as u32 + 1;
        }
    }
}

/// A country's code, and its language.
pub(super) fn country(random: &mut Random) -> (&'static str, &'static str) {
    match random.below(20) {
        0..8 => ("US", "en"),
        8 | 9 => ("GB", "en"),
        10 | 11 => ("JP", "ja"),
        12 | 13 => ("CN", "zh"),
        14 => ("DE", "de"),
        15 => ("FR", "fr"),
        16 => ("ES", "es"),
        17 => ("RU", "ru"),
        18 => ("KR", "ko"),
        _ => ("AT", "de"),
    }
}

/// Consecutive runs of entities, each with an owner. Both are numbered from 1.
pub(super) struct Runs {
    /// The last entity of each owner, after a 0.
    ends: Vec<u32>,
}

impl Runs {
    pub fn of_lengths(lengths: impl Iterator<Item = u32>) -> Self {
        let ends = lengths.scan(0, |end, length| {
            *end += length;
            Some(*end)
        });
        Self { ends: [0].into_iter().chain(ends).collect() }
    }

    /// Owners take entities until there are `total`. The last run is cut short.
    pub fn until(total: u32, mut length: impl FnMut() -> u32) -> Self {
        let mut left = total;
        Self::of_lengths(std::iter::from_fn(|| {
            let taken = (left > 0).then(|| length().min(left))?;
            left -= taken;
            Some(taken)
        }))
    }

    pub fn owners(&self) -> u32 {
        self.ends.len() as u32 - 1
    }

    pub fn of(&self, owner: u32) -> Range<u32> {
        self.ends[owner as usize - 1] + 1..self.ends[owner as usize] + 1
    }

    pub fn owner(&self, entity: u32) -> u32 {
        self.ends.partition_point(|&end| end < entity) as u32
    }
}
