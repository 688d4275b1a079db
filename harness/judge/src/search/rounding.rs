//! How far rounding can move each value of a table.
//!
//! The query is evaluated again with one inexact operation at the low end of its error, and again
//! at the high end. A cell may then lie as far from our value as all operations together move it.
//! A cell that none moves must be exact.

use std::cmp::Ordering;

use foldhash::HashMap;
use optbench_reference::oracle::{Bias, Keyed, Number, Shared, Site, Value};

use crate::fit::Cell;

/// Which way one operation errs, each time that it is applied.
#[derive(Clone, Copy)]
pub(super) struct Biased {
    pub site: Site,
    pub is_high: bool,
    /// The applications whose numbers have this bit err the other way. Over all bits, any two err
    /// in opposite ways once, so that their difference moves too.
    pub opposite_bit: usize,
}

impl Biased {
    pub fn at(self, site: Site, application: usize) -> Bias {
        if site != self.site {
            return Bias::None;
        }
        let is_opposite = application & self.opposite_bit != 0;
        if self.is_high != is_opposite { Bias::Highest } else { Bias::Lowest }
    }
}

/// Whether two rows have floating-point keys so close that rounding could decide their order.
pub(super) fn has_near_keys(rows: &[Keyed]) -> bool {
    let range = |(row, key): (usize, &Option<Shared>)| {
        let value = number(key.as_ref())?;
        let share = match value {
            Number::Float(_) => 1e-3,
            Number::Double(_) => 1e-9,
            _ => return None,
        };
        let (value, slack) = (value.to_double(), value.to_double().abs() * share);
        Some((value - slack, value + slack, row))
    };
    (0..rows.first().map_or(0, |row| row.keys.len())).any(|key| {
        let ranges = rows.iter().map(|row| &row.keys[key]).enumerate().filter_map(range);
        !overlapping(ranges.collect()).is_empty()
    })
}

/// A row before the outermost modifiers.
pub(super) struct Evaluated {
    pub terms: Vec<Option<Shared>>,
    pub keys: Vec<Option<Shared>>,
    /// The row of the exposed slice that it comes from.
    pub origin: Option<usize>,
}

impl Evaluated {
    fn terms_and_keys(&self) -> impl Iterator<Item = &Option<Shared>> {
        self.terms.iter().chain(&self.keys)
    }
}

pub(super) struct Slack {
    columns: usize,
    /// How far rounding can move each value, by row and column, with the keys after the columns. It
    /// is `None` if the value is no number or can overflow, so that nothing bounds it.
    distances: HashMap<(usize, usize), Option<Number>>,
}

impl Slack {
    pub fn none(rows: &[Evaluated]) -> Self {
        Self {
            columns: rows.first().map_or(0, |row| row.terms.len()),
            distances: HashMap::default(),
        }
    }

    /// Adds what one operation's bias does. Returns `false` if that changes which rows there are.
    pub fn widen(&mut self, rows: &[Evaluated], [lowest, highest]: [&[Evaluated]; 2]) -> bool {
        if lowest.len() != rows.len() || highest.len() != rows.len() {
            return false;
        }
        for (number, row) in rows.iter().enumerate() {
            let ends = lowest[number].terms_and_keys().zip(highest[number].terms_and_keys());
            for (column, (term, (low, high))) in row.terms_and_keys().zip(ends).enumerate() {
                if term != low || term != high {
                    let sum = self.distances.entry((number, column)).or_insert(Some(0.into()));
                    let further = farthest(term, [low, high]);
                    *sum = sum.as_ref().zip(further).map(|(sum, further)| sum.add(&further));
                }
            }
        }
        true
    }

    /// The cell for a term that moves.
    pub fn cell(&self, row: usize, column: usize, term: &Shared) -> Option<Cell> {
        let distance = self.distances.get(&(row, column)).filter(|_| column < self.columns)?;
        let range = number(Some(term)).zip(distance.clone());
        Some(range.map_or(Cell::Any, |range| Cell::Near(range.into())))
    }

    /// Rows whose keys lie within each other's slack may come in either order, so they get one key.
    /// Returns `false` if a key had to be given up, because nothing bounds how it moves.
    pub fn tie_near_keys(&self, rows: &mut [Evaluated]) -> bool {
        for key in 0..rows.first().map_or(0, |row| row.keys.len()) {
            let column = self.columns + key;
            if !self.distances.keys().any(|(_, moved)| *moved == column) {
                continue;
            }
            let mut ranges = Vec::new();
            for (row, evaluated) in rows.iter().enumerate() {
                let value = number(evaluated.keys[key].as_ref()).map(|value| value.to_double());
                match (value, self.distances.get(&(row, column))) {
                    (Some(value), None) => ranges.push((value, value, row)),
                    (Some(value), Some(Some(distance))) => {
                        ranges.push((
                            value - distance.to_double(),
                            value + distance.to_double(),
                            row,
                        ));
                    }
                    (_, Some(_)) => {
                        rows.iter_mut().for_each(|evaluated| evaluated.keys[key..].fill(None));
                        return false;
                    }
                    (None, None) => {}
                }
            }
            for cluster in overlapping(ranges) {
                let first = rows[cluster[0]].keys[key].clone();
                // Equal decimal quotients are equal at any precision, so the next key decides.
                let is_decimal = matches!(number(first.as_ref()), Some(Number::Decimal(_)));
                let is_true_tie =
                    is_decimal && cluster.iter().all(|&row| rows[row].keys[key] == first);
                let moves = cluster.iter().any(|&row| self.distances.contains_key(&(row, column)));
                for &row in cluster.iter().filter(|_| moves && !is_true_tie) {
                    rows[row].keys[key..].fill(None);
                    rows[row].keys[key].clone_from(&first);
                }
            }
        }
        true
    }
}

/// The rows of each stretch of two or more ranges that overlap.
fn overlapping(mut ranges: Vec<(f64, f64, usize)>) -> Vec<Vec<usize>> {
    ranges.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut clusters, mut end): (Vec<Vec<usize>>, f64) = (Vec::new(), f64::NEG_INFINITY);
    for (low, high, row) in ranges {
        match clusters.last_mut() {
            Some(cluster) if low <= end => cluster.push(row),
            _ => clusters.push(vec![row]),
        }
        end = end.max(high);
    }
    clusters.retain(|cluster| cluster.len() > 1);
    clusters
}

fn farthest(value: &Option<Shared>, ends: [&Option<Shared>; 2]) -> Option<Number> {
    let value = number(value.as_ref())?;
    let [low, high] = ends.map(|end| Some(number(end.as_ref())?.subtract(&value).abs()));
    let (low, high) = (low?, high?);
    let distance = if low.compare(&high)? == Ordering::Less { high } else { low };
    distance.to_double().is_finite().then_some(distance)
}

fn number(term: Option<&Shared>) -> Option<Number> {
    if let Ok(Value::Number(number)) = Value::of(term?) { Some(number) } else { None }
}
