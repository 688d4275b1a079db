//! The median of one measure, and the interval by which two are compared.

use polars::prelude::{ChunkQuantile, ChunkSort, Float64Chunked, NewChunkedArray};
use statrs::distribution::{ContinuousCDF, StudentsT};

/// The share of the rounds at each end that an interval sets aside, since a busy moment can make a
/// sample several times too long.
const TRIMMED: f64 = 0.15;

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

/// Tukey and McLaughlin's interval for the trimmed mean, which is Student's under seven values. It is
/// taken on the logarithms where they exist, since noise scales with a time.
pub(super) fn interval(mut values: Vec<f64>, error_rate: f64) -> [f64; 2] {
    let floor = if values.iter().any(|&value| value < 0.0) { f64::NEG_INFINITY } else { 0.0 };
    let (count, cut) = (values.len(), (TRIMMED * values.len() as f64) as usize);
    let kept = (count - 2 * cut) as f64;
    let student = StudentsT::new(0.0, 1.0, kept - 1.0);
    let (Ok(student), true) = (student, values.iter().all(|value| value.is_finite())) else {
        // Without values, nothing shows their sign either.
        return [if values.is_empty() { f64::NEG_INFINITY } else { floor }, f64::INFINITY];
    };
    let is_logarithmic = values.iter().all(|&value| value > 0.0);
    if is_logarithmic {
        for value in &mut values {
            *value = value.ln();
        }
    }
    values.sort_by(f64::total_cmp);
    let centre = values[cut..count - cut].iter().sum::<f64>() / kept;
    let winsorised =
        || values.iter().map(|value| value.clamp(values[cut], values[count - 1 - cut]));
    let mean = winsorised().sum::<f64>() / count as f64;
    let squares: f64 = winsorised().map(|value| (value - mean).powi(2)).sum();
    let standard_error = (squares / (kept * (kept - 1.0))).sqrt();
    let reach = student.inverse_cdf(1.0 - error_rate / 2.0) * standard_error;
    [centre - reach, centre + reach]
        .map(|end| if is_logarithmic { end.exp() } else { end.max(floor) })
}

/// The least of the sorted values that at least this share of them does not exceed.
pub(crate) fn quantile(sorted: &[f64], share: f64) -> Option<f64> {
    let rank = (share * sorted.len() as f64 - 1e-9).ceil() as usize;
    sorted.get(rank.max(1) - 1).copied()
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
    fn an_interval_of_few_values_is_students() {
        // The mean is 1 and its standard error 1/√2. The tables give 2.776 for four degrees of freedom.
        let [low, high] = interval(vec![-1.0, 0.0, 1.0, 2.0, 3.0], 0.05);
        assert!((high - 1.0 - 2.776 / 2f64.sqrt()).abs() < 1e-3 && (low + high - 2.0).abs() < 1e-9);
    }

    #[test]
    fn one_stray_value_in_ten_does_not_widen_an_interval() {
        let with =
            |stray| interval(vec![9.0, 10.0, 11.0, 9.5, 10.5, 10.0, 9.0, 11.0, 10.0, stray], 0.05);
        assert_eq!(with(1000.0), with(11.0));
    }
}
