//! The inner loop of index joins and hash joins.

use std::ops::Range;

use optbench_api::{Chunk, Result};

use crate::table::Picks;

/// Turns one range per input row into pairs of a row and a position in its range.
#[derive(Default)]
pub(crate) struct Expansion {
    rows: Vec<u32>,
    positions: Vec<u32>,
}

impl Expansion {
    /// Most ranges are shorter than this. Writing a whole stride and then keeping only a
    /// part spares a loop whose exit the processor cannot predict.
    const STRIDE: usize = 8;

    /// Calls `emit` with the rows and positions of up to a chunk of pairs at a time.
    /// There is at most a chunk of ranges.
    pub fn run(
        &mut self,
        ranges: &[Range<u32>],
        mut emit: impl FnMut(Picks, &[u32]) -> Result,
    ) -> Result {
        let longest =
            ranges.iter().map(|range| range.end - range.start).max().unwrap_or(0) as usize;
        let capacity = (longest * ranges.len()).min(Chunk::MAX_ROWS) + Self::STRIDE;
        if self.rows.len() < capacity {
            self.rows.resize(capacity, 0);
            self.positions.resize(capacity, 0);
        }
        let (rows, positions) = (&mut self.rows[..], &mut self.positions[..]);
        let mut filled = 0;
        if longest <= 1 {
            // Misses are overwritten, so that no branch depends on the data.
            for (row, range) in ranges.iter().enumerate() {
                (rows[filled], positions[filled]) = (row as u32, range.start);
                filled += (range.end - range.start) as usize;
            }
            return match filled {
                0 => Ok(()),
                all if all == ranges.len() => emit(Picks::All(all), &positions[..all]),
                some => emit(Picks::These(&rows[..some]), &positions[..some]),
            };
        }
        for (row, range) in ranges.iter().enumerate() {
            let mut next = range.start;
            loop {
                let taken = ((range.end - next) as usize).min(Chunk::MAX_ROWS - filled);
                let mut offset = 0;
                loop {
                    let stride = filled + offset..filled + offset + Self::STRIDE;
                    let first = next + offset as u32;
                    let run: [u32; Self::STRIDE] =
                        std::array::from_fn(|index| first.wrapping_add(index as u32));
                    rows[stride.clone()].copy_from_slice(&[row as u32; Self::STRIDE]);
                    positions[stride].copy_from_slice(&run);
                    offset += Self::STRIDE;
                    if offset >= taken {
                        break;
                    }
                }
                filled += taken;
                if filled < Chunk::MAX_ROWS {
                    break;
                }
                emit(Picks::These(&rows[..filled]), &positions[..filled])?;
                filled = 0;
                next += taken as u32;
            }
        }
        if filled > 0 { emit(Picks::These(&rows[..filled]), &positions[..filled]) } else { Ok(()) }
    }
}

pub(crate) fn total(ranges: &[Range<u32>]) -> usize {
    ranges.iter().map(|range| (range.end - range.start) as usize).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pairs_survive_chunk_boundaries() {
        let ranges = [5..5, 0..2047, 9..10, 3..3, 7..5000, 1..4];
        let mut pairs = Vec::new();
        let collect = |rows: Picks, positions: &[u32]| {
            assert!((1..=Chunk::MAX_ROWS).contains(&rows.count()));
            pairs.extend(rows.to_list().iter().copied().zip(positions.iter().copied()));
            Ok(())
        };
        Expansion::default().run(&ranges, collect).unwrap();
        let expected =
            (0..).zip(ranges).flat_map(|(row, range)| range.map(move |position| (row, position)));
        assert!(pairs.into_iter().eq(expected));
    }
}
