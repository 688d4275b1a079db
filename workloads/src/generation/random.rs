//! Random numbers that any thread can start anywhere.

use std::f64::consts::{LN_2, TAU};
use std::ops::RangeInclusive;

use xxhash_rust::xxh3::xxh3_64_with_seed;

pub(crate) struct Random(fastrand::Rng);

impl Random {
    /// The numbers for one thing, such as an entity. They are unrelated to those of any other `place`.
    pub fn at(seed: u64, place: [u32; 2]) -> Self {
        Self(fastrand::Rng::with_seed(hash(seed, place)))
    }

    /// Draws a number uniformly from [0, 1).
    pub fn unit(&mut self) -> f64 {
        (self.0.u64(..) >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn coin(&mut self, probability: f64) -> bool {
        self.unit() < probability
    }

    pub fn below(&mut self, count: u32) -> u32 {
        (self.unit() * f64::from(count)) as u32
    }

    pub fn within(&mut self, range: RangeInclusive<u32>) -> u32 {
        range.start() + self.below(range.end() - range.start() + 1)
    }

    /// Draws a number with mean 0 and deviation 1, by the Box-Muller transform.
    pub fn normal(&mut self) -> f64 {
        (-2.0 * (1.0 - self.unit()).ln()).sqrt() * (TAU * self.unit()).cos()
    }

    /// A position below `count`, where position k has the weight 1/(k+1). It needs no table: it
    /// draws under the curve 1/x, and rejects the excess.
    pub fn zipf(&mut self, count: u32) -> u32 {
        loop {
            let rank = (f64::from(count) + 1.0).powf(self.unit()).floor();
            if rank <= f64::from(count) && self.coin(LN_2 / (rank * rank.recip().ln_1p())) {
                return rank as u32 - 1;
            }
        }
    }
}

fn hash(seed: u64, [high, low]: [u32; 2]) -> u64 {
    xxh3_64_with_seed(&(u64::from(high) << 32 | u64::from(low)).to_le_bytes(), seed)
}

/// A shuffle of the numbers below `count` that takes no memory.
pub(crate) struct Permutation {
    key: u64,
    count: u32,
}

impl Permutation {
    pub fn new(count: u32, random: &mut Random) -> Self {
        Self { key: random.0.u64(..), count }
    }

    /// A Feistel network shuffles the numbers of an even width. It is applied until one is in range.
    pub fn get(&self, position: u32) -> u32 {
        let half = (self.count.ilog2() + 1).div_ceil(2);
        let mask = (1 << half) - 1;
        let mut number = position;
        loop {
            let (mut left, mut right) = (number >> half, number & mask);
            for round in 0..4 {
                (left, right) = (right, left ^ (hash(self.key, [round, right]) as u32 & mask));
            }
            number = left << half | right;
            if number < self.count {
                return number;
            }
        }
    }
}

/// Uniform draws for the members of a set, one from each equal slice of the range from 0 to 1.
///
/// Each member's chances are as with independent draws, but a coin of probability p comes up for almost
/// exactly that share of them. So no seed gives data of an unusual size.
pub(crate) struct Strata(Permutation);

impl Strata {
    pub fn new(members: u32, random: &mut Random) -> Self {
        Self(Permutation::new(members, random))
    }

    /// Draws a member's number from [0, 1). Members are numbered from 0.
    pub fn unit(&self, member: u32, random: &mut Random) -> f64 {
        let within = f64::from(random.below(1 << 16)) / f64::from(1 << 16);
        (f64::from(self.0.get(member)) + within) / f64::from(self.0.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_permutation_gives_each_number_once() {
        for count in [1, 2, 3, 64, 1000] {
            let permutation = Permutation::new(count, &mut Random::at(0, [0, count]));
            let mut numbers: Vec<u32> = (0..count).map(|number| permutation.get(number)).collect();
            assert!(count < 64 || !numbers.is_sorted());
            numbers.sort_unstable();
            assert!(numbers.into_iter().eq(0..count));
        }
    }

    #[test]
    fn zipf_gives_the_weights_one_a_half_and_a_third() {
        let (mut random, mut counts) = (Random::at(0, [0, 0]), [0u32; 3]);
        (0..110_000).for_each(|_| counts[random.zipf(3) as usize] += 1);
        for (count, expected) in counts.into_iter().zip([60_000, 30_000, 20_000]) {
            assert!(count.abs_diff(expected) < 600, "{counts:?}");
        }
    }
}
