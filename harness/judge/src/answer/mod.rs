//! An engine's answer, in a form that can be compared and sent between processes.

mod condense;
mod sorted;
mod spelling;

pub use condense::Condenser;
use serde::{Deserialize, Serialize};
pub use spelling::Spelling;
pub(crate) use spelling::respell;

/// How to read an answer, given what its query leaves open.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Reading {
    /// Columns of computed values, whose spelling is the engine's choice.
    pub(crate) computed: Vec<String>,
    /// Columns of RAND, NOW and the like, which nothing can check.
    pub(crate) volatile: Vec<String>,
    /// Columns that can have several right values, such as those of SAMPLE.
    pub(crate) open: Vec<String>,
    /// The leading sort keys that are columns.
    pub(crate) order: Vec<SortColumn>,
    /// An answer with more rows than this keeps none of them.
    pub(crate) kept_rows: usize,
    /// The spelling that the digest by value uses.
    pub by_value: Spelling,
}

impl Reading {
    /// Returns the same reading for rows whose order does not matter.
    pub fn in_any_order(&self) -> Self {
        Self { order: Vec::new(), ..self.clone() }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SortColumn {
    pub name: String,
    pub descending: bool,
}

/// The term text of each column, which is empty where it is unbound.
pub type Row = Vec<String>;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Answer {
    pub columns: Vec<String>,
    pub rows: u64,
    pub kept: Option<Vec<Row>>,
    /// The sum of the rows' hashes, so order does not count and duplicates do. Blank nodes count by
    /// the cells that they occur in, and not by label. There is none if the rows were only counted.
    pub(crate) digest: Option<u128>,
    /// The same with every number and date in one spelling, if that differs.
    pub(crate) value_digest: Option<u128>,
    /// The same with only six digits of each float and double, if it has any.
    pub(crate) cut_digest: Option<u128>,
    /// Whether its engine writes only those digits.
    pub has_cut_doubles: bool,
    /// The same without the open columns, and with all blank nodes alike.
    pub(crate) fixed_digest: Option<u128>,
    /// A hash of the rows in their order, with blank nodes numbered as they come.
    pub(crate) sequence_digest: Option<u128>,
    /// Whether a row has two blank nodes. Only then can unlike answers have one digest.
    pub(crate) links_blank_nodes: bool,
    /// The number of the first row that sorts before an earlier one, from 1.
    pub(crate) misplaced_row: Option<u64>,
}

impl Answer {
    /// An answer of which only the number of rows is known.
    pub fn counted(rows: u64) -> Self {
        Self { rows, ..Self::default() }
    }

    pub fn pinned(rows: u64, digest: u128) -> Self {
        Self { digest: Some(digest), ..Self::counted(rows) }
    }

    pub fn is_only_counted(&self) -> bool {
        self.digest.is_none()
    }

    /// `ROWS`, `ROWS:DIGEST` or `ROWS:DIGEST:VALUE_DIGEST`, which is all that a run folder keeps.
    pub fn fingerprint(&self) -> String {
        let digests = [self.digest, self.value_digest].into_iter().flatten();
        digests.fold(self.rows.to_string(), |text, digest| format!("{text}:{digest:032x}"))
    }

    pub fn from_fingerprint(text: &str) -> Option<Self> {
        let mut parts = text.split(':');
        let rows = parts.next()?.parse().ok()?;
        let mut digests = parts.map_while(|digits| u128::from_str_radix(digits, 16).ok());
        Some(Self { digest: digests.next(), value_digest: digests.next(), ..Self::counted(rows) })
    }

    pub fn has_the_bag_of(&self, other: &Self, spelling: Spelling) -> bool {
        let digest = |answer: &Self| match spelling {
            Spelling::Exact => answer.digest,
            Spelling::ByValue | Spelling::AnyNumber => answer.value_digest.or(answer.digest),
        };
        // A pinned answer has only the exact digest.
        let is_same = digest(self) == digest(other) || self.digest == other.digest;
        self.rows == other.rows && self.digest.is_some() && is_same
    }

    /// Whether one of the two has cut its floats and doubles, and their bags are equal as far as that goes.
    pub(crate) fn has_the_cut_bag_of(&self, other: &Self) -> bool {
        let digest = |answer: &Self| answer.cut_digest.or(answer.value_digest).or(answer.digest);
        self.may_differ_by_cutting(other)
            && self.rows == other.rows
            && digest(self) == digest(other)
    }

    pub(crate) fn may_differ_by_cutting(&self, other: &Self) -> bool {
        (self.has_cut_doubles || other.has_cut_doubles)
            && (self.cut_digest.is_some() || other.cut_digest.is_some())
    }

    /// The kept rows under these columns, each term in the spelling in which it is compared.
    /// `None` if they were not kept.
    pub(crate) fn comparable_rows(&self, columns: &Columns) -> Option<Vec<Row>> {
        let positions: Vec<Option<usize>> = (columns.names.iter())
            .map(|name| self.columns.iter().position(|column| column == name))
            .collect();
        let comparable = |row: &Row| {
            let texts =
                positions.iter().map(|position| position.map_or("", |position| &row[position]));
            texts.enumerate().map(|(column, text)| columns.comparable(column, text)).collect()
        };
        Some(self.kept.as_ref()?.iter().map(comparable).collect())
    }
}

/// The columns under which answers are compared.
pub(crate) struct Columns {
    pub names: Vec<String>,
    is_computed: Vec<bool>,
    is_volatile: Vec<bool>,
    spelling: Spelling,
}

impl Columns {
    /// Any column of the `answer` that is not `expected` comes last, and should be unbound.
    pub fn new(
        expected: &[String],
        answer: &Answer,
        reading: &Reading,
        spelling: Spelling,
    ) -> Self {
        let extra = answer.columns.iter().filter(|name| !expected.contains(name));
        let names: Vec<String> = expected.iter().chain(extra).cloned().collect();
        let listed = |list: &[String]| names.iter().map(|name| list.contains(name)).collect();
        let (is_computed, is_volatile) = (listed(&reading.computed), listed(&reading.volatile));
        Self { names, is_computed, is_volatile, spelling }
    }

    /// A volatile column counts as unbound.
    pub fn comparable(&self, column: usize, text: &str) -> String {
        if self.is_volatile[column] {
            return String::new();
        }
        let is_respelt = self.is_computed[column] || self.spelling != Spelling::Exact;
        let respelt = is_respelt.then(|| respell(text.as_bytes(), self.spelling)).flatten();
        respelt.unwrap_or_else(|| text.to_owned())
    }
}

pub(crate) fn is_blank(text: &str) -> bool {
    text.starts_with('_')
}
