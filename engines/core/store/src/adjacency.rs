//! One predicate's edges in one direction, as compressed sparse rows.

use std::io;
use std::ops::Range;

use optbench_api::Id;

use crate::format::{AdjacencyRecord, Output};

/// Maps each key to its sorted neighbours.
#[derive(Clone, Copy, Debug)]
pub struct Adjacency<'a> {
    keys: &'a [Id],
    /// This is empty if every key has exactly one neighbour.
    offsets: &'a [u32],
    values: &'a [Id],
    locator: Locator<'a>,
    first_key: Id,
    max_degree: u32,
}

/// Finds a key's position among the keys, given its distance from the first.
#[derive(Clone, Copy, Debug)]
enum Locator<'a> {
    /// For each 32 ids, a bit per id that is a key, and the number of keys before.
    /// One cache line answers a lookup.
    Bitmap(&'a [[u32; 2]]),
    /// For keys too sparse for a bitmap: the number of keys before each range of
    /// `1 << shift` ids. A binary search of that range's few keys follows.
    Buckets { starts: &'a [u32], shift: u32 },
}

impl AdjacencyRecord {
    fn span(&self) -> u32 {
        self.last_key - self.first_key
    }

    /// Returns `None` if a bitmap is used, as it is when that takes at most eight bytes per key.
    fn bucket_shift(&self) -> Option<u32> {
        let ids_per_key = self.span() / self.keys.max(1);
        (ids_per_key >= 32).then(|| (ids_per_key.ilog2() + 2).min(31))
    }

    fn offset_words(&self) -> usize {
        if self.keys == self.values { 0 } else { self.keys as usize + 1 }
    }

    fn locator_words(&self) -> usize {
        match self.bucket_shift() {
            None => 2 * (self.span() as usize / 32 + 1),
            Some(shift) => (self.span() >> shift) as usize + 2,
        }
    }
}

impl<'a> Adjacency<'a> {
    pub(crate) fn new(file: &'a [u32], record: &AdjacencyRecord) -> Self {
        let (keys, rest) = file[record.start as usize..].split_at(record.keys as usize);
        let (offsets, rest) = rest.split_at(record.offset_words());
        let (values, rest) = rest.split_at(record.values as usize);
        let words = &rest[..record.locator_words()];
        let locator = match record.bucket_shift() {
            None => Locator::Bitmap(words.as_chunks().0),
            Some(shift) => Locator::Buckets { starts: words, shift },
        };
        Self {
            keys,
            offsets,
            values,
            locator,
            first_key: record.first_key,
            max_degree: record.max_degree,
        }
    }

    /// The nodes that have neighbours, ascending.
    #[inline]
    pub fn keys(&self) -> &'a [Id] {
        self.keys
    }

    /// Every key's neighbours, one list after another.
    #[inline]
    pub fn values(&self) -> &'a [Id] {
        self.values
    }

    pub fn max_degree(&self) -> usize {
        self.max_degree as usize
    }

    /// Where `key` stands in [`Self::keys`].
    #[inline]
    pub fn position(&self, key: Id) -> Option<usize> {
        // A key below the first wraps around to beyond the last.
        let distance = key.wrapping_sub(self.first_key);
        match self.locator {
            Locator::Bitmap(words) => {
                let [bits, before] = *words.get(distance as usize / 32)?;
                let bit = 1 << (distance % 32);
                (bits & bit != 0).then(|| (before + (bits & (bit - 1)).count_ones()) as usize)
            }
            Locator::Buckets { starts, shift } => {
                let bucket = (distance >> shift) as usize;
                let end = *starts.get(bucket + 1)? as usize;
                let start = starts[bucket] as usize;
                self.keys[start..end].binary_search(&key).ok().map(|index| start + index)
            }
        }
    }

    /// Where the neighbours of the key at `position` lie in [`Self::values`].
    #[inline]
    pub fn range_at(&self, position: usize) -> Range<u32> {
        if self.offsets.is_empty() {
            position as u32..position as u32 + 1
        } else {
            self.offsets[position]..self.offsets[position + 1]
        }
    }

    /// Where the neighbours of `key` lie in [`Self::values`].
    #[inline]
    pub fn range(&self, key: Id) -> Range<u32> {
        self.position(key).map_or(0..0, |position| self.range_at(position))
    }

    /// Appends the [range](Self::range) of each of `keys`.
    pub fn ranges(&self, keys: &[Id], out: &mut Vec<Range<u32>>) {
        let Locator::Bitmap(words) = self.locator else {
            return out.extend(keys.iter().map(|&key| self.range(key)));
        };
        // No branch depends on whether a key is present, so the loads of many overlap.
        let positions = keys.iter().map(|&key| {
            let distance = key.wrapping_sub(self.first_key);
            let [bits, before] = words.get(distance as usize / 32).copied().unwrap_or_default();
            let position = before + (bits & ((1 << (distance % 32)) - 1)).count_ones();
            position..position + (bits >> (distance % 32) & 1)
        });
        if self.offsets.is_empty() {
            out.extend(positions);
        } else {
            out.extend(
                positions.map(|found| {
                    self.offsets[found.start as usize]..self.offsets[found.end as usize]
                }),
            );
        }
    }

    #[inline]
    pub fn neighbours(&self, key: Id) -> &'a [Id] {
        let range = self.range(key);
        &self.values[range.start as usize..range.end as usize]
    }

    #[inline]
    pub fn contains(&self, key: Id, value: Id) -> bool {
        self.neighbours(key).binary_search(&value).is_ok()
    }

    /// Whether `value` is among the neighbours that lie in `range`.
    #[inline]
    pub fn holds(&self, range: Range<u32>, value: Id) -> bool {
        const LANES: usize = 8;
        let (start, length) = (range.start as usize, range.len());
        match self.values[start..].first_chunk::<LANES>() {
            // Comparing a whole block, and masking what is beyond the list, needs no branch.
            Some(block) if length <= LANES => {
                let equal = |lane: usize| u32::from(block[lane] == value) << lane;
                (0..LANES).map(equal).fold(0, |all, bit| all | bit) & ((1 << length) - 1) != 0
            }
            _ => self.values[start..start + length].binary_search(&value).is_ok(),
        }
    }

    /// Every key with its neighbours, ascending.
    pub fn lists(&self) -> impl Iterator<Item = (Id, &'a [Id])> + use<'a> {
        let this = *self;
        this.keys.iter().enumerate().map(move |(position, &key)| {
            let range = this.range_at(position);
            (key, &this.values[range.start as usize..range.end as usize])
        })
    }

    /// Every edge, ascending.
    pub fn pairs(&self) -> impl Iterator<Item = (Id, Id)> + use<'a> {
        self.lists().flat_map(|(key, values)| values.iter().map(move |&value| (key, value)))
    }
}

/// A key in the high half and a neighbour in the low, so that edges sort as integers.
pub(crate) type Edge = u64;

pub(crate) fn edge(key: Id, value: Id) -> Edge {
    u64::from(key) << 32 | u64::from(value)
}

pub(crate) fn key_of(edge: Edge) -> Id {
    (edge >> 32) as Id
}

/// Writes the adjacency of `edges`, which are sorted, distinct and not empty.
pub(crate) fn write(edges: &[Edge], output: &mut Output) -> io::Result<AdjacencyRecord> {
    let lists = || edges.chunk_by(|a, b| key_of(*a) == key_of(*b));
    let keys = || lists().map(|list| key_of(list[0]));
    let mut record = AdjacencyRecord {
        start: output.position() / 4,
        values: edges.len() as u32,
        first_key: key_of(edges[0]),
        last_key: key_of(edges[edges.len() - 1]),
        ..AdjacencyRecord::default()
    };
    for list in lists() {
        record.keys += 1;
        record.max_degree = record.max_degree.max(list.len() as u32);
        output.write(&[key_of(list[0])])?;
    }
    if record.offset_words() > 0 {
        let mut end = 0;
        output.write(&[end])?;
        output.write_words(lists().map(|list| {
            end += list.len() as u32;
            end
        }))?;
    }
    output.write_words(edges.iter().map(|&edge| edge as Id))?;

    let mut distances = keys().map(|key| key - record.first_key).peekable();
    let mut before = 0;
    match record.bucket_shift() {
        None => {
            for word in 0..=record.span() / 32 {
                let mut bits = 0u32;
                while let Some(distance) = distances.next_if(|distance| distance / 32 == word) {
                    bits |= 1 << (distance % 32);
                }
                output.write(&[bits, before])?;
                before += bits.count_ones();
            }
        }
        Some(shift) => {
            for bucket in 0..record.locator_words() as u32 {
                output.write(&[before])?;
                while distances.next_if(|distance| distance >> shift == bucket).is_some() {
                    before += 1;
                }
            }
        }
    }
    Ok(record)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn every_density_finds_exactly_its_edges() {
        let mut random = fastrand::Rng::with_seed(1);
        for span in [1, 40, 1000, 100_000, Id::MAX - 8] {
            for count in [1, 2, 300] {
                let pairs: BTreeSet<(Id, Id)> =
                    (0..count).map(|_| (7 + random.u32(0..span), random.u32(0..4))).collect();
                let edges: Vec<Edge> = pairs.iter().map(|&(key, value)| edge(key, value)).collect();
                let mut bytes = Vec::new();
                let mut output = Output::new(&mut bytes);
                let record = write(&edges, &mut output).unwrap();
                output.flush().unwrap();
                let words: Vec<u32> =
                    bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
                let adjacency = Adjacency::new(&words, &record);

                assert!(adjacency.pairs().eq(pairs.iter().copied()));
                let near = pairs.iter().flat_map(|&(key, _)| [key - 1, key, key + 1]);
                for key in near.chain([0, Id::MAX]) {
                    let expected: Vec<Id> =
                        pairs.range((key, 0)..=(key, 9)).map(|pair| pair.1).collect();
                    assert_eq!(adjacency.neighbours(key), expected, "key {key}, span {span}");
                    let mut ranges = Vec::new();
                    adjacency.ranges(&[key], &mut ranges);
                    assert_eq!(
                        adjacency.values()[ranges[0].start as usize..ranges[0].end as usize],
                        expected
                    );
                    let held = (0..5).filter(|&value| adjacency.holds(ranges[0].clone(), value));
                    assert!(held.eq(expected));
                }
            }
        }
    }
}
