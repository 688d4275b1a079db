//! The distinct arguments of an aggregate with DISTINCT, which is computed from them at the end.

use optbench_api::{Chunk, Id, Result};

use super::members::Members;
use crate::key_table::KeyTable;
use crate::table::chunks;

pub(super) struct Seen {
    /// Each key is a group's number, followed by the arguments.
    table: KeyTable,
    /// With one group and one argument, this bitmap of the stored terms replaces the table once
    /// that grows large. It is empty until then.
    bits: Vec<u64>,
    stored_terms: Id,
}

impl Seen {
    pub fn new(arguments: usize, stored_terms: Id) -> Self {
        Self { table: KeyTable::new(1 + arguments), bits: Vec::new(), stored_terms }
    }

    pub fn bytes(&self) -> usize {
        self.table.bytes() + 8 * self.bits.len()
    }

    pub fn add(&mut self, members: Members, arguments: &[&[Id]]) {
        static FIRST_GROUP: [u32; Chunk::MAX_ROWS] = [0; Chunk::MAX_ROWS];
        let insert = |table: &mut KeyTable, arguments: &[&[Id]], rows| {
            let columns = [&[members.groups.unwrap_or(&FIRST_GROUP)], arguments].concat();
            table.insert(&columns, rows, &mut Vec::with_capacity(rows));
        };
        let ([ids], None) = (arguments, members.groups) else {
            return insert(&mut self.table, arguments, members.rows);
        };
        if self.bits.is_empty() {
            if self.table.size() + members.rows <= self.stored_terms as usize / 1024 {
                return insert(&mut self.table, arguments, members.rows);
            }
            self.bits = vec![0; self.stored_terms as usize / 64 + 1];
            let earlier = std::mem::replace(&mut self.table, KeyTable::new(2));
            for ids in earlier.keys()[1].chunks(Chunk::MAX_ROWS) {
                self.add(Members { rows: ids.len(), ..members }, &[ids]);
            }
        }
        let mut computed = Vec::new();
        for &id in *ids {
            if id < self.stored_terms {
                self.bits[id as usize / 64] |= 1 << (id % 64);
            } else {
                computed.push(id);
            }
        }
        insert(&mut self.table, &[&computed], computed.len());
    }

    /// Visits all that it holds, a chunk at a time. `has_groups` tells whether there can be several.
    pub fn for_each(
        &self,
        has_groups: bool,
        mut visit: impl FnMut(Members, &[&[Id]]) -> Result,
    ) -> Result {
        for chunk in chunks(self.table.keys(), self.table.size()) {
            let groups = has_groups.then(|| chunk.column(0));
            visit(Members { groups, weights: None, rows: chunk.rows() }, &chunk.columns()[1..])?;
        }
        let mut ids = Vec::with_capacity(Chunk::MAX_ROWS);
        for (first, words) in
            (0..).step_by(Chunk::MAX_ROWS).zip(self.bits.chunks(Chunk::MAX_ROWS / 64))
        {
            ids.clear();
            for (offset, mut word) in (0..).step_by(64).zip(words.iter().copied()) {
                while word != 0 {
                    ids.push(first + offset + word.trailing_zeros());
                    word &= word - 1;
                }
            }
            visit(Members { groups: None, weights: None, rows: ids.len() }, &[&ids])?;
        }
        Ok(())
    }
}
