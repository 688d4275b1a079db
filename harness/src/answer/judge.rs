//! Judges an answer against one that is taken to be right.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::time::Duration;

use super::blank_nodes::{self, masked};
use super::condense::Row;
use super::criteria::Window;
use super::order::{compare, compare_terms};
use super::{Answer, Criteria};
use crate::worker::Worker;

#[derive(Clone, Debug)]
pub enum Verdict {
    /// With what was established.
    Right(&'static str),
    Wrong(Difference),
    /// With the reason why a difference proves nothing.
    Undecided(&'static str),
}

#[derive(Clone, Debug, Default)]
pub struct Difference {
    pub summary: String,
    pub missing: Vec<Row>,
    pub extra: Vec<Row>,
    is_spelling: bool,
}

impl Verdict {
    /// Forgives another spelling of the same numbers and dates.
    pub fn by_value(self) -> Self {
        match self {
            Self::Wrong(Difference { is_spelling: true, .. }) => {
                Self::Right("the bag of rows, with numbers and dates by value")
            }
            other => other,
        }
    }
}

impl Difference {
    fn new(summary: impl Into<String>) -> Self {
        Self { summary: summary.into(), ..Self::default() }
    }

    fn between(actual: &Answer, expected: &Answer) -> Self {
        let mut difference = Self::new(match (actual.rows, expected.rows) {
            (got, wanted) if got == wanted => format!("{got} rows, as expected, but other ones"),
            (got, wanted) => format!("{got} rows instead of {wanted}"),
        });
        if let Some((actual, expected)) = actual.kept.as_ref().zip(expected.kept.as_ref()) {
            let mut surplus: BTreeMap<Row, isize> = BTreeMap::new();
            actual.iter().for_each(|row| *surplus.entry(masked(row)).or_default() += 1);
            expected.iter().for_each(|row| *surplus.entry(masked(row)).or_default() -= 1);
            for (row, count) in surplus {
                let side = if count < 0 { &mut difference.missing } else { &mut difference.extra };
                side.extend(std::iter::repeat_n(row, count.unsigned_abs()));
            }
            if difference.missing.is_empty() && difference.extra.is_empty() {
                difference.summary = "the rows share their blank nodes differently".to_owned();
            }
        }
        difference
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 8;
        f.write_str(&self.summary)?;
        for (label, rows) in [("missing", &self.missing), ("extra", &self.extra)] {
            for row in rows.iter().take(SHOWN) {
                let cells: Vec<String> =
                    row.iter().map(|(name, text)| format!("?{name}={text}")).collect();
                write!(
                    f,
                    "\n  {label}: {}",
                    if cells.is_empty() {
                        "a row that binds nothing".to_owned()
                    } else {
                        cells.join(" ")
                    }
                )?;
            }
            if rows.len() > SHOWN {
                write!(f, "\n  {label}: {} more", rows.len() - SHOWN)?;
            }
        }
        Ok(())
    }
}

impl Criteria {
    /// Whether all right answers have the same number of rows.
    pub fn fixes_rows(&self) -> bool {
        self.open_choice.is_none() && !self.window.as_ref().is_some_and(|window| window.reduced)
    }

    /// As [`Self::judge`], where `source` is the engine that gave `expected`.
    pub fn judge_with(
        &self,
        actual: &Answer,
        expected: &Answer,
        source: &mut Worker,
        timeout: Duration,
    ) -> Verdict {
        self.judge(actual, expected, |window| {
            source.answer([(&window.witness, &window.reading)], timeout).ok()?.answers.pop()
        })
    }

    /// `witness` runs the window's witness on the source of `expected`, if that is possible.
    pub fn judge(
        &self,
        actual: &Answer,
        expected: &Answer,
        witness: impl FnOnce(&Window) -> Option<Answer>,
    ) -> Verdict {
        if let Some(row) = actual.misplaced_row {
            return Verdict::Wrong(Difference::new(format!(
                "row {row} sorts before the row above it"
            )));
        }
        let relabelled = || {
            actual
                .kept
                .as_ref()
                .zip(expected.kept.as_ref())
                .is_some_and(|(a, b)| blank_nodes::differ(a, b))
        };
        let same_bag =
            actual.rows == expected.rows && actual.digest == expected.digest && !relabelled();
        let whole_bag = match (self.reading.ignored.is_empty(), self.reading.order.is_empty()) {
            (false, _) => "the bag of rows, without the columns that may differ",
            (true, true) => "the bag of rows",
            (true, false) => "the bag of rows and their order",
        };
        let verdict = match &self.window {
            Some(window) if !same_bag || window.hides_keys => {
                let rows =
                    actual.kept.as_ref().and_then(|actual| Some((actual, witness(window)?.kept?)));
                match rows {
                    Some((rows, witnessed)) => window.judge(rows, &witnessed),
                    None if same_bag => Verdict::Right("the bag of rows, but not their order"),
                    None if window.reduced => Verdict::Undecided("REDUCED may drop any duplicates"),
                    None if actual.rows == expected.rows
                        && (window.offset > 0 || window.limit.is_some()) =>
                    {
                        Verdict::Right(
                            "only the number of rows, as the unsliced answer was out of reach",
                        )
                    }
                    None => Verdict::Wrong(Difference::between(actual, expected)),
                }
            }
            _ if same_bag => Verdict::Right(whole_bag),
            _ => Verdict::Wrong(Difference::between(actual, expected)),
        };
        match (verdict, self.open_choice) {
            (Verdict::Wrong(_), Some(reason)) => Verdict::Undecided(reason),
            (Verdict::Wrong(difference), _) if actual.differs_only_in_spelling(expected) => {
                let summary = "only the spelling of numbers or dates differs, which a suite with `verify: values` accepts";
                Verdict::Wrong(Difference {
                    summary: summary.into(),
                    is_spelling: true,
                    ..difference
                })
            }
            (verdict, _) => verdict,
        }
    }
}

impl Window {
    /// Checks that each row is one that may stand at its position.
    fn judge(&self, actual: &[Row], witnessed: &[Row]) -> Verdict {
        let key = |row: &Row, name: &str| {
            row.iter()
                .find(|(known, _)| known == name)
                .map(|(_, text)| text.clone())
                .unwrap_or_default()
        };
        let keys: Vec<Vec<String>> = witnessed
            .iter()
            .map(|row| self.keys.iter().map(|column| key(row, &column.name)).collect())
            .collect();
        let ranks = if self.reduced { vec![0; keys.len()] } else { self.tie_ranks(&keys) };
        let mut seen = BTreeSet::new();
        let mut places: Vec<(usize, Row)> = Vec::new();
        for (row, rank) in witnessed.iter().zip(ranks) {
            let own: Row = row
                .iter()
                .filter(|(name, _)| self.keys.iter().all(|key| key.name != *name))
                .cloned()
                .collect();
            if seen.insert(own.clone()) || !self.distinct {
                places.push((rank, masked(&own)));
            }
        }

        let sliced =
            |rows: usize| rows.saturating_sub(self.offset).min(self.limit.unwrap_or(usize::MAX));
        let (least, most) =
            (sliced(if self.reduced { seen.len() } else { places.len() }), sliced(places.len()));
        if !(least..=most).contains(&actual.len()) {
            return Verdict::Wrong(Difference::new(format!(
                "{} rows instead of {most}",
                actual.len()
            )));
        }
        let mut available: BTreeMap<(usize, &Row), usize> = BTreeMap::new();
        places.iter().for_each(|(rank, row)| *available.entry((*rank, row)).or_default() += 1);
        let actual: Vec<Row> = actual.iter().map(masked).collect();
        for (position, (row, (rank, expected))) in
            actual.iter().zip(places.iter().skip(self.offset)).enumerate()
        {
            match available.get_mut(&(*rank, row)) {
                Some(left @ 1..) => *left -= 1,
                _ => {
                    let summary = format!("row {} may not stand at its position", position + 1);
                    return Verdict::Wrong(Difference {
                        missing: vec![expected.clone()],
                        extra: vec![row.clone()],
                        ..Difference::new(summary)
                    });
                }
            }
        }
        if self.reduced && self.offset == 0 && self.limit.is_none() {
            let present: BTreeSet<&Row> = actual.iter().collect();
            if let Some((_, lost)) = places.iter().find(|(_, row)| !present.contains(row)) {
                return Verdict::Wrong(Difference {
                    missing: vec![lost.clone()],
                    ..Difference::new("REDUCED dropped every copy of a row")
                });
            }
        }
        Verdict::Right("each row, against those that may stand at its position")
    }

    /// Numbers the stretches of sorted `keys` within which rows may come in any order.
    fn tie_ranks(&self, keys: &[Vec<String>]) -> Vec<usize> {
        let mut ends_stretch: Vec<bool> = keys
            .windows(2)
            .map(|pair| compare(&pair[0], &pair[1], &self.keys) == Some(Ordering::Less))
            .collect();
        // Literals of kinds without an order between them can interleave, so one such pair
        // ties all the literals around it. The same holds for blank nodes.
        for (index, pair) in keys.windows(2).enumerate() {
            let Some(column) =
                (0..self.keys.len()).find(|&column| pair[0][column] != pair[1][column])
            else {
                continue;
            };
            if compare_terms(pair[0][column].as_bytes(), pair[1][column].as_bytes()).is_some() {
                continue;
            }
            let is_alike = |row: &&Vec<String>| {
                row[..column] == pair[0][..column]
                    && row[column].chars().next() == pair[0][column].chars().next()
            };
            let before = keys[..index].iter().rev().take_while(is_alike).count();
            let after = keys[index + 1..].iter().take_while(is_alike).count();
            ends_stretch[index - before..index + after].fill(false);
        }
        let later = ends_stretch.into_iter().scan(0, |rank, ends| {
            *rank += usize::from(ends);
            Some(*rank)
        });
        [0].into_iter().chain(later).collect()
    }
}

#[cfg(test)]
mod tests {
    use optbench_algebra::Algebra;
    use optbench_api::{Sink, term};

    use super::*;
    use crate::answer::{Condenser, Reading};

    /// Rows are separated by `;` and cells by spaces. Digits are integers.
    fn answer(reading: &Reading, columns: &[&str], rows: &str) -> Answer {
        let mut condenser = Condenser::new(reading.clone());
        condenser.start(columns).unwrap();
        for row in rows.split(';') {
            let term = |cell: &str| match cell.parse::<i64>() {
                Ok(number) => Some(oxrdf::Literal::from(number).into()),
                Err(_) => term::parse(cell.as_bytes()),
            };
            let terms: Vec<Option<oxrdf::Term>> = row.split_whitespace().map(term).collect();
            condenser
                .row(&terms.iter().map(|term| term.as_ref().map(Into::into)).collect::<Vec<_>>())
                .unwrap();
        }
        condenser.finish()
    }

    /// The witness has the columns `?a`, `?b` and the sort key, if there is one.
    fn is_right(modifiers: &str, actual: &str, expected: &str, witness: &str) -> bool {
        let query =
            Algebra::parse(&format!("SELECT ?a ?b {{ ?a ?k ?b }} {modifiers}"), None).unwrap();
        let criteria = Criteria::of(&query);
        let [actual, expected] =
            [actual, expected].map(|rows| answer(&criteria.reading, &["a", "b"], rows));
        let verdict = criteria.judge(&actual, &expected, |window| {
            let columns: Vec<&str> =
                ["a", "b"].into_iter().chain(window.keys.iter().map(|key| &*key.name)).collect();
            Some(answer(&window.reading, &columns, witness))
        });
        matches!(verdict, Verdict::Right(_))
    }

    #[test]
    fn bags_ignore_order_but_not_duplicates_or_columns() {
        assert!(is_right("", "1 2; 3 4", "3 4; 1 2", ""));
        assert!(!is_right("", "1 2; 1 2; 3 4", "1 2; 3 4; 3 4", ""));
        assert!(!is_right("", "1 -", "- 1", ""));
    }

    #[test]
    fn another_spelling_is_told_from_another_value() {
        let criteria = Criteria::of(&Algebra::parse("SELECT * { ?a ?p ?b }", None).unwrap());
        let typed = |(text, kind)| {
            let row = format!("_:n \"{text}\"^^<http://www.w3.org/2001/XMLSchema#{kind}>");
            let whole = answer(&criteria.reading, &["a", "b"], &row);
            Answer::from_fingerprint(&whole.fingerprint()).unwrap()
        };
        for (actual, expected, is_same_value) in [
            (("3.5", "decimal"), ("3.50", "decimal"), true),
            (("7", "integer"), ("07", "byte"), true),
            (
                ("2001-01-01T00:00:00Z", "dateTime"),
                ("2001-01-01T00:00:00.0+00:00", "dateTime"),
                true,
            ),
            (("3.5", "decimal"), ("3.60", "decimal"), false),
            (("7", "integer"), ("7", "double"), false),
        ] {
            let verdict = criteria.judge(&typed(actual), &typed(expected), |_| None);
            assert!(matches!(verdict, Verdict::Wrong(_)));
            assert_eq!(
                matches!(verdict.by_value(), Verdict::Right(_)),
                is_same_value,
                "{actual:?}"
            );
        }
    }

    #[test]
    fn blank_nodes_compare_by_structure() {
        assert!(is_right("", "_:a _:b; _:b _:a", "_:y _:x; _:x _:y", ""));
        assert!(!is_right("", "_:a 1; _:a 2", "_:x 1; _:y 2", ""));
        // Each node is once left and once right on both sides, so only the search tells.
        assert!(!is_right(
            "",
            "_:a _:b; _:b _:a; _:c _:d; _:d _:c",
            "_:a _:b; _:b _:c; _:c _:d; _:d _:a",
            ""
        ));
    }

    #[test]
    fn ties_may_come_in_any_order_and_nothing_else_may() {
        assert!(is_right("ORDER BY ?a", "1 8; 1 7; 2 9", "1 7; 1 8; 2 9", ""));
        assert!(!is_right("ORDER BY ?a", "2 9; 1 7", "1 7; 2 9", ""));
        assert!(is_right("ORDER BY ?k", "2 2; 1 1; 3 3", "1 1; 2 2; 3 3", "1 1 5; 2 2 5; 3 3 6"));
        assert!(!is_right("ORDER BY ?k", "3 3; 1 1; 2 2", "1 1; 2 2; 3 3", "1 1 5; 2 2 5; 3 3 6"));
    }

    #[test]
    fn a_limit_may_keep_any_rows_of_the_answer_but_no_others() {
        assert!(is_right("LIMIT 1", "3 4", "1 2", "1 2; 3 4"));
        assert!(!is_right("LIMIT 1", "5 6", "1 2", "1 2; 3 4"));
        assert!(!is_right("LIMIT 2", "1 2; 1 2", "1 2; 3 4", "1 2; 3 4"));
        assert!(is_right("ORDER BY ?a LIMIT 1", "1 8", "1 7", "1 7 1; 1 8 1; 2 9 2"));
        assert!(!is_right("ORDER BY ?a LIMIT 1", "2 9", "1 7", "1 7 1; 1 8 1; 2 9 2"));
    }
}
