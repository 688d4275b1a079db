//! Estimates a plan's sizes by running its steps on a few rows.
//!
//! Each step counts what it would read for the sampled rows, and keeps an evenly spread
//! share of that as the next sample. Small results are therefore counted exactly.

use optbench_api::{Chunk, Id, UNBOUND};
use optbench_store::{Graph, Predicate};

use super::restriction::Node;
use super::step::{Check, Source, is_consistent, known};
use crate::Estimate;

const SAMPLE_ROWS: usize = 96;
const MIN_SAMPLE_ROWS: usize = 16;

#[derive(Clone)]
pub(super) struct Sample {
    /// The cells are stored row by row, with one cell for each variable.
    cells: Vec<Id>,
    width: usize,
    /// Whether the sample is the whole result.
    is_exact: bool,
    max_rows: usize,
    pub estimate: Estimate,
}

impl Sample {
    /// The one empty row that every plan starts from.
    pub fn unit(width: usize) -> Self {
        Self {
            cells: vec![UNBOUND; width],
            width,
            is_exact: true,
            max_rows: SAMPLE_ROWS,
            estimate: Estimate { rows: 1.0, cost: 0.0 },
        }
    }

    /// Evenly spread rows of a chunk that stands for `rows` rows, with its columns at `slots`.
    pub fn of(chunk: &Chunk, slots: &[usize], width: usize, rows: f64) -> Self {
        let picks = chunk.rows().min(SAMPLE_ROWS);
        let mut cells = vec![UNBOUND; picks * width];
        for (&slot, column) in slots.iter().zip(chunk.columns()) {
            (0..picks)
                .for_each(|pick| cells[pick * width + slot] = column[pick * chunk.rows() / picks]);
        }
        // Sampling a few rows' matches in full would cost more than joining them.
        let max_rows = picks.max(MIN_SAMPLE_ROWS);
        Self { cells, width, is_exact: false, max_rows, estimate: Estimate { rows, cost: 0.0 } }
    }

    /// Returns a sample without rows, for a plan whose sizes come from an estimator.
    pub fn assuming(&self, estimate: Estimate) -> Self {
        Self { cells: Vec::new(), estimate, ..*self }
    }

    pub fn rows(&self) -> usize {
        self.cells.len() / self.width
    }

    pub fn after(&self, source: &Source, checks: &[Check]) -> Self {
        let rows = || self.cells.chunks_exact(self.width);
        let choices: Vec<Choices> = rows().map(|row| Choices::of(source, row)).collect();
        let read: u64 = choices.iter().map(Choices::count).sum();
        let picks = read.min(self.max_rows as u64);

        let mut cells = Vec::with_capacity(picks as usize * self.width);
        // The generator is seeded, so that a query always gets the same plan.
        let mut random = fastrand::Rng::with_seed(read);
        let mut chosen = (0..picks)
            .map(|pick| match picks == read {
                true => pick,
                false => random.u64(pick * read / picks..(pick + 1) * read / picks),
            })
            .peekable();
        let mut before = 0;
        for (row, choices) in rows().zip(&choices) {
            while let Some(pick) = chosen.next_if(|&pick| pick < before + choices.count()) {
                let start = cells.len();
                cells.extend_from_slice(row);
                let row = &mut cells[start..];
                let passes = |row: &[Id], check: &Check| {
                    check.passes(row[check.reads()[0]], row[check.reads()[1]])
                };
                if !(choices.bind(pick - before, source, row)
                    && checks.iter().all(|check| passes(row, check)))
                {
                    cells.truncate(start);
                }
            }
            before += choices.count();
        }

        let is_exact = self.is_exact && picks == read;
        let kept = (cells.len() / self.width) as f64;
        let (read_per_row, fan_out) = match self.rows() as f64 {
            0.0 => (source.average_size(), source.average_size() / (1 + checks.len()) as f64),
            // A sample that loses all its rows shows that matches are rare, not that there are
            // none.
            rows if kept == 0.0 && !is_exact => {
                (read as f64 / rows, 0.5 * (read as f64 / picks.max(1) as f64).max(1.0) / rows)
            }
            rows => (read as f64 / rows, kept / picks.max(1) as f64 * read as f64 / rows),
        };
        let [per_row, per_read] = source.unit_costs(checks);
        let Estimate { rows, cost } = self.estimate;
        let estimate = Estimate {
            rows: rows * fan_out,
            cost: cost + rows * (per_row + read_per_row * per_read),
        };
        Self { cells, is_exact, estimate, ..*self }
    }
}

/// What a step reads for one row.
enum Choices<'a> {
    Values(&'a [Id]),
    Triples(Graph<'a>, [Option<Id>; 3], u64),
}

impl<'a> Choices<'a> {
    fn of(source: &Source<'a>, row: &[Id]) -> Self {
        match source {
            Source::Input => Self::Values(&[UNBOUND]),
            Source::Scan { ids, .. } => Self::Values(ids),
            Source::Extend { from, narrowest, .. } => {
                let lists = from.iter().map(|(slot, adjacency)| adjacency.neighbours(row[*slot]));
                Self::Values(
                    lists.chain(*narrowest).min_by_key(|list| list.len()).unwrap_or_default(),
                )
            }
            Source::Match { graph, nodes, unbound } => {
                let pattern = known(nodes, unbound, |slot| row[slot]);
                Self::Triples(*graph, pattern, graph.count_matches(pattern))
            }
        }
    }

    fn count(&self) -> u64 {
        match self {
            Self::Values(ids) => ids.len() as u64,
            Self::Triples(.., count) => *count,
        }
    }

    /// Writes choice number `pick` into `row`. Returns whether the step would yield it.
    fn bind(&self, pick: u64, source: &Source, row: &mut [Id]) -> bool {
        match (self, source) {
            (Self::Values(ids), Source::Scan { slot, .. }) => {
                row[*slot] = ids[pick as usize];
                true
            }
            (Self::Values(ids), Source::Extend { slot, from, narrowest }) => {
                row[*slot] = ids[pick as usize];
                let is_only_list = from.len() == 1 && narrowest.is_none();
                is_only_list
                    || from
                        .iter()
                        .all(|(from, adjacency)| adjacency.contains(row[*from], row[*slot]))
            }
            (Self::Triples(graph, pattern, _), Source::Match { nodes, .. }) => {
                let Some(triple) = nth_match(graph, *pattern, pick as usize) else { return false };
                for (node, id) in nodes.iter().zip(triple) {
                    if let Node::Var(slot) = node {
                        row[*slot] = id;
                    }
                }
                is_consistent(nodes, triple)
            }
            _ => matches!(source, Source::Input),
        }
    }
}

/// Returns roughly the `index`th match. If neither end is known, it takes a match of a nearby
/// subject.
fn nth_match(graph: &Graph, pattern: [Option<Id>; 3], mut index: usize) -> Option<[Id; 3]> {
    graph.candidate_predicates(pattern).find_map(|Predicate { id, forward, backward, .. }| {
        let (count, triple) = match (pattern[0], pattern[2]) {
            (Some(s), Some(o)) => (usize::from(forward.contains(s, o)), Some([s, id, o])),
            (Some(s), None) => {
                (forward.neighbours(s).len(), forward.neighbours(s).get(index).map(|&o| [s, id, o]))
            }
            (None, Some(o)) => (
                backward.neighbours(o).len(),
                backward.neighbours(o).get(index).map(|&s| [s, id, o]),
            ),
            (None, None) => {
                let count = forward.values().len();
                let subject =
                    (index < count).then(|| forward.keys()[index * forward.keys().len() / count]);
                (count, subject.map(|s| [s, id, forward.neighbours(s)[0]]))
            }
        };
        let found = triple.filter(|_| index < count);
        index = index.saturating_sub(count);
        found
    })
}
