//! Joins a stream of chunks with a table.

use std::sync::Arc;

use optbench_algebra::Var;
use optbench_api::{Chunk, Id, Result};

use super::matcher::{Matcher, translate};
use crate::expansion::{Expansion, total};
use crate::table::{Picker, Picks, emit_count, gather, indexes_where, position, rearrange};
use crate::{Output, Table};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Inner,
    Left,
    Minus,
}

/// A test that compatible rows must also pass to be a match.
pub(crate) trait PairFilter {
    /// Returns the columns that the test reads.
    fn vars(&self) -> &[Var];

    /// Returns the indexes of the rows that pass.
    fn select(&self, pairs: &Chunk) -> Result<Vec<u32>>;
}

/// What a join computes, whichever side is built.
#[derive(Clone)]
pub(crate) struct JoinSpec<'a> {
    pub kind: Kind,
    pub left: Vec<Var>,
    pub right: Vec<Var>,
    pub output: Vec<Var>,
    /// The condition's columns must begin with `output`.
    pub condition: Option<&'a dyn PairFilter>,
}

impl JoinSpec<'_> {
    /// A join without a condition.
    pub fn inner(left: &[Var], right: &[Var], output: &[Var]) -> Self {
        let [left, right, output] = [left, right, output].map(<[Var]>::to_vec);
        Self { kind: Kind::Inner, left, right, output, condition: None }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
}

/// One thread's state for probing the build side.
pub(crate) struct HashJoin<'a> {
    spec: JoinSpec<'a>,
    built: Side,
    matcher: Arc<Matcher>,
    /// For each column of a joined row, its place in the probing chunk and in the table.
    sources: Vec<(Option<usize>, Option<usize>)>,
    /// Whether each left row has a match. The left rows are those of the table or of the current
    /// chunk.
    matched: Vec<bool>,
    expansion: Expansion,
    columns: Vec<Vec<Id>>,
    row_buffers: [Vec<u32>; 2],
    picker: Picker,
}

impl<'a> HashJoin<'a> {
    /// Builds a join on `table`. For MINUS, that must be the right side.
    pub fn new(spec: JoinSpec<'a>, built: Side, table: Table) -> Result<Self> {
        let probe_vars = if built == Side::Left { &spec.right } else { &spec.left };
        let matcher = Arc::new(Matcher::new(table, probe_vars)?);
        Ok(Self::probing(spec, built, matcher))
    }

    /// An inner join of rows that have the columns `input` with a table.
    pub fn with_table(table: Table, input: &[Var], output: &[Var]) -> Result<Self> {
        Self::new(JoinSpec::inner(input, table.vars(), output), Side::Right, table)
    }

    /// Makes a join that probes a build side which other threads may share.
    pub fn probing(spec: JoinSpec<'a>, built: Side, matcher: Arc<Matcher>) -> Self {
        let (probe_vars, table) =
            (if built == Side::Left { &spec.right } else { &spec.left }, matcher.table());
        let joined = spec.condition.map_or(&spec.output[..], PairFilter::vars);
        let tracks_table = spec.kind == Kind::Left && built == Side::Left;
        Self {
            sources: joined
                .iter()
                .map(|&var| (position(probe_vars, var), position(table.vars(), var)))
                .collect(),
            matched: vec![false; if tracks_table { table.rows() } else { 0 }],
            expansion: Expansion::default(),
            columns: vec![Vec::new(); joined.len()],
            row_buffers: Default::default(),
            picker: Picker::default(),
            spec,
            built,
            matcher,
        }
    }

    pub fn probe(&mut self, chunk: &Chunk, output: Output) -> Result {
        let Self {
            spec,
            built,
            matcher,
            sources,
            matched,
            expansion,
            columns,
            row_buffers,
            picker,
        } = self;
        let tracks_chunk = spec.kind != Kind::Inner && *built == Side::Right;
        if tracks_chunk {
            matched.clear();
            matched.resize(chunk.rows(), false);
        }
        let tracks_table = spec.kind == Kind::Left && *built == Side::Left;
        // Pairs need not be listed where nothing is read from them.
        let ranges_suffice = spec.kind == Kind::Minus
            || sources.is_empty() && spec.condition.is_none() && !tracks_table;

        matcher.probe(chunk, |table, matches| {
            if spec.kind == Kind::Minus && !matches.overlap {
                return Ok(());
            }
            if tracks_chunk && spec.condition.is_none() {
                let hits = matches.ranges.iter().map(|range| range.start < range.end);
                match matches.probe_rows {
                    None => matched.iter_mut().zip(hits).for_each(|(matched, hit)| *matched |= hit),
                    Some(rows) => {
                        rows.iter().zip(hits).for_each(|(&row, hit)| matched[row as usize] |= hit)
                    }
                }
            }
            if ranges_suffice {
                return if spec.kind == Kind::Minus {
                    Ok(())
                } else {
                    emit_count(total(matches.ranges), output)
                };
            }
            expansion.run(matches.ranges, |indexes, positions| {
                let [probe_buffer, built_buffer] = row_buffers;
                let probe_rows = translate(indexes, matches.probe_rows, probe_buffer);
                let built_rows =
                    translate(Picks::These(positions), matches.built_rows, built_buffer);
                let cells = columns.iter_mut().zip(&*sources).map(|(buffer, source)| {
                    let probed = source.0.map(|index| (chunk.column(index), probe_rows));
                    let stored = source.1.map(|index| (&table.columns()[index][..], built_rows));
                    merge(probed, stored, matches.probe_rows.is_none(), buffer)
                });
                let joined = Chunk::new(cells, positions.len());
                let left_rows =
                    || if *built == Side::Left { built_rows } else { probe_rows }.to_list();
                let Some(condition) = spec.condition else {
                    if tracks_table {
                        left_rows().iter().for_each(|&row| matched[row as usize] = true);
                    }
                    return output(&joined);
                };
                let passed = condition.select(&joined)?;
                if spec.kind == Kind::Left {
                    let left_rows = left_rows();
                    passed
                        .iter()
                        .for_each(|&pair| matched[left_rows[pair as usize] as usize] = true);
                }
                picker.emit(&joined, spec.output.len(), &passed, output)
            })
        })?;
        if tracks_chunk { emit_unmatched(spec, chunk, matched, picker, output) } else { Ok(()) }
    }

    /// Emits the built rows that a left join keeps although nothing matched them.
    pub fn finish(mut self, output: Output) -> Result {
        if self.built == Side::Right {
            return Ok(());
        }
        let mut parts = self.matcher.table().chunks().zip(self.matched.chunks(Chunk::MAX_ROWS));
        parts.try_for_each(|(chunk, matched)| {
            emit_unmatched(&self.spec, &chunk, matched, &mut self.picker, output)
        })
    }
}

/// One column of the joined rows, from whichever side binds it.
#[inline]
fn merge<'a>(
    probed: Option<(&'a [Id], Picks)>,
    stored: Option<(&'a [Id], Picks)>,
    probed_is_bound: bool,
    buffer: &'a mut Vec<Id>,
) -> &'a [Id] {
    match (probed, stored) {
        (None, None) => Chunk::UNBOUND_COLUMN,
        (Some((probed, probe_rows)), Some((stored, built_rows))) if !probed_is_bound => {
            gather(buffer, probed, &probe_rows.to_list());
            // Compatible cells are equal unless one is unbound, which is the greatest id.
            buffer
                .iter_mut()
                .zip(&*built_rows.to_list())
                .for_each(|(cell, &row)| *cell = stored[row as usize].min(*cell));
            buffer
        }
        (Some((ids, rows)), _) | (None, Some((ids, rows))) => rows.of(ids, buffer),
    }
}

fn emit_unmatched(
    spec: &JoinSpec,
    left: &Chunk,
    matched: &[bool],
    picker: &mut Picker,
    output: Output,
) -> Result {
    if spec.output.is_empty() {
        return emit_count(matched.iter().filter(|matched| !**matched).count(), output);
    }
    let rows = indexes_where(matched.iter().map(|matched| !matched));
    let padded = rearrange(left, &spec.left, &spec.output);
    picker.emit(&padded, spec.output.len(), &rows, output)
}
