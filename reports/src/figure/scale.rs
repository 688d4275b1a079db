//! Axes: their ranges, ticks and labels.

use serde::{Deserialize, Serialize};

use crate::text::{compact, duration};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Unit {
    #[default]
    Count,
    Nanoseconds,
    Percent,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Axis {
    pub label: String,
    pub unit: Unit,
    pub is_logarithmic: bool,
}

impl Axis {
    pub fn linear(label: &str, unit: Unit) -> Self {
        Self { label: label.to_owned(), unit, is_logarithmic: false }
    }

    pub fn log(label: &str, unit: Unit) -> Self {
        Self { label: label.to_owned(), unit, is_logarithmic: true }
    }

    pub(super) fn title(&self) -> String {
        if self.is_logarithmic { format!("{} (log)", self.label) } else { self.label.clone() }
    }

    pub(super) fn tick_label(&self, value: f64) -> String {
        match self.unit {
            Unit::Nanoseconds if value != 0.0 => {
                let text = duration(value);
                let (number, unit) = text.split_once(' ').unwrap_or_default();
                format!("{} {unit}", number.parse::<f64>().unwrap_or_default())
            }
            Unit::Percent => format!("{}%", compact(value)),
            _ => compact(value),
        }
    }
}

/// An axis fitted to some values.
pub(super) struct Scale {
    is_logarithmic: bool,
    /// The ends, as logarithms if the axis is logarithmic.
    low: f64,
    high: f64,
    pub ticks: Vec<f64>,
}

impl Scale {
    /// A linear scale includes zero. There are at most `most_ticks` steps.
    pub fn fit(axis: &Axis, values: impl Iterator<Item = f64>, most_ticks: f64) -> Self {
        let values =
            values.filter(|value| value.is_finite() && (*value > 0.0 || !axis.is_logarithmic));
        let range = values.fold(None, |range: Option<(f64, f64)>, value| {
            Some(range.map_or((value, value), |(a, b)| (a.min(value), b.max(value))))
        });
        let (least, most) = range.unwrap_or((1.0, 1.0));
        let (low, high, step) = if axis.is_logarithmic {
            let (low, high) = (least.log10().floor(), most.log10().ceil());
            (low, high.max(low + 1.0), ((high - low) / most_ticks).ceil().max(1.0))
        } else {
            let (least, most) =
                (least.min(0.0), if most > 0.0 || least < 0.0 { most.max(0.0) } else { 1.0 });
            let rough = (most - least) / most_ticks;
            let decade = 10f64.powf(rough.log10().floor());
            let step = [1.0, 2.0, 2.5, 5.0, 10.0]
                .map(|factor| factor * decade)
                .into_iter()
                .find(|&step| step >= rough)
                .unwrap_or(rough);
            ((least / step).floor() * step, (most / step - 1e-9).ceil() * step, step)
        };
        let ticks =
            (0..=((high - low) / step + 1e-9) as u32).map(|index| low + f64::from(index) * step);
        let ticks =
            ticks.map(|tick| if axis.is_logarithmic { 10f64.powf(tick) } else { tick }).collect();
        Self { is_logarithmic: axis.is_logarithmic, low, high, ticks }
    }

    /// From 0 at the low end to 1 at the high one.
    pub fn share(&self, value: f64) -> f64 {
        let value = if self.is_logarithmic { value.max(f64::MIN_POSITIVE).log10() } else { value };
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis, values: &[f64]) -> Vec<String> {
        Scale::fit(axis, values.iter().copied(), 4.0)
            .ticks
            .iter()
            .map(|&tick| axis.tick_label(tick))
            .collect()
    }

    #[test]
    fn ticks_are_round_and_cover_the_values() {
        assert_eq!(
            labels(&Axis::log("", Unit::Nanoseconds), &[3e5, 0.0, 2e7]),
            ["100 µs", "1 ms", "10 ms", "100 ms"]
        );
        assert_eq!(
            labels(&Axis::linear("", Unit::Percent), &[-12.0, 61.0]),
            ["-20%", "0%", "20%", "40%", "60%", "80%"]
        );
        assert_eq!(
            labels(&Axis::linear("", Unit::Count), &[0.0]),
            ["0", "0.25", "0.5", "0.75", "1"]
        );
    }
}
