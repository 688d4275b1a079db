//! Medians, their intervals, and comparisons that respect them.

use polars::prelude::{ChunkQuantile, ChunkSort, Float64Chunked, NewChunkedArray};

/// A median, with an interval that holds the true median at least 95 times in 100.
/// Under six samples no such interval exists, and it is their whole range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Median {
    pub value: f64,
    pub low: f64,
    pub high: f64,
    pub samples: usize,
}

impl Median {
    pub fn of(samples: impl Iterator<Item = f64>) -> Option<Self> {
        let samples = Float64Chunked::from_iter_values("samples".into(), samples);
        let sorted: Vec<f64> = samples.sort(false).iter().flatten().collect();
        let outside = samples_outside_interval(sorted.len());
        Some(Self {
            value: samples.median()?,
            low: *sorted.get(outside)?,
            high: sorted[sorted.len() - 1 - outside],
            samples: sorted.len(),
        })
    }

    /// Whether the difference lies within the noise. One sample shows no noise, so it
    /// cannot show a difference beyond it either.
    pub fn ties(&self, other: &Self) -> bool {
        self.samples < 2 || other.samples < 2 || self.low <= other.high && other.low <= self.high
    }
}

/// How many samples at each end can be left out. The number of samples below the true
/// median is binomial, whatever their distribution.
fn samples_outside_interval(count: usize) -> usize {
    let mut log_probability = -(count as f64) * std::f64::consts::LN_2;
    let mut tail = 0.0;
    for below in 0..count {
        tail += log_probability.exp();
        if tail > 0.025 {
            return below.saturating_sub(1);
        }
        log_probability += ((count - below) as f64 / (below + 1) as f64).ln();
    }
    0
}

pub(crate) fn geometric_mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0), |(sum, count), value| (sum + value.ln(), count + 1));
    (count > 0).then(|| (sum / f64::from(count)).exp())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn timing(samples: &[f64]) -> Median {
        Median::of(samples.iter().copied()).unwrap()
    }

    #[test]
    fn intervals_use_the_ranks_of_the_binomial_tables() {
        // The tables give the ranks 1, 1, 2, 6 and 40.
        assert_eq!([5, 6, 9, 20, 100].map(samples_outside_interval), [0, 0, 1, 5, 39]);
        let nine = timing(&[9.0, 1.0, 8.0, 2.0, 7.0, 3.0, 6.0, 4.0, 5.0]);
        assert_eq!((nine.low, nine.value, nine.high), (2.0, 5.0, 8.0));
    }

    #[test]
    fn overlapping_intervals_tie() {
        assert!(timing(&[1.0, 2.0, 5.0]).ties(&timing(&[4.0, 8.0, 9.0])));
        assert!(!timing(&[1.0, 2.0, 3.0]).ties(&timing(&[4.0, 8.0, 9.0])));
    }
}
