//! Joins two streams in bounded memory, one block of left rows after another.
//!
//! Once neither side fits, the rest of the left side and all of the right are scattered on disk by
//! their keys, and joined part by part, as in Kitsuregawa's GRACE join. Without a key that is always
//! bound, the right side runs again for each block of the left.

use std::cell::OnceCell;
use std::sync::Arc;

use optbench_algebra::Var;
use optbench_api::{Chunk, Context, Result};

use super::built_bytes;
use super::hash_join::{HashJoin, JoinSpec, Kind, Side};
use crate::memory::{Budget, PARTITIONS, Reservation, Spill};
use crate::table::rearrange;
use crate::{Candidates, Output, Table};

/// Below this, building the left side costs too little to look for a smaller right side.
const TRIVIAL_ROWS: usize = 1024;

/// A run of the right side counts as small if the left block has this many times as many rows.
const SMALL_RUN_FACTOR: usize = 16;

/// How the left side of a join is cut into blocks.
#[derive(Clone, Copy)]
pub(crate) struct Blocks {
    /// With `usize::MAX` the left side is one block, or the query fails for want of memory.
    pub first_rows: usize,
    /// Blocks grow up to this many rows.
    pub rows: usize,
    /// Candidates make the right side run again for the next block. Unless this is set, blocks give
    /// them only for as long as those runs are small.
    pub always_prunes: bool,
}

impl Blocks {
    pub fn of(rows: usize) -> Self {
        Self { first_rows: rows, rows, always_prunes: true }
    }
}

/// Takes left rows, and starts the right side for each block of them, with the candidates that the
/// block gives. Once the right side has been held whole, it serves all later left rows.
pub(crate) struct StreamJoin<'a> {
    pub spec: &'a JoinSpec<'a>,
    pub blocks: Blocks,
    pub context: &'a Context,
    pub budget: &'a Arc<Budget>,
    /// Gives the variables that both sides always bind.
    pub keys: &'a dyn Fn() -> Vec<Var>,
    /// Tells whether every run of the right side gives the same rows. If not, and the left side has
    /// several blocks, the right side runs once and is kept on disk.
    pub is_right_repeatable: &'a dyn Fn() -> bool,
    pub candidates: &'a dyn Fn(&Table) -> Candidates,
    pub right: &'a dyn Fn(Candidates, Output) -> Result,
}

/// The outcome of one run of the right side.
struct Right<'a> {
    rows: usize,
    /// If the right side was the smaller one, this is its hash table, which further left rows can
    /// probe, with the memory that it takes.
    built: Option<(HashJoin<'a>, Reservation)>,
}

impl<'a> StreamJoin<'a> {
    /// Joins the rows of `left`. If they are one block of at most `returned_rows`, it returns that
    /// block instead, for the caller to join.
    pub fn run(
        &self,
        left: &dyn Fn(Output) -> Result,
        returned_rows: usize,
        output: Output,
    ) -> Result<Option<Table>> {
        let kept_right: OnceCell<Spill> = OnceCell::new();
        let right = &|candidates, output: Output| match kept_right.get() {
            Some(kept) => kept.replay(0, self.context, output),
            None => (self.right)(candidates, output),
        };
        let join = StreamJoin { right, ..*self };
        let (spec, mut reservation) = (self.spec, self.budget.reservation());
        let (mut block, mut block_rows) = (Table::new(&spec.left), self.blocks.first_rows);
        let (mut prunes, mut is_first_block) = (true, true);
        let mut whole_right: Option<(HashJoin, Reservation)> = None;
        let mut spilled: Option<(Spill, Vec<Var>)> = None;
        left(&mut |chunk| {
            if let Some((join, _)) = &mut whole_right {
                return join.probe(chunk, output);
            }
            if let Some((spill, keys)) = &mut spilled {
                return self.scatter(spill, chunk, &spec.left, keys);
            }
            block.append(chunk);
            let fits = self.reserve(&block, &mut reservation)?;
            if fits && block.rows() < block_rows {
                return Ok(());
            }
            if is_first_block && !(self.is_right_repeatable)() {
                let mut kept = Spill::new(spec.right.len(), self.budget)?;
                (self.right)(Candidates::NONE, &mut |chunk| kept.add(0, chunk, self.context))?;
                kept_right.get_or_init(|| kept);
                prunes = false;
            }
            let left_rows = block.rows();
            let candidates = if prunes { (self.candidates)(&block) } else { Candidates::NONE };
            let is_whole = candidates.is_empty();
            let right = join.join_block(&mut block, candidates, output)?;
            is_first_block = false;
            block_rows = block_rows.max(block_rows.saturating_mul(8).min(self.blocks.rows));
            prunes &= self.blocks.always_prunes || right.rows <= left_rows / SMALL_RUN_FACTOR;
            match right.built {
                Some(built) if is_whole => whole_right = Some(built),
                Some(_) => {}
                // The next block is as large as the right side, which amortises evaluating that
                // side again.
                None if fits => block_rows = block_rows.max(right.rows),
                None => {
                    let keys = (self.keys)();
                    if !keys.is_empty() {
                        spilled = Some((Spill::new(spec.left.len(), self.budget)?, keys));
                    }
                }
            }
            Ok(())
        })?;
        if is_first_block && (1..=returned_rows).contains(&block.rows()) {
            return Ok(Some(block));
        }
        if block.rows() > 0 {
            let candidates = if prunes { (self.candidates)(&block) } else { Candidates::NONE };
            join.join_block(&mut block, candidates, output)?;
        }
        drop(reservation);
        if let Some((left_rows, keys)) = spilled {
            join.join_on_disk(&left_rows, &keys, output)?;
        }
        Ok(None)
    }

    /// Returns whether the block may grow. A right side of as many rows may be held beside it.
    fn reserve(&self, block: &Table, reservation: &mut Reservation) -> Result<bool> {
        if self.blocks.first_rows == usize::MAX {
            return reservation.require(block.bytes()).map(|()| true);
        }
        Ok(reservation.hold(built_bytes(block) + block.rows() * 8 * self.spec.right.len()))
    }

    /// Joins a block, which it empties, with one run of the right side, and builds the smaller of the two.
    /// It needs no estimate: right rows are held only until they outnumber the left ones.
    fn join_block(
        &self,
        left: &mut Table,
        candidates: Candidates,
        output: Output,
    ) -> Result<Right<'a>> {
        let spec = self.spec;
        if spec.kind == Kind::Minus {
            return self.subtract_from_block(left, candidates, output);
        }
        let is_trivial = left.rows() <= TRIVIAL_ROWS.min(self.blocks.rows / 2);
        let hold_up_to = if is_trivial { 0 } else { left.rows() };
        let (mut held, mut rows) = (Table::new(&spec.right), 0);
        let mut reservation = self.budget.reservation();
        let mut streaming: Option<HashJoin> = None;
        (self.right)(candidates, &mut |chunk| {
            rows += chunk.rows();
            if rows <= hold_up_to {
                held.append(chunk);
                return reservation.require(held.bytes());
            }
            let join = match &mut streaming {
                Some(join) => join,
                None => {
                    let left = std::mem::replace(left, Table::new(&spec.left));
                    streaming.insert(HashJoin::new(spec.clone(), Side::Left, left)?)
                }
            };
            std::mem::take(&mut held)
                .chunks()
                .try_for_each(|earlier| join.probe(&earlier, output))?;
            join.probe(chunk, output)
        })?;
        if let Some(join) = streaming {
            join.finish(output)?;
            return Ok(Right { rows, built: None });
        }
        let mut join = HashJoin::new(spec.clone(), Side::Right, held)?;
        left.chunks().try_for_each(|chunk| join.probe(&chunk, output))?;
        left.clear();
        Ok(Right { rows, built: Some((join, reservation)) })
    }

    /// MINUS always builds its right side. If that does not fit, it is subtracted one part at a time.
    fn subtract_from_block(
        &self,
        left: &mut Table,
        candidates: Candidates,
        output: Output,
    ) -> Result<Right<'a>> {
        let spec = self.spec;
        let (mut held, mut rows) = (Table::new(&spec.right), 0);
        let mut reservation = self.budget.reservation();
        (self.right)(candidates, &mut |chunk| {
            rows += chunk.rows();
            held.append(chunk);
            // A part as large as the block keeps the passes over the block linear in total.
            if reservation.hold(built_bytes(&held)) || held.rows() < left.rows() {
                return Ok(());
            }
            let part = std::mem::replace(&mut held, Table::new(&spec.right));
            let keeping_columns = JoinSpec { output: spec.left.clone(), ..spec.clone() };
            let mut join = HashJoin::new(keeping_columns, Side::Right, part)?;
            let before = std::mem::replace(left, Table::new(&spec.left));
            before.chunks().try_for_each(|chunk| {
                join.probe(&chunk, &mut |kept| {
                    left.append(kept);
                    Ok(())
                })
            })
        })?;
        let is_whole = held.rows() == rows;
        let mut join = HashJoin::new(spec.clone(), Side::Right, held)?;
        left.chunks().try_for_each(|chunk| join.probe(&chunk, output))?;
        left.clear();
        Ok(Right { rows, built: is_whole.then_some((join, reservation)) })
    }

    fn scatter(&self, spill: &mut Spill, chunk: &Chunk, columns: &[Var], keys: &[Var]) -> Result {
        spill.scatter(chunk, rearrange(chunk, columns, keys).columns(), 0, self.context)
    }

    fn join_on_disk(&self, left: &Spill, keys: &[Var], output: Output) -> Result {
        let mut right = Spill::new(self.spec.right.len(), self.budget)?;
        (self.right)(Candidates::NONE, &mut |chunk| {
            self.scatter(&mut right, chunk, &self.spec.right, keys)
        })?;
        for part in 0..PARTITIONS {
            let join = StreamJoin {
                blocks: Blocks::of(self.blocks.rows),
                keys: &Vec::new,
                is_right_repeatable: &|| true,
                candidates: &|_| Candidates::NONE,
                right: &|_, output| right.replay(part, self.context, output),
                ..*self
            };
            join.run(&|output| left.replay(part, self.context, output), 0, output)?;
        }
        Ok(())
    }
}
