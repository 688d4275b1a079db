//! Numbers the distinct keys of joins, groups and DISTINCT.

use std::sync::OnceLock;

use hashbrown::HashTable;
use optbench_api::Id;

/// Gives each distinct tuple of ids a dense number, in order of first appearance.
pub struct KeyTable {
    /// A code and its key's number. The code of one or two ids is the ids themselves;
    /// that of more is a hash, and the key is compared too.
    table: HashTable<(u64, u32)>,
    keys: Vec<Vec<Id>>,
    codes: Vec<u64>,
    /// A Bloom filter of the keys, made by the first search after an insertion. It rules
    /// out most absent keys without a branch or a visit to the table.
    filter: OnceLock<Vec<u64>>,
}

impl KeyTable {
    pub fn new(width: usize) -> Self {
        Self::with_capacity(width, 0)
    }

    pub fn with_capacity(width: usize, keys: usize) -> Self {
        Self {
            table: HashTable::with_capacity(keys),
            keys: vec![Vec::new(); width],
            codes: Vec::new(),
            filter: OnceLock::new(),
        }
    }

    pub fn size(&self) -> usize {
        self.table.len()
    }

    /// Returns the peak memory of the table, which it reaches while it doubles.
    pub fn bytes(&self) -> usize {
        self.size() * (56 + 12 * self.keys.len())
    }

    /// The keys by number, column by column.
    pub fn keys(&self) -> &[Vec<Id>] {
        &self.keys
    }

    pub(crate) fn into_keys(self) -> Vec<Vec<Id>> {
        self.keys
    }

    fn encode(codes: &mut Vec<u64>, columns: &[&[Id]], rows: usize) {
        codes.clear();
        codes.resize(rows, 0);
        for (index, column) in columns.iter().enumerate() {
            let cells = codes.iter_mut().zip(*column);
            if index < 2 {
                cells.for_each(|(code, &id)| *code = *code << 32 | u64::from(id));
            } else {
                cells.for_each(|(code, &id)| *code = mix(*code) ^ u64::from(id));
            }
        }
    }

    /// Appends each row's number to `numbers`, adding the keys that are new.
    pub fn insert(&mut self, columns: &[&[Id]], rows: usize, numbers: &mut Vec<u32>) {
        Self::encode(&mut self.codes, columns, rows);
        let Self { table, keys, codes, filter } = self;
        filter.take();
        numbers.extend(codes.iter().enumerate().map(|(row, &code)| {
            let known = table.find(mix(code), |&(other, number)| {
                other == code && same(keys, number, columns, row)
            });
            known.map(|&(_, number)| number).unwrap_or_else(|| {
                let number = table.len() as u32;
                table.insert_unique(mix(code), (code, number), |&(code, _)| mix(code));
                keys.iter_mut().zip(columns).for_each(|(key, column)| key.push(column[row]));
                number
            })
        }));
    }

    /// Adds the rows' keys, and returns the rows whose key is new.
    pub fn first_seen(&mut self, columns: &[&[Id]], rows: usize) -> Vec<u32> {
        let mut next = self.size() as u32;
        let mut numbers = Vec::with_capacity(rows);
        self.insert(columns, rows, &mut numbers);
        crate::table::indexes_where(numbers.into_iter().map(|number| {
            let is_new = number == next;
            next += u32::from(is_new);
            is_new
        }))
    }

    /// Calls `found` with each row whose key is present, and that key's number.
    #[inline]
    pub fn find(&self, columns: &[&[Id]], rows: usize, mut found: impl FnMut(usize, u32)) {
        let (Self { table, keys, .. }, mut codes) = (self, Vec::new());
        Self::encode(&mut codes, columns, rows);
        let filter = self.filter.get_or_init(|| {
            let mut filter = vec![0; (table.len() / 4 + 1).next_power_of_two()];
            for &(code, _) in table.iter() {
                let (word, bits) = filter_bits(code, filter.len());
                filter[word] |= bits;
            }
            filter
        });
        let may_be_present = codes.iter().map(|&code| {
            let (word, bits) = filter_bits(code, filter.len());
            filter[word] & bits == bits
        });
        for row in crate::table::indexes_where(may_be_present) {
            let (row, code) = (row as usize, codes[row as usize]);
            if let Some(&(_, number)) = table.find(mix(code), |&(other, number)| {
                other == code && same(keys, number, columns, row)
            }) {
                found(row, number);
            }
        }
    }
}

#[inline]
fn filter_bits(code: u64, words: usize) -> (usize, u64) {
    let hash = mix(code);
    ((hash >> 12) as usize & (words - 1), 1 << (hash % 64) | 1 << (hash / 64 % 64))
}

#[inline]
fn same(keys: &[Vec<Id>], number: u32, columns: &[&[Id]], row: usize) -> bool {
    keys.len() <= 2
        || keys.iter().zip(columns).all(|(key, column)| key[number as usize] == column[row])
}

/// Folds a 128-bit product, so that every input bit reaches both ends of the hash.
#[inline]
pub(crate) fn mix(code: u64) -> u64 {
    let product = u128::from(code ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_of_any_width_are_numbered_by_first_appearance_and_found_again() {
        let mut random = fastrand::Rng::with_seed(2);
        for width in 0..5 {
            let (mut table, mut known) = (KeyTable::new(width), Vec::<Vec<Id>>::new());
            // Searching between insertions would expose a stale Bloom filter.
            for _ in 0..6 {
                let cells: Vec<Vec<Id>> =
                    (0..width).map(|_| (0..50).map(|_| random.u32(..6)).collect()).collect();
                let columns: Vec<&[Id]> = cells.iter().map(Vec::as_slice).collect();
                let key = |row: usize| cells.iter().map(|column| column[row]).collect::<Vec<_>>();
                let number = |known: &[Vec<Id>], row| known.iter().position(|k| *k == key(row));

                let mut found = vec![None; 50];
                table.find(&columns, 50, |row, number| found[row] = Some(number as usize));
                assert_eq!(found, (0..50).map(|row| number(&known, row)).collect::<Vec<_>>());

                let mut new = Vec::new();
                for row in 0..50 {
                    if number(&known, row).is_none() {
                        known.push(key(row));
                        new.push(row as u32);
                    }
                }
                assert_eq!(table.first_seen(&columns, 50), new);
                assert_eq!(table.size(), known.len());
            }
        }
    }

    #[test]
    fn wide_keys_with_the_same_hash_stay_apart() {
        let mut by_high_half = foldhash::HashMap::default();
        let mut random = fastrand::Rng::with_seed(2);
        let (a, b) = std::iter::repeat_with(|| random.u64(..))
            .find_map(|pair| Some((by_high_half.insert(mix(pair) >> 32, pair)?, pair)))
            .unwrap();
        // The third id cancels the low half of the hash of the first two.
        let cells = [a, b].map(|pair| [(pair >> 32) as Id, pair as Id, mix(pair) as Id]);
        let columns = [0, 1, 2].map(|index| cells.map(|key| key[index]));
        let mut table = KeyTable::new(3);
        assert_eq!(table.first_seen(&columns.each_ref().map(|column| &column[..]), 2), [0, 1]);
        assert_eq!(table.codes[0], table.codes[1]);
    }
}
