//! The hybrid encoding of one row of bits (Section 4).

use optbench_api::Id;

/// Whichever of two forms takes fewer words.
///
/// The paper stores the lengths of runs. Their running sums need none for the last zeros, and let
/// the join test a bit by binary search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Row<'a> {
    Positions(&'a [Id]),
    /// Where each run of set bits starts and ends.
    Runs(&'a [[Id; 2]]),
}

impl<'a> Row<'a> {
    pub const EMPTY: Self = Self::Positions(&[]);

    /// Encodes ascending ids, with `buffer` to hold their runs if those are shorter.
    pub fn encode(ids: &'a [Id], buffer: &'a mut Vec<[Id; 2]>) -> Self {
        if ids.len() <= 2 * count_runs(ids) {
            return Self::Positions(ids);
        }
        buffer.clear();
        buffer
            .extend(ids.chunk_by(|a, b| a + 1 == *b).map(|run| [run[0], run[0] + run.len() as Id]));
        Self::Runs(buffer)
    }

    #[inline]
    pub fn words(self) -> &'a [u32] {
        match self {
            Self::Positions(ids) => ids,
            Self::Runs(runs) => runs.as_flattened(),
        }
    }

    /// How a matrix records that this row's words end at `end`.
    #[inline]
    pub fn end_mark(self, end: usize) -> u32 {
        (end as u32) << 1 | u32::from(matches!(self, Self::Runs(_)))
    }

    #[inline]
    pub fn count(self) -> usize {
        match self {
            Self::Positions(ids) => ids.len(),
            Self::Runs(runs) => runs.iter().map(|[start, end]| (end - start) as usize).sum(),
        }
    }

    #[inline]
    pub fn contains(self, id: Id) -> bool {
        match self {
            Self::Positions(ids) => ids.binary_search(&id).is_ok(),
            Self::Runs(_) => self.words().partition_point(|&bound| bound <= id) % 2 == 1,
        }
    }

    #[inline]
    pub fn try_for_each<E>(self, mut visit: impl FnMut(Id) -> Result<(), E>) -> Result<(), E> {
        match self {
            Self::Positions(ids) => ids.iter().try_for_each(|&id| visit(id)),
            Self::Runs(runs) => {
                runs.iter().try_for_each(|&[start, end]| (start..end).try_for_each(&mut visit))
            }
        }
    }

    #[inline]
    pub fn for_each(self, mut visit: impl FnMut(Id)) {
        let Ok(()) = self.try_for_each::<std::convert::Infallible>(|id| {
            visit(id);
            Ok(())
        });
    }
}

/// The integers of a row in Section 4's run-length encoding, which ends with the last zeros.
pub(crate) fn run_lengths(ids: &[Id]) -> usize {
    2 * count_runs(ids) + usize::from(ids.first() != Some(&0))
}

fn count_runs(ids: &[Id]) -> usize {
    ids.len() - ids.windows(2).filter(|pair| pair[0] + 1 == pair[1]).count()
}

#[test]
fn the_two_rows_of_section_4_take_four_and_five_run_lengths() {
    assert_eq!([run_lengths(&[0, 1, 2, 5, 6, 7, 8]), run_lengths(&[2, 5])], [4, 5]);
}
