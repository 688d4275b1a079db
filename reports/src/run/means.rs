//! One value for several queries, and the ratio of two such values, as a figure shows them.

use crate::figure::Datum;
use crate::results::{Cell, Estimate, Measure};
use crate::text::{Unit, duration};
use optbench_runs::Status;

pub(super) fn penalty_note(timeout_ns: f64) -> String {
    format!("A failure counts as {}, but an unsupported query never does.", duration(timeout_ns))
}

/// Returns the geometric mean, or the failed cell that prevents one. A failure counts as the time
/// limit if any query was answered. Returns `None` if there is no cell, or one lacks the measure.
pub(super) fn mean<'a>(
    cells: &[&'a Cell],
    measure: &Measure,
) -> Option<Result<Estimate, &'a Cell>> {
    let failures = || cells.iter().copied().filter(|cell| cell.status() != Status::Ok);
    let can_be_charged = measure.is_total_time() && failures().count() < cells.len();
    if let Some(failure) =
        failures().find(|cell| cell.is_declined()).or(failures().find(|_| !can_be_charged))
    {
        return Some(Err(failure));
    }
    let value = |cell: &&Cell| {
        if measure.is_total_time() { cell.penalised_time() } else { cell.estimate(measure) }
    };
    let values: Vec<Estimate> = cells.iter().map(value).collect::<Option<_>>()?;
    (!values.is_empty()).then(|| Ok(Estimate::mean(&values)))
}

pub(super) fn datum(x: f64, cells: &[&Cell], measure: &Measure) -> Option<Datum> {
    match (mean(cells, measure)?, cells) {
        (Ok(_), &[cell]) | (Err(cell), _) => Datum::of(x, cell, measure),
        (Ok(mean), _) => Some(Datum::of_estimate(x, &mean)),
    }
}

/// Divides the first side's mean by the second's. A failure is shown only for the side `subject`.
pub(super) fn ratio(
    x: f64,
    sides: [&[&Cell]; 2],
    subject: usize,
    measure: &Measure,
) -> Option<Datum> {
    let means = [mean(sides[0], measure)?, mean(sides[1], measure)?];
    match (&means, &means[subject]) {
        ([Ok(above), Ok(below)], _) if above.value > 0.0 && below.value > 0.0 => {
            Some(Datum::of_estimate(x, &above.over(below)))
        }
        (_, Err(failure)) => Datum::of(x, failure, measure),
        _ => Some(Datum::missing(x, "no baseline")),
    }
}

/// A time becomes a speed-up over the baseline's, and any other measure a multiple of it.
pub(super) fn against(
    x: f64,
    cells: &[&Cell],
    baseline: &[&Cell],
    measure: &Measure,
) -> Option<Datum> {
    match measure.unit() {
        Unit::Nanoseconds => ratio(x, [baseline, cells], 1, measure),
        _ => ratio(x, [cells, baseline], 0, measure),
    }
}
