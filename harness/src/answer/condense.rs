//! Condenses a stream of rows into something that can be compared.

use foldhash::HashMap;
use optbench_api::term;
use optbench_api::{Chunk, Decoder, Error, Result, Sink, TermTexts};
use oxrdf::TermRef;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use super::order::{self, SortColumn};
use super::values;

/// How to read an answer, given what its query leaves open.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Reading {
    /// Columns of computed values, whose spelling and rounding are the engine's choice.
    pub by_value: Vec<String>,
    /// Columns in which engines may rightly differ, such as those of RAND or SAMPLE.
    pub ignored: Vec<String>,
    /// The leading sort keys that are columns.
    pub order: Vec<SortColumn>,
    /// A longer answer keeps no rows.
    pub kept_rows: usize,
}

/// A row's bound cells as name and term text, ordered by name.
pub type Row = Vec<(String, String)>;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Answer {
    pub columns: Vec<String>,
    pub rows: u64,
    /// The sum of the rows' hashes, so order does not count and duplicates do. Blank nodes
    /// count by the cells that they occur in, and not by label.
    pub digest: String,
    /// The same with every number and date in one spelling, if that differs.
    pub value_digest: Option<String>,
    /// The number of the first row that sorts before its predecessor, from 1.
    pub misplaced_row: Option<u64>,
    pub kept: Option<Vec<Row>>,
}

pub struct Condenser {
    reading: Reading,
    answer: Answer,
    /// The columns that count, ordered by name, and whether by value.
    read: Vec<(usize, bool)>,
    sort_columns: Vec<usize>,
    previous_keys: Vec<Vec<u8>>,
    digest: u128,
    value_digest: u128,
    /// For each blank node, the sum of the hashes of its cells.
    blank_nodes: HashMap<Vec<u8>, u64>,
    line: Vec<u8>,
    value_line: Vec<u8>,
}

impl Condenser {
    pub fn new(reading: Reading) -> Self {
        Self {
            reading,
            answer: Answer { kept: Some(Vec::new()), ..Answer::default() },
            read: Vec::new(),
            sort_columns: Vec::new(),
            previous_keys: Vec::new(),
            digest: 0,
            value_digest: 0,
            blank_nodes: HashMap::default(),
            line: Vec::new(),
            value_line: Vec::new(),
        }
    }

    fn add<'a>(&mut self, width: usize, cell: impl Fn(usize) -> &'a [u8]) -> Result {
        if width != self.answer.columns.len() {
            return Err(Error::Failed(format!(
                "a row has {width} cells, but {} columns were announced",
                self.answer.columns.len()
            )));
        }
        self.answer.rows += 1;
        if self.answer.rows > self.reading.kept_rows as u64 {
            self.answer.kept = None;
        }
        let mut kept = self.answer.kept.is_some().then(Row::new);
        self.line.clear();
        self.value_line.clear();
        for &(column, by_value) in self.read.iter().filter(|(column, _)| !cell(*column).is_empty())
        {
            let (name, value) = (
                &self.answer.columns[column],
                by_value.then(|| values::computed(cell(column))).flatten(),
            );
            let text = value.as_ref().map_or(cell(column), |value| value.as_bytes());
            let shown = if text[0] == b'_' { b"_" } else { text };
            let respelt = (text[0] == b'"').then(|| values::stored(text)).flatten();
            let meant = respelt.as_ref().map_or(shown, String::as_bytes);
            for (line, text) in [(&mut self.line, shown), (&mut self.value_line, meant)] {
                for part in [name.as_bytes(), b"\t", text, b"\n"] {
                    line.extend_from_slice(part);
                }
            }
            kept.iter_mut().for_each(|row| {
                row.push((name.clone(), String::from_utf8_lossy(text).into_owned()))
            });
        }
        let hash = xxh3_128(&self.value_line);
        let exact = if self.line == self.value_line { hash } else { xxh3_128(&self.line) };
        self.digest = self.digest.wrapping_add(exact);
        self.value_digest = self.value_digest.wrapping_add(hash);
        for &(column, _) in self.read.iter().filter(|(column, _)| cell(*column).starts_with(b"_")) {
            let place =
                xxh3_64(&[self.answer.columns[column].as_bytes(), &hash.to_le_bytes()].concat());
            let sum = self.blank_nodes.entry(cell(column).to_vec()).or_default();
            *sum = sum.wrapping_add(place);
        }
        self.answer.kept.iter_mut().for_each(|rows| rows.extend(kept.take()));

        if !self.sort_columns.is_empty() {
            let keys: Vec<Vec<u8>> =
                self.sort_columns.iter().map(|&column| cell(column).to_vec()).collect();
            if order::compare(&self.previous_keys, &keys, &self.reading.order)
                .is_some_and(std::cmp::Ordering::is_gt)
            {
                self.answer.misplaced_row.get_or_insert(self.answer.rows);
            }
            self.previous_keys = keys;
        }
        Ok(())
    }

    pub fn finish(self) -> Answer {
        let nodes = self.blank_nodes.values().map(|sum| xxh3_128(&sum.to_le_bytes()));
        let nodes = nodes.fold(0, u128::wrapping_add);
        let text = |digest: u128| format!("{:032x}", digest.wrapping_add(nodes));
        Answer {
            digest: text(self.digest),
            value_digest: (self.value_digest != self.digest).then(|| text(self.value_digest)),
            ..self.answer
        }
    }
}

impl Sink for Condenser {
    fn start(&mut self, columns: &[&str]) -> Result {
        let listed =
            |names: &[String], column: usize| names.iter().any(|name| name == columns[column]);
        self.answer.columns = columns.iter().map(|&name| name.to_owned()).collect();
        self.read = (0..columns.len())
            .filter(|&column| !listed(&self.reading.ignored, column))
            .map(|column| (column, listed(&self.reading.by_value, column)))
            .collect();
        self.read.sort_by_key(|(column, _)| columns[*column]);
        self.sort_columns = self
            .reading
            .order
            .iter()
            .map_while(|key| columns.iter().position(|name| *name == key.name))
            .collect();
        Ok(())
    }

    fn row(&mut self, cells: &[Option<TermRef<'_>>]) -> Result {
        let texts: Vec<Vec<u8>> =
            cells.iter().map(|cell| cell.map(term::text).unwrap_or_default()).collect();
        self.add(texts.len(), |column| &texts[column])
    }

    fn chunk(&mut self, chunk: &Chunk<'_>, decoder: &dyn Decoder) -> Result {
        let mut texts = TermTexts::default();
        texts.fill(chunk, decoder);
        (0..chunk.rows()).try_for_each(|row| {
            self.add(chunk.columns().len(), |column| texts.get(column * chunk.rows() + row))
        })
    }
}

impl Answer {
    /// `ROWS:DIGEST` or `ROWS:DIGEST:VALUE_DIGEST`, which is all that a run folder keeps.
    pub fn fingerprint(&self) -> String {
        let values = self.value_digest.as_ref().map_or(String::new(), |own| format!(":{own}"));
        format!("{}:{}{values}", self.rows, self.digest)
    }

    pub fn from_fingerprint(text: &str) -> Option<Self> {
        let mut parts = text.split(':').map(str::to_owned);
        let (rows, digest) = (parts.next()?.parse().ok()?, parts.next()?);
        Some(Self { rows, digest, value_digest: parts.next(), ..Self::default() })
    }

    pub(super) fn differs_only_in_spelling(&self, other: &Self) -> bool {
        let [own, others] =
            [self, other].map(|one| one.value_digest.as_ref().unwrap_or(&one.digest));
        self.digest != other.digest && own == others
    }
}
