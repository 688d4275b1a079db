//! The rows that an aggregate takes at once.

/// Some rows, each with the number of its group and perhaps a weight.
#[derive(Clone, Copy)]
pub(super) struct Members<'a> {
    /// `None` means that all rows are in the first group.
    pub groups: Option<&'a [u32]>,
    pub weights: Option<&'a [u64]>,
    pub rows: usize,
}

impl Members<'_> {
    #[inline]
    pub fn group(&self, row: usize) -> usize {
        self.groups.map_or(0, |groups| groups[row] as usize)
    }

    #[inline]
    pub fn weight(&self, row: usize) -> u64 {
        self.weights.map_or(1, |weights| weights[row])
    }

    pub fn total_weight(&self) -> u64 {
        self.weights.map_or(self.rows as u64, |all| {
            all.iter().fold(0, |sum, &weight| weight.saturating_add(sum))
        })
    }
}
