//! Compares bags of rows up to the labels of their blank nodes.

use foldhash::HashMap;

use super::condense::Row;

/// The search gives up after this many steps. The digests, which are equal by then, have
/// already compared each node's cells.
const MAX_STEPS: usize = 1_000_000;

fn is_blank(text: &str) -> bool {
    text.starts_with('_')
}

/// The row with all its blank nodes made alike.
pub(super) fn masked(row: &Row) -> Row {
    row.iter()
        .map(|(name, text)| {
            (name.clone(), if is_blank(text) { "_:".to_owned() } else { text.clone() })
        })
        .collect()
}

/// Whether no renaming of blank nodes turns one bag into the other.
pub(super) fn differ(ours: &[Row], theirs: &[Row]) -> bool {
    let [ours, theirs] = [ours, theirs].map(|rows| {
        // Equal rows are matched at once, or their permutations would all be tried.
        let mut counts: HashMap<&Row, usize> = HashMap::default();
        rows.iter()
            .filter(|row| row.iter().any(|(_, text)| is_blank(text)))
            .for_each(|row| *counts.entry(row).or_default() += 1);
        let mut distinct: Vec<(&Row, (Row, usize))> =
            counts.into_iter().map(|(row, count)| (row, (masked(row), count))).collect();
        distinct.sort();
        distinct
    });
    let mut options: HashMap<&(Row, usize), Vec<&Row>> = HashMap::default();
    theirs.iter().for_each(|(row, shape)| options.entry(shape).or_default().push(row));
    let rows: Vec<(&Row, &[&Row])> = ours
        .iter()
        .map(|(row, shape)| (*row, options.get(shape).map_or(&[][..], Vec::as_slice)))
        .collect();
    ours.len() != theirs.len() || !Renaming::default().extend(&rows)
}

#[derive(Default)]
struct Renaming<'a> {
    forward: HashMap<&'a str, &'a str>,
    backward: HashMap<&'a str, &'a str>,
    steps: usize,
}

impl<'a> Renaming<'a> {
    /// Whether each row can be renamed to one of its options.
    fn extend(&mut self, rows: &[(&'a Row, &[&'a Row])]) -> bool {
        let Some(((row, options), rest)) = rows.split_first() else { return true };
        options.iter().any(|option| {
            self.steps += 1;
            let mut added = Vec::new();
            let mut cells = row.iter().zip(option.iter()).filter(|((_, text), _)| is_blank(text));
            let fits = cells.all(|((_, ours), (_, theirs))| {
                match (self.forward.get(&**ours), self.backward.get(&**theirs)) {
                    (None, None) => {
                        self.forward.insert(ours, theirs);
                        self.backward.insert(theirs, ours);
                        added.push((ours, theirs));
                        true
                    }
                    (known, _) => known == Some(&&**theirs),
                }
            });
            if self.steps > MAX_STEPS || fits && self.extend(rest) {
                return true;
            }
            for (ours, theirs) in added {
                self.forward.remove(&**ours);
                self.backward.remove(&**theirs);
            }
            false
        })
    }
}
