//! Sets of ids to which a variable may be restricted.

use std::sync::{Arc, OnceLock};

use optbench_algebra::{Var, VarSet};
use optbench_api::{Id, UNBOUND};

use crate::Table;

/// A set of ids that can be listed in order and probed.
#[derive(Clone, Debug)]
pub struct IdSet {
    first: Id,
    /// A bit per id from `first` on. Empty if the set is too sparse to be worth one.
    bits: Vec<u64>,
    /// With a bitmap, this list is built on first use, since a large set is usually only probed.
    sorted: OnceLock<Vec<Id>>,
    size: usize,
}

/// Whether a bitmap of this many words is small enough for this many ids.
fn suits_bitmap(words: usize, ids: usize) -> bool {
    words <= 8 * ids + 64
}

impl IdSet {
    /// The distinct ids of a column, or `None` if a cell is unbound.
    pub fn of(ids: &[Id]) -> Option<Self> {
        let (first, last) = bounds(ids);
        if last == UNBOUND {
            return None;
        }
        let words = last.saturating_sub(first) as usize / 64 + 1;
        if !suits_bitmap(words, ids.len()) {
            let mut sorted = ids.to_vec();
            sorted.sort_unstable();
            sorted.dedup();
            return Some(Self {
                first,
                bits: Vec::new(),
                size: sorted.len(),
                sorted: sorted.into(),
            });
        }
        let bits = bitmap(ids, first, words);
        let size = bits.iter().map(|word| word.count_ones() as usize).sum();
        Some(Self { first, bits, sorted: OnceLock::new(), size })
    }

    /// The set of some ascending ids, if they lie close enough together for a bitmap.
    pub(crate) fn dense(ids: &[Id]) -> Option<Self> {
        let (first, last) = (*ids.first()?, *ids.last()?);
        let words = (last - first) as usize / 64 + 1;
        suits_bitmap(words, ids.len()).then(|| Self {
            first,
            bits: bitmap(ids, first, words),
            sorted: OnceLock::new(),
            size: ids.len(),
        })
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let (small, large) = if self.size <= other.size { (self, other) } else { (other, self) };
        small.sorted().iter().copied().filter(|&id| large.contains(id)).collect()
    }

    pub fn union(&self, other: &Self) -> Self {
        self.sorted().iter().chain(other.sorted()).copied().collect()
    }

    pub fn sorted(&self) -> &[Id] {
        self.sorted.get_or_init(|| {
            let mut ids = Vec::with_capacity(self.size);
            for (index, mut word) in self.bits.iter().copied().enumerate() {
                while word != 0 {
                    ids.push(self.first + index as u32 * 64 + word.trailing_zeros());
                    word &= word - 1;
                }
            }
            ids
        })
    }

    #[inline]
    pub fn contains(&self, id: Id) -> bool {
        if self.bits.is_empty() {
            return self.sorted().binary_search(&id).is_ok();
        }
        let distance = id.wrapping_sub(self.first) as usize;
        self.bits.get(distance / 64).is_some_and(|word| word >> (distance % 64) & 1 == 1)
    }
}

/// The set of the ids that are bound.
impl FromIterator<Id> for IdSet {
    fn from_iter<I: IntoIterator<Item = Id>>(ids: I) -> Self {
        let ids: Vec<Id> = ids.into_iter().filter(|&id| id != UNBOUND).collect();
        Self::of(&ids).expect("the ids are bound")
    }
}

/// The least and the greatest id.
pub(crate) fn bounds(ids: &[Id]) -> (Id, Id) {
    ids.iter().fold((Id::MAX, 0), |(first, last), &id| (first.min(id), last.max(id)))
}

pub(crate) fn bitmap(ids: &[Id], first: Id, words: usize) -> Vec<u64> {
    let mut bits = vec![0u64; words];
    // Ids often come in order. Collecting a word's bits in a register avoids waiting for the
    // previous store to memory.
    let (mut word, mut gathered) = (0, 0);
    for &id in ids {
        let distance = (id - first) as usize;
        if distance / 64 != word {
            bits[word] |= std::mem::take(&mut gathered);
            word = distance / 64;
        }
        gathered |= 1 << (distance % 64);
    }
    bits[word] |= gathered;
    bits
}

/// For some variables, the only values that whoever asks for the rows can use.
///
/// They are hints. A row that binds such a variable to another term may be dropped, and
/// any other row must be kept.
#[derive(Clone, Debug, Default)]
pub struct Candidates(Vec<(Var, Arc<IdSet>)>);

impl Candidates {
    pub const NONE: Self = Self(Vec::new());

    /// The values of those `vars` that every row of `table` binds. A row that leaves a
    /// variable unbound joins with any value, so such a variable has no candidates.
    pub fn of(table: &Table, vars: &[Var]) -> Self {
        let set = |var| Some((var, Arc::new(IdSet::of(table.column(var)?)?)));
        Self(vars.iter().copied().filter_map(set).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Var, &IdSet)> {
        self.0.iter().map(|(var, set)| (*var, &**set))
    }

    pub fn get(&self, var: Var) -> Option<&IdSet> {
        self.iter().find(|(known, _)| *known == var).map(|(_, set)| set)
    }

    pub fn with(mut self, var: Var, set: IdSet) -> Self {
        self.add(var, &Arc::new(set));
        self
    }

    /// The sets that `keep` accepts.
    pub fn filter(&self, keep: impl Fn(Var, &IdSet) -> bool) -> Self {
        Self(self.0.iter().filter(|(var, set)| keep(*var, set)).cloned().collect())
    }

    /// Returns the union. A variable stays restricted only if both sides restrict it.
    pub fn or(&self, other: &Self) -> Self {
        let united = |(var, set): (Var, &IdSet)| Some((var, Arc::new(set.union(other.get(var)?))));
        Self(self.iter().filter_map(united).collect())
    }

    /// Keeps only the sets of the variables in `vars`.
    pub fn on(&self, vars: &VarSet) -> Self {
        self.filter(|var, _| vars.contains(var))
    }

    /// Combines the restrictions. Where both restrict a variable, their sets are intersected.
    pub fn and(mut self, other: &Self) -> Self {
        other.0.iter().for_each(|(var, set)| self.add(*var, set));
        self
    }

    fn add(&mut self, var: Var, set: &Arc<IdSet>) {
        match self.0.iter_mut().find(|(known, _)| *known == var) {
            Some((_, known)) if Arc::ptr_eq(known, set) => {}
            Some((_, known)) => *known = Arc::new(known.intersection(set)),
            None => self.0.push((var, set.clone())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dense_and_sparse_sets_hold_their_ids() {
        for far in [70, 1 << 30] {
            let set = IdSet::of(&[far, 5, 6, 5]).unwrap();
            assert_eq!((set.size(), set.sorted()), (3, &[5, 6, far][..]));
            let found: Vec<Id> = [0, 4, 5, 6, 7, far, far + 1, UNBOUND]
                .into_iter()
                .filter(|&id| set.contains(id))
                .collect();
            assert_eq!(found, [5, 6, far]);
        }
        assert!(IdSet::of(&[1, UNBOUND]).is_none());
        assert_eq!(IdSet::of(&[]).unwrap().sorted(), []);
    }
}
