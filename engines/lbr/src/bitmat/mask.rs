//! The bit arrays that fold makes and unfold takes.

use std::ops::Range;

use optbench_api::Id;

/// A set of ids. Only the words between its first and last are kept.
#[derive(Clone, Debug, Default)]
pub struct Mask {
    first_word: usize,
    words: Vec<u64>,
    count: usize,
}

impl Mask {
    /// A mask for ids up to `last` from `first`, which `fill` sets.
    pub(super) fn build(first: Id, last: Id, fill: impl FnOnce(&mut Self)) -> Self {
        let first_word = first as usize / 64;
        let mut mask = Self {
            first_word,
            words: vec![0; (last as usize / 64 + 1).saturating_sub(first_word)],
            count: 0,
        };
        fill(&mut mask);
        mask.counted()
    }

    pub fn of_sorted(ids: &[Id]) -> Self {
        let (Some(&first), Some(&last)) = (ids.first(), ids.last()) else { return Self::default() };
        Self::build(first, last, |mask| {
            // Keeping the word in a register spares each id the wait for the last one's store.
            let (mut current, mut bits) = (0, 0);
            for &id in ids {
                let word = id as usize / 64 - mask.first_word;
                bits = if word == current { bits } else { 0 } | 1 << (id % 64);
                mask.words[word] = bits;
                current = word;
            }
        })
    }

    fn counted(mut self) -> Self {
        self.count = self.words.iter().map(|word| word.count_ones() as usize).sum();
        self
    }

    #[inline]
    pub(super) fn set(&mut self, id: Id) {
        self.words[id as usize / 64 - self.first_word] |= 1 << (id % 64);
    }

    #[inline]
    pub(super) fn set_run(&mut self, Range { mut start, end }: Range<Id>) {
        while start < end {
            let length = (64 - start % 64).min(end - start);
            self.words[start as usize / 64 - self.first_word] |=
                u64::MAX >> (64 - length) << (start % 64);
            start += length;
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    #[inline]
    fn word(&self, index: usize) -> u64 {
        self.words.get(index.wrapping_sub(self.first_word)).copied().unwrap_or(0)
    }

    #[inline]
    pub fn contains(&self, id: Id) -> bool {
        self.word(id as usize / 64) >> (id % 64) & 1 == 1
    }

    /// A range that holds all ids.
    pub(super) fn span(&self) -> Range<Id> {
        let id = |word: usize| (word * 64).min(Id::MAX as usize) as Id;
        id(self.first_word)..id(self.first_word + self.words.len())
    }

    pub fn and(&self, other: &Self) -> Self {
        let first_word = self.first_word.max(other.first_word);
        let [words, other_words] = [self, other]
            .map(|mask| mask.words.get(first_word - mask.first_word..).unwrap_or_default());
        Self {
            first_word,
            words: words.iter().zip(other_words).map(|(a, b)| a & b).collect(),
            count: 0,
        }
        .counted()
    }

    /// The first id of `range` whose bit is `wanted`, or else the range's end.
    #[inline]
    fn seek(&self, Range { start, end }: Range<Id>, wanted: bool) -> Id {
        let flip = if wanted { 0 } else { u64::MAX };
        let mut index = start as usize / 64;
        let mut bits = (self.word(index) ^ flip) & u64::MAX << (start % 64);
        while bits == 0 && (index + 1) * 64 < end as usize {
            index += 1;
            bits = self.word(index) ^ flip;
        }
        (index * 64 + bits.trailing_zeros() as usize).min(end as usize) as Id
    }

    /// The runs of set bits, cut to `range`.
    #[inline]
    pub(super) fn runs_within(&self, range: Range<Id>) -> impl Iterator<Item = Range<Id>> {
        let span = self.span();
        let (mut next, end) = (range.start.max(span.start), range.end.min(span.end));
        std::iter::from_fn(move || {
            let start = self.seek(next..end, true);
            (start < end).then(|| {
                next = self.seek(start..end, false);
                start..next
            })
        })
    }

    pub fn ids(&self) -> impl Iterator<Item = Id> {
        self.runs_within(self.span()).flatten()
    }
}

/// Tells in constant time how many ids of a mask come before a given one.
pub(crate) struct Ranks {
    first_word: usize,
    words: Vec<(u64, u32)>,
}

impl Ranks {
    pub fn of(mask: &Mask) -> Self {
        let words = mask.words.iter().scan(0, |before, &bits| {
            *before += bits.count_ones();
            Some((bits, *before - bits.count_ones()))
        });
        Self { first_word: mask.first_word, words: words.collect() }
    }

    #[inline]
    pub fn get(&self, id: Id) -> Option<usize> {
        let (bits, before) = *self.words.get((id as usize / 64).wrapping_sub(self.first_word))?;
        let bit = 1 << (id % 64);
        (bits & bit != 0).then(|| (before + (bits & (bit - 1)).count_ones()) as usize)
    }
}
