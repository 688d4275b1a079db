//! Arithmetic on values that noise or a failure leave uncertain.
//!
//! Engines take turns, so their samples come in rounds. A ratio, a total or a mean is worked out for
//! each round, which cancels the machine's drift, and only the result gets an interval.

use super::caveats::Caveats;
use super::statistics::{geometric_mean, interval};
use optbench_runs::{Check, Status};

/// An interval may miss the true value with this probability.
pub(crate) const ERROR_RATE: f64 = 0.05;

/// Two processes of one engine differ by a few percent, however many samples they give. So each
/// sample is uncertain by this factor either way, and a ratio within 5% of 1 is always a tie.
const PROCESS_BIAS: f64 = 1.025;

/// Under this many rounds, whiskers show the whole range.
const FEWEST_ROUNDS_FOR_WHISKERS: usize = 6;
/// Times that are this factor apart are no tie, even if their samples are too few to order them.
const WIDEST_TIE: f64 = 1.5;

type Range = [f64; 2];

/// This says what a value shows, where a limit on time or memory stood in for a measurement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bound {
    Measured,
    /// The true value is greater.
    Lower,
    /// The true value is less.
    Upper,
    /// Limits pull both ways, so the value shows nothing.
    Neither,
}

impl Bound {
    fn reversed(self) -> Self {
        match self {
            Self::Lower => Self::Upper,
            Self::Upper => Self::Lower,
            other => other,
        }
    }

    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Measured, bound) | (bound, Self::Measured) => bound,
            _ if self == other => self,
            _ => Self::Neither,
        }
    }

    /// Returns what stands before the number.
    pub fn sign(self) -> &'static str {
        match self {
            Self::Lower => "> ",
            Self::Upper => "< ",
            Self::Measured | Self::Neither => "",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Bounds {
    /// The bounds are free of noise.
    Fixed(Range),
    ByRound(Vec<Range>),
}

/// An estimate is a value with bounds on the true value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Estimate {
    /// The value is computed from the medians.
    pub value: f64,
    pub bound: Bound,
    bounds: Bounds,
    pub status: Status,
    pub check: Check,
    pub caveats: Caveats,
}

impl Estimate {
    pub const UNKNOWN: Self = Self::at_least(f64::NAN, 0.0);

    pub const fn exactly(value: f64) -> Self {
        Self::within(value, [value, value])
    }

    pub const fn at_least(value: f64, low: f64) -> Self {
        Self::within(value, [low, f64::INFINITY])
    }

    /// Stands for a value that passed this limit, and is surely above `low`.
    pub fn beyond(limit: f64, low: f64) -> Self {
        Self { bound: Bound::Lower, ..Self::at_least(limit, low) }
    }

    const fn within(value: f64, range: Range) -> Self {
        Self {
            value,
            bound: Bound::Measured,
            bounds: Bounds::Fixed(range),
            status: Status::Ok,
            check: Check::Full,
            caveats: Caveats::NONE,
        }
    }

    /// Takes the samples in the order of their rounds.
    pub fn of_samples(median: f64, samples: impl Iterator<Item = f64>) -> Self {
        let rounds = samples.map(|sample| [sample / PROCESS_BIAS, sample * PROCESS_BIAS]);
        Self { bounds: Bounds::ByRound(rounds.collect()), ..Self::exactly(median) }
    }

    /// Sets the status and the check of the answers behind the estimate.
    pub fn resting_on(self, status: Status, check: Check) -> Self {
        Self { status, check, ..self }
    }

    pub fn with(self, caveats: Caveats) -> Self {
        Self { caveats, ..self }
    }

    /// Returns the number of rounds, or `None` if the estimate is free of noise.
    pub fn rounds(&self) -> Option<usize> {
        match &self.bounds {
            Bounds::Fixed(_) => None,
            Bounds::ByRound(rounds) => Some(rounds.len()),
        }
    }

    pub fn first_rounds(mut self, count: usize) -> Self {
        if let Bounds::ByRound(rounds) = &mut self.bounds {
            rounds.truncate(count);
        }
        self
    }

    /// The interval misses the true value with at most this probability. It always holds
    /// [`Self::value`].
    pub fn interval(&self, error_rate: f64) -> Range {
        let [low, high] = match &self.bounds {
            Bounds::Fixed(range) => *range,
            Bounds::ByRound(rounds) => [0, 1].map(|end| {
                interval(rounds.iter().map(|range| range[end]).collect(), error_rate)[end]
            }),
        };
        [low.min(self.value), high.max(self.value)]
    }

    /// Returns whether this is less than `other` beyond noise, corrected for that many comparisons.
    pub fn is_below(&self, other: &Self, comparisons: usize) -> bool {
        self.over(other).interval(ERROR_RATE / comparisons.max(1) as f64)[1] < 1.0
    }

    /// Returns the ends of a figure's whiskers: the interval, or the range of too few rounds.
    pub fn whiskers(&self) -> Option<Range> {
        let Bounds::ByRound(rounds) = &self.bounds else { return None };
        let ends = match rounds.len() {
            0 | 1 => return None,
            FEWEST_ROUNDS_FOR_WHISKERS.. => self.interval(ERROR_RATE),
            _ => rounds
                .iter()
                .map(|[low, high]| (low * high).sqrt())
                .fold([self.value; 2], |[least, most], value| [least.min(value), most.max(value)]),
        };
        (0.0 < ends[0] && ends[0] < ends[1] && ends[1].is_finite()).then_some(ends)
    }

    /// Whether a ratio whose interval includes 1 is a tie, rather than one that lacks samples.
    pub fn is_close_to_one(&self) -> bool {
        self.rounds().is_none_or(|rounds| rounds > 1)
            && self.value.max(1.0 / self.value) < WIDEST_TIE
    }

    /// Whether this time is the least of `all`, or ties with that.
    pub fn is_among_least(&self, all: &[Self]) -> bool {
        // Any of the others could have been the least by luck.
        all.iter().min_by(|a, b| a.value.total_cmp(&b.value)).is_some_and(|least| {
            !least.is_below(self, all.len() - 1) && self.over(least).is_close_to_one()
        })
    }

    /// Divides by `below`. Neither value may be negative.
    pub fn over(&self, below: &Self) -> Self {
        let quotient = |a: f64, b: f64, otherwise| {
            Some(a / b).filter(|ratio| !ratio.is_nan()).unwrap_or(otherwise)
        };
        let ratio = self.combine(below, self.value / below.value, |a, b| {
            [quotient(a[0], b[1], 0.0), quotient(a[1], b[0], f64::INFINITY)]
        });
        Self { bound: self.bound.and(below.bound.reversed()), ..ratio }
    }

    pub fn minus(&self, other: &Self) -> Self {
        let difference =
            self.combine(other, self.value - other.value, |a, b| [a[0] - b[1], a[1] - b[0]]);
        Self { bound: self.bound.and(other.bound.reversed()), ..difference }
    }

    pub fn total(all: &[Self]) -> Self {
        all.iter().fold(Self::exactly(0.0), |sum, next| {
            sum.combine(next, sum.value + next.value, |a, b| [a[0] + b[0], a[1] + b[1]])
        })
    }

    /// Returns the arithmetic mean.
    pub fn average(all: &[Self]) -> Self {
        Self::total(all).over(&Self::exactly(all.len() as f64))
    }

    /// Returns the geometric mean.
    pub fn mean(all: &[Self]) -> Self {
        let value = geometric_mean(all.iter().map(|one| one.value)).unwrap_or(f64::NAN);
        let share = 1.0 / all.len() as f64;
        all.iter().fold(Self::exactly(1.0), |mean, next| {
            mean.combine(next, value, |a, b| [0, 1].map(|end| a[end] * b[end].powf(share)))
        })
    }

    /// Only the rounds that both have are kept.
    fn combine(&self, other: &Self, value: f64, ends: impl Fn(Range, Range) -> Range) -> Self {
        let at = |bounds: &Bounds, round: usize| match bounds {
            Bounds::Fixed(range) => *range,
            Bounds::ByRound(rounds) => rounds[round],
        };
        let in_round = |round| ends(at(&self.bounds, round), at(&other.bounds, round));
        let bounds = match self.rounds().into_iter().chain(other.rounds()).min() {
            Some(rounds) => Bounds::ByRound((0..rounds).map(in_round).collect()),
            None => Bounds::Fixed(in_round(0)),
        };
        // The first failure gives the status, but a dispute takes precedence.
        let status = match (self.status, other.status) {
            (Status::Ok, status) | (_, status @ Status::Disputed) | (status, _) => status,
        };
        Self {
            value,
            bound: self.bound.and(other.bound),
            bounds,
            status,
            check: self.check.max(other.check),
            caveats: self.caveats.and(other.caveats),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn timed(samples: &[f64]) -> Estimate {
        Estimate::of_samples(samples[samples.len() / 2], samples.iter().copied())
    }

    #[test]
    fn drift_that_hits_both_engines_cancels() {
        let (quick, slow) = (timed(&[10.0, 20.0, 40.0]), timed(&[12.0, 24.0, 48.0]));
        assert!(quick.is_below(&slow, 1) && !slow.is_below(&quick, 1));
        assert!(!quick.is_below(&timed(&[48.0, 24.0, 12.0]), 1));
    }

    #[test]
    fn a_few_percent_are_a_tie_however_steady() {
        assert!(!timed(&[100.0; 50]).is_below(&timed(&[104.0; 50]), 1));
        assert!(timed(&[100.0; 50]).is_below(&timed(&[106.0; 50]), 1));
    }

    #[test]
    fn one_sample_bounds_nothing() {
        assert!(!timed(&[1.0]).is_below(&timed(&[1000.0]), 1));
    }

    #[test]
    fn the_whiskers_of_few_rounds_are_their_range_however_wide() {
        let rounded = |samples| timed(samples).whiskers().map(|ends| ends.map(f64::round));
        assert_eq!(rounded(&[152.0, 211.0]), Some([152.0, 211.0]));
        assert_eq!(rounded(&[1.0, 30.0, 900.0]), Some([1.0, 900.0]));
    }

    #[test]
    fn totals_weigh_slow_queries_and_means_do_not() {
        let [old, new] = [[1.0, 100.0], [4.0, 25.0]].map(|times| times.map(Estimate::exactly));
        assert_eq!(Estimate::total(&new).over(&Estimate::total(&old)).value, 29.0 / 101.0);
        let [low, high] = Estimate::mean(&new).over(&Estimate::mean(&old)).interval(ERROR_RATE);
        assert!((low - 1.0).abs() < 1e-9 && (high - 1.0).abs() < 1e-9);
    }
}
