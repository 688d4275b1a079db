//! Fits one of plotters' axes to some values, and labels its ticks in their unit.

use std::ops::Range;

use plotters::coord::combinators::{IntoLogRange, LogCoord};
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::{Cartesian2d, ChartContext, SVGBackend};

use super::canvas::{FONT_SIZE, text_width};
use super::data::Axis;
use crate::text::{Unit, compact, duration, printable};

/// A plot's area, with its two axes.
pub(super) type Frame<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Scale, Scale>>;

/// plotters tells linear from logarithmic axes by their types. This chooses at run time.
#[derive(Clone)]
pub(super) struct Scale {
    range: Range<f64>,
    is_logarithmic: bool,
    unit: Unit,
    ticks: Vec<f64>,
    /// Each tick has a label here. If this is empty, ticks are formatted in the unit.
    labels: Vec<String>,
}

impl Scale {
    /// A linear scale includes zero, and a logarithmic one whole decades.
    pub fn fit(axis: &Axis, values: &[f64], most_ticks: usize) -> Self {
        // Beyond these bounds, the ratio of the two ends overflows.
        let can_show =
            |value: &f64| value.abs() < 1e150 && (*value > 1e-150 || !axis.is_logarithmic);
        let shown = || values.iter().copied().filter(can_show);
        let least = shown().reduce(f64::min).unwrap_or(1.0);
        let most = shown().reduce(f64::max).unwrap_or(1.0);
        let most_ticks = most_ticks.max(3);
        let (range, mut ticks);
        if axis.is_logarithmic {
            let low = least.log10().floor();
            let high = most.log10().ceil().max(low + 1.0);
            // Without the slack, rounding can cost the tick at either end.
            range = 10f64.powf(low - 1e-9)..10f64.powf(high + 1e-9);
            ticks = LogCoord::from(range.clone().log_scale()).key_points(most_ticks);
        } else {
            let high = if most > 0.0 || least < 0.0 { most.max(0.0) } else { 1.0 };
            range = 1.05 * least.min(0.0)..1.05 * high;
            ticks = RangedCoordf64::from(range.clone()).key_points(most_ticks + 1);
            if axis.unit == Unit::Count && shown().all(|value| value.fract() == 0.0) {
                ticks.retain(|tick| (tick - tick.round()).abs() < 1e-6);
            }
        }
        Self {
            range,
            is_logarithmic: axis.is_logarithmic,
            unit: axis.unit,
            ticks,
            labels: Vec::new(),
        }
    }

    /// Makes a scale without ticks that has a slot around each whole number below `count`.
    pub fn categories(count: usize) -> Self {
        let range = -0.5..count as f64 - 0.5;
        Self {
            range,
            is_logarithmic: false,
            unit: Unit::Count,
            ticks: Vec::new(),
            labels: Vec::new(),
        }
    }

    /// Makes a scale that spans these sorted ticks. A tick is dropped if its label would touch the
    /// previous one.
    pub fn of_ticks(ticks: &[(f64, String)], is_logarithmic: bool, pixels: i32) -> Self {
        let [least, most] =
            [ticks.first(), ticks.last()].map(|end| end.map_or(1.0, |(tick, _)| *tick));
        let range = match is_logarithmic {
            true => least / (most / least).powf(0.08)..most * (most / least).powf(0.08),
            false if least == most => least - 1.0..most + 1.0,
            false => least - 0.1 * (most - least)..most + 0.1 * (most - least),
        };
        let mut scale = Self { range, is_logarithmic, ..Self::categories(0) };
        let mut taken_until = i32::MIN;
        for (tick, label) in ticks {
            let (at, half) = (scale.map(tick, (0, pixels)), text_width(label, FONT_SIZE) / 2 + 2);
            if at - half >= taken_until {
                scale.ticks.push(*tick);
                scale.labels.push(printable(label));
                taken_until = at + half;
            }
        }
        scale
    }

    /// An axis on which nothing was measured should show no numbers.
    pub fn remove_ticks(&mut self) {
        self.ticks.clear();
    }

    /// Leaves this share of the axis above `value`, such as for a bar's marks.
    pub fn leave_room_above(&mut self, value: f64, share: f64) {
        let Range { start, end } = self.range;
        let needed = if self.is_logarithmic {
            value * (end / start).powf(share)
        } else {
            value + share * (end - start)
        };
        if needed.is_finite() {
            self.range.end = end.max(needed);
        }
    }

    /// All ticks of an axis have one notation.
    pub fn label(&self, tick: f64) -> String {
        if let Some((_, label)) =
            self.ticks.iter().zip(&self.labels).find(|(known, _)| **known == tick)
        {
            return label.clone();
        }
        match self.unit {
            Unit::Nanoseconds if tick != 0.0 => {
                let text = duration(tick);
                let (number, unit) = text.split_once(' ').unwrap_or_default();
                format!("{} {unit}", number.parse::<f64>().unwrap_or_default())
            }
            Unit::Percent => format!("{}%", compact(tick)),
            _ if tick != 0.0 && self.ticks.iter().any(|tick| tick.abs() >= 0.999e12) => {
                format!("{tick:.1e}").replace(".0e", "e")
            }
            _ => compact(tick),
        }
    }
}

impl Ranged for Scale {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    /// A value beyond the range, such as zero on a logarithmic scale, lands on its end.
    fn map(&self, value: &f64, pixels: (i32, i32)) -> i32 {
        let value = value.max(self.range.start).min(self.range.end);
        if self.is_logarithmic {
            LogCoord::from(self.range().log_scale()).map(&value, pixels)
        } else {
            RangedCoordf64::from(self.range()).map(&value, pixels)
        }
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks.clone() }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis, values: &[f64]) -> String {
        let scale = Scale::fit(axis, values, 5);
        scale.ticks.iter().map(|&tick| scale.label(tick)).collect::<Vec<_>>().join(", ")
    }

    #[test]
    fn ticks_are_round_and_in_the_unit() {
        let time = Axis::log("", Unit::Nanoseconds);
        assert_eq!(labels(&time, &[3e5, 0.0, 2e7]), "100 µs, 1 ms, 10 ms, 100 ms");
        assert_eq!(labels(&Axis::linear("", Unit::Percent), &[-12.0, 61.0]), "0%, 20%, 40%, 60%");
    }

    #[test]
    fn counts_have_whole_ticks_in_one_notation() {
        let count = Axis::linear("", Unit::Count);
        assert_eq!(labels(&count, &[0.0]), "0, 1");
        assert_eq!(labels(&count, &[1.0, 2.0]), "0, 1, 2");
        assert_eq!(labels(&count, &[0.1, 2.0]), "0, 0.5, 1, 1.5, 2");
        assert_eq!(labels(&Axis::log("", Unit::Count), &[2e10, 5e12]), "1e10, 1e11, 1e12, 1e13");
    }

    #[test]
    fn any_values_give_an_axis() {
        let odd = [0.0, -1.0, 1e-200, 1e200, f64::MAX, f64::INFINITY, f64::NAN];
        for axis in [Axis::linear("", Unit::Count), Axis::log("", Unit::Count)] {
            for (a, b) in odd.iter().flat_map(|a| odd.map(|b| (*a, b))) {
                let scale = Scale::fit(&axis, &[a, b], 5);
                assert!(scale.ticks.len() < 20 && (0..=100).contains(&scale.map(&a, (0, 100))));
            }
        }
    }
}
