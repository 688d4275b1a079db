//! Numbers the distinct keys of joins, groups and DISTINCT.

use hashbrown::HashTable;
use optbench_api::Id;

pub(crate) const ABSENT: u32 = u32::MAX;

/// Gives each distinct tuple of ids a dense number, in order of first appearance.
pub(crate) struct KeyTable {
    /// A code and its key's number. The code of one or two ids is the ids themselves;
    /// that of more is a hash, and the key is compared too.
    table: HashTable<(u64, u32)>,
    keys: Vec<Vec<Id>>,
    codes: Vec<u64>,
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
        }
    }

    pub fn size(&self) -> usize {
        self.table.len()
    }

    /// The keys by number, column by column.
    pub fn keys(&self) -> &[Vec<Id>] {
        &self.keys
    }

    fn encode(&mut self, columns: &[&[Id]], rows: usize) {
        self.codes.clear();
        self.codes.resize(rows, 0);
        for (index, column) in columns.iter().enumerate() {
            let cells = self.codes.iter_mut().zip(*column);
            if index < 2 {
                cells.for_each(|(code, &id)| *code = *code << 32 | u64::from(id));
            } else {
                cells.for_each(|(code, &id)| *code = mix(*code) ^ u64::from(id));
            }
        }
    }

    /// Appends each row's number to `numbers`, adding the keys that are new.
    pub fn insert(&mut self, columns: &[&[Id]], rows: usize, numbers: &mut Vec<u32>) {
        self.encode(columns, rows);
        let Self { table, keys, codes } = self;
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

    /// Each row's number, or [`ABSENT`].
    pub fn find<'a>(
        &'a mut self,
        columns: &'a [&[Id]],
        rows: usize,
    ) -> impl Iterator<Item = u32> + 'a {
        self.encode(columns, rows);
        let Self { table, keys, codes } = &*self;
        codes.iter().enumerate().map(move |(row, &code)| {
            let known = table.find(mix(code), |&(other, number)| {
                other == code && same(keys, number, columns, row)
            });
            known.map_or(ABSENT, |&(_, number)| number)
        })
    }
}

#[inline]
fn same(keys: &[Vec<Id>], number: u32, columns: &[&[Id]], row: usize) -> bool {
    keys.len() <= 2
        || keys.iter().zip(columns).all(|(key, column)| key[number as usize] == column[row])
}

/// Folds a 128-bit product, so that every input bit reaches both ends of the hash.
#[inline]
fn mix(code: u64) -> u64 {
    let product = u128::from(code ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}
