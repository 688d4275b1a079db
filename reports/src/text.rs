//! Numbers and names as people read them.

pub use optbench_runs::file_stem;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Unit {
    #[default]
    Count,
    Nanoseconds,
    Percent,
}

/// Formats three significant digits, or all the digits before the point if there are more.
pub(crate) fn significant(value: f64) -> String {
    let decimals = match value.abs() {
        99.95.. | 0.0 => 0,
        9.995.. => 1,
        0.9995.. => 2,
        small => (2.0 - small.log10().floor()) as usize,
    };
    format!("{value:.decimals$}")
}

pub fn duration(nanoseconds: f64) -> String {
    let units = [(1e9, "s"), (1e6, "ms"), (1e3, "µs")];
    let (scale, unit) =
        units.into_iter().find(|(scale, _)| nanoseconds >= scale * 0.9995).unwrap_or((1.0, "ns"));
    format!("{} {unit}", significant(nanoseconds / scale))
}

pub fn bytes(count: u64) -> String {
    bytesize::ByteSize(count).display().si().to_string()
}

pub fn count(number: u64) -> String {
    let digits = number.to_string().into_bytes();
    digits.rchunks(3).rev().map(String::from_utf8_lossy).collect::<Vec<_>>().join(",")
}

/// Formats a counter, in scientific notation if it is too large to write out.
pub(crate) fn quantity(value: f64) -> String {
    match value {
        1e12.. => format!("{value:.2e}"),
        0.0.. if value.fract() == 0.0 => count(value as u64),
        _ => significant(value),
    }
}

/// Formats a round number briefly for an axis, such as 20k.
pub(crate) fn compact(value: f64) -> String {
    let (scale, suffix) = [(1e9, "G"), (1e6, "M"), (1e3, "k")]
        .into_iter()
        .find(|(scale, _)| value.abs() >= *scale)
        .unwrap_or((1.0, ""));
    format!("{}{suffix}", (value / scale * 1e9).round() / 1e9 + 0.0)
}

pub fn ratio(value: f64) -> String {
    if value >= 1000.0 {
        format!("{}×", count(value.round() as u64))
    } else if 0.0 < value && value < 1e-5 {
        format!("{value:.1e}×")
    } else {
        format!("{}×", significant(value))
    }
}

/// Replaces the characters that XML, and so SVG, has no way to write.
pub(crate) fn printable(text: &str) -> String {
    text.replace(
        |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'),
        " ",
    )
}

pub(crate) fn shorten(text: &str, most: usize) -> String {
    if text.chars().count() <= most {
        text.to_owned()
    } else {
        text.chars().take(most - 1).chain(['…']).collect()
    }
}

/// Keeps both ends of a name, since like names often differ only in their last characters.
pub(crate) fn shorten_middle(text: &str, most: usize) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    if characters.len() > most {
        characters.splice(most / 2..characters.len() - (most - 1) / 2, ['…']);
    }
    characters.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_three_digits() {
        assert_eq!(
            [999.0, 1234.0, 999_900.0, 45.6e9].map(duration),
            ["999 ns", "1.23 µs", "1.00 ms", "45.6 s"]
        );
        assert_eq!([0.004567, 2.0, 12345.6].map(ratio), ["0.00457×", "2.00×", "12,346×"]);
    }

    #[test]
    fn long_names_stay_apart() {
        let [a, b] = ["a", "b"].map(|middle| file_stem(&format!("{0}{middle}{0}", "x".repeat(70))));
        assert!(a != b && a.len() == 60 && file_stem(&a) == a);
    }

    #[test]
    fn a_shortened_label_keeps_its_end() {
        assert_eq!(shorten_middle("min_selectivity=0.1", 10), "min_s…=0.1");
    }

    #[test]
    fn a_name_cannot_leave_its_folder() {
        assert_eq!(file_stem("../a/b:c"), "a-b-c");
    }
}
