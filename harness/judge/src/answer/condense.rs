//! Condenses a stream of rows into an [`Answer`].

use foldhash::HashMap;
use optbench_api::{Error, Result, Sink, for_each_row, term};
use optbench_reference::oracle::{Key, Shared};
use oxrdf::TermRef;
use xxhash_rust::xxh3::{Xxh3, xxh3_64, xxh3_128};

use super::sorted::Sorted;
use super::spelling::cut;
use super::{Answer, Reading, Spelling, respell};

pub struct Condenser {
    reading: Reading,
    answer: Answer,
    /// The columns that count, ordered by name.
    digested: Vec<Column>,
    sort_columns: Vec<usize>,
    sorted: Sorted,
    exact: Digest,
    by_value: Digest,
    fixed: Digest,
    /// The digest by value with floats and doubles truncated. It covers only the rows that have
    /// such a number.
    cut: Digest,
    /// The part of `by_value` that those rows make up.
    uncut_sum: u128,
    sequence: Xxh3,
    blank_nodes: HashMap<Vec<u8>, BlankNode>,
}

struct Column {
    position: usize,
    is_computed: bool,
    is_open: bool,
}

struct BlankNode {
    /// The number of other blank nodes that came before this one.
    number: usize,
    /// The sum of the hashes of its cells.
    places: u64,
}

/// Pinned answers and run folders hold these sums, so how a row is hashed never changes.
#[derive(Default)]
struct Digest {
    sum: u128,
    line: Vec<u8>,
}

impl Digest {
    fn add_cell(&mut self, name: &str, text: &[u8]) {
        for part in [name.as_bytes(), b"\t", text, b"\n"] {
            self.line.extend_from_slice(part);
        }
    }

    /// Returns the row's hash.
    fn end_row(&mut self) -> u128 {
        let hash = xxh3_128(&self.line);
        self.sum = self.sum.wrapping_add(hash);
        self.line.clear();
        hash
    }
}

impl Condenser {
    pub fn new(reading: Reading) -> Self {
        Self {
            reading,
            answer: Answer { kept: Some(Vec::new()), ..Answer::default() },
            digested: Vec::new(),
            sort_columns: Vec::new(),
            sorted: Sorted::default(),
            exact: Digest::default(),
            by_value: Digest::default(),
            fixed: Digest::default(),
            cut: Digest::default(),
            uncut_sum: 0,
            sequence: Xxh3::new(),
            blank_nodes: HashMap::default(),
        }
    }

    fn add(&mut self, cells: &[&[u8]]) -> Result {
        if cells.len() != self.answer.columns.len() {
            return Err(Error::Failed(format!(
                "a row has {} cells, but {} columns were announced",
                cells.len(),
                self.answer.columns.len()
            )));
        }
        self.answer.rows += 1;
        if self.answer.rows > self.reading.kept_rows as u64 {
            self.answer.kept = None;
        }
        if let Some(kept) = &mut self.answer.kept {
            kept.push(cells.iter().map(|text| String::from_utf8_lossy(text).into()).collect());
        }
        let hash = self.digest(cells);
        self.note_blank_nodes(cells, hash);
        self.check_order(cells);
        Ok(())
    }

    /// Returns the hash of the row's values.
    fn digest(&mut self, cells: &[&[u8]]) -> u128 {
        let has_open_columns = !self.reading.open.is_empty();
        let has_float =
            cells.iter().any(|text| text.ends_with(b"#double>") || text.ends_with(b"#float>"));
        for column in &self.digested {
            let (name, text) = (&self.answer.columns[column.position], cells[column.position]);
            let text = match text.first() {
                None => continue,
                Some(b'_') => b"_",
                Some(_) => text,
            };
            let computed = column.is_computed.then(|| respell(text, Spelling::Exact)).flatten();
            self.exact.add_cell(name, computed.as_ref().map_or(text, String::as_bytes));
            let value = respell(text, self.reading.by_value);
            let value = value.as_ref().map_or(text, String::as_bytes);
            self.by_value.add_cell(name, value);
            if has_float {
                let cut = cut(text, self.reading.by_value);
                self.cut.add_cell(name, cut.as_ref().map_or(value, String::as_bytes));
            }
            if has_open_columns && !column.is_open {
                self.fixed.add_cell(name, value);
            }
        }
        self.exact.end_row();
        self.fixed.end_row();
        let hash = self.by_value.end_row();
        if has_float {
            self.cut.end_row();
            self.uncut_sum = self.uncut_sum.wrapping_add(hash);
        }
        self.sequence.update(&hash.to_le_bytes());
        hash
    }

    fn note_blank_nodes(&mut self, cells: &[&[u8]], row_hash: u128) {
        let positions = self.digested.iter().map(|column| column.position);
        for (earlier, position) in
            positions.filter(|&position| cells[position].starts_with(b"_")).enumerate()
        {
            let new = BlankNode { number: self.blank_nodes.len(), places: 0 };
            let node = self.blank_nodes.entry(cells[position].to_vec()).or_insert(new);
            let place =
                [self.answer.columns[position].as_bytes(), &row_hash.to_le_bytes()].concat();
            node.places = node.places.wrapping_add(xxh3_64(&place));
            self.sequence.update(&node.number.to_le_bytes());
            self.answer.links_blank_nodes |= earlier > 0;
        }
    }

    fn check_order(&mut self, cells: &[&[u8]]) {
        if self.sort_columns.is_empty() || self.answer.misplaced_row.is_some() {
            return;
        }
        let key = |&position: &usize| Key::new(term::parse(cells[position]).map(Shared::new));
        let keys: Vec<Key> = self.sort_columns.iter().map(key).collect();
        if !self.sorted.admit(&keys, &self.reading.order) {
            self.answer.misplaced_row = Some(self.answer.rows);
        }
    }

    pub fn finish(self) -> Answer {
        let nodes = self.blank_nodes.values().map(|node| xxh3_128(&node.places.to_le_bytes()));
        let nodes = nodes.fold(0, u128::wrapping_add);
        let is_respelt = self.by_value.sum != self.exact.sum;
        let cut_sum = self.by_value.sum.wrapping_sub(self.uncut_sum).wrapping_add(self.cut.sum);
        Answer {
            cut_digest: (self.cut.sum != 0).then(|| cut_sum.wrapping_add(nodes)),
            digest: Some(self.exact.sum.wrapping_add(nodes)),
            value_digest: is_respelt.then(|| self.by_value.sum.wrapping_add(nodes)),
            fixed_digest: Some(self.fixed.sum),
            sequence_digest: Some(self.sequence.digest128()),
            ..self.answer
        }
    }
}

impl Sink for Condenser {
    fn start(&mut self, names: &[&str]) -> Result {
        let Reading { computed, volatile, open, order, .. } = &self.reading;
        let is_in =
            |list: &[String], position: usize| list.iter().any(|listed| listed == names[position]);
        self.answer.columns = names.iter().map(|&name| name.to_owned()).collect();
        self.digested = (0..names.len())
            .filter(|&position| !is_in(volatile, position))
            .map(|position| Column {
                position,
                is_computed: is_in(computed, position),
                is_open: is_in(open, position),
            })
            .collect();
        self.digested.sort_by_key(|column| names[column.position]);
        self.sort_columns =
            order.iter().map_while(|key| names.iter().position(|name| *name == key.name)).collect();
        Ok(())
    }

    fn row(&mut self, cells: &[Option<TermRef<'_>>]) -> Result {
        let texts: Vec<Vec<u8>> =
            cells.iter().map(|cell| cell.map(term::text).unwrap_or_default()).collect();
        self.add(&texts.iter().map(Vec::as_slice).collect::<Vec<_>>())
    }

    fn lines(&mut self, text: &[u8], _: usize, width: usize) -> Result {
        for_each_row(text, width, |cells| self.add(cells))
    }
}
