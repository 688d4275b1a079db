//! Arithmetic on values that noise or a failure leave uncertain.

use super::statistics::geometric_mean;
use crate::folder::{Check, Status};

/// A value, and the bounds within which the true one lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Estimate {
    pub value: f64,
    pub low: f64,
    pub high: f64,
    pub status: Status,
    pub check: Check,
}

impl Estimate {
    pub const UNKNOWN: Self = Self { low: 0.0, high: f64::INFINITY, ..Self::exactly(f64::NAN) };

    pub const fn exactly(value: f64) -> Self {
        Self { value, low: value, high: value, status: Status::Ok, check: Check::Full }
    }

    pub fn over(self, below: Self) -> Self {
        let quotient = |a: f64, b: f64, otherwise| {
            Some(a / b).filter(|ratio| !ratio.is_nan()).unwrap_or(otherwise)
        };
        Self {
            value: self.value / below.value,
            low: quotient(self.low, below.high, 0.0),
            high: quotient(self.high, below.low, f64::INFINITY),
            status: status_of(&[self, below]),
            check: self.check.max(below.check),
        }
    }

    /// The geometric mean.
    pub fn mean(all: &[Self]) -> Self {
        let mean = |of: fn(&Self) -> f64| geometric_mean(all.iter().map(of)).unwrap_or(f64::NAN);
        Self {
            value: mean(|one| one.value),
            low: mean(|one| one.low),
            high: mean(|one| one.high),
            status: status_of(all),
            check: all.iter().map(|one| one.check).max().unwrap_or_default(),
        }
    }
}

/// The first failure, unless a dispute would hide behind it.
fn status_of(parts: &[Estimate]) -> Status {
    if parts.iter().any(|part| part.status == Status::Disputed) {
        return Status::Disputed;
    }
    parts.iter().map(|part| part.status).find(|&status| status != Status::Ok).unwrap_or_default()
}
