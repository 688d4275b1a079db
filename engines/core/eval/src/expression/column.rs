//! An expression's values for one chunk.

use optbench_api::term::{self, View};
use optbench_api::{Id, UNBOUND};
use oxrdf::vocab::xsd;
use oxrdf::{LiteralRef, TermRef};

use super::Number;
use super::datum::Datum;
use crate::Terms;

#[derive(Clone, Copy, Debug)]
pub(super) enum Value {
    /// An error, or an unbound variable.
    Error,
    Term(Id),
    Boolean(bool),
    Number(Number),
    /// Term text, at this place in its column.
    Text(usize, usize),
}

/// One item per row, or a single one that holds for all rows.
pub(super) struct Cells<T>(pub Vec<T>);

impl<T> Cells<T> {
    #[inline]
    pub fn get(&self, row: usize) -> &T {
        &self.0[row.min(self.0.len() - 1)]
    }
}

pub(super) struct Column {
    values: Cells<Value>,
    text: Vec<u8>,
}

impl FromIterator<Value> for Column {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Self {
        Self { values: Cells(values.into_iter().collect()), text: Vec::new() }
    }
}

impl Column {
    /// Builds a column row by row. `value` may put text into it.
    pub fn build(rows: usize, mut value: impl FnMut(usize, &mut Texts) -> Option<Value>) -> Self {
        let mut texts = Texts(Vec::new());
        let values = (0..rows).map(|row| value(row, &mut texts).unwrap_or(Value::Error)).collect();
        Self { values: Cells(values), text: texts.0 }
    }

    pub fn is_constant(&self) -> bool {
        self.values.0.len() == 1
    }

    pub fn values(&self) -> &[Value] {
        &self.values.0
    }

    #[inline]
    pub fn get(&self, row: usize) -> Value {
        *self.values.get(row)
    }

    /// The row's value, for another column.
    pub fn copy(&self, row: usize, texts: &mut Texts) -> Value {
        match self.get(row) {
            Value::Text(start, end) => {
                texts.write(|out| out.extend_from_slice(&self.text[start..end]))
            }
            other => other,
        }
    }

    /// Replaces ids with their text.
    pub fn decode(&mut self, terms: &Terms) {
        let mut last = (UNBOUND, Value::Error);
        for value in &mut self.values.0 {
            if let Value::Term(id) = *value {
                if id != last.0 {
                    let start = self.text.len();
                    terms.write(id, &mut self.text);
                    last = (id, Value::Text(start, self.text.len()));
                }
                *value = last.1;
            }
        }
    }

    /// Replaces every value but errors with its text.
    pub fn spell(&mut self, terms: &Terms) {
        self.decode(terms);
        self.spell_computed();
    }

    fn spell_computed(&mut self) {
        let mut texts = Texts(std::mem::take(&mut self.text));
        for value in &mut self.values.0 {
            *value = match *value {
                Value::Boolean(truth) => texts.term(LiteralRef::new_typed_literal(
                    if truth { "true" } else { "false" },
                    xsd::BOOLEAN,
                )),
                Value::Number(number) => texts.write(|out| number.write(out)),
                other => other,
            };
        }
        self.text = texts.0;
    }

    /// The text of a [spelt](Self::spell) row, which is empty for an error.
    #[inline]
    pub fn text(&self, row: usize) -> &[u8] {
        if let Value::Text(start, end) = self.get(row) { &self.text[start..end] } else { &[] }
    }

    /// The parts of each [spelt](Self::spell) value.
    pub fn views(&self) -> Cells<Option<View<'_>>> {
        Cells((0..self.values.0.len()).map(|row| View::of(self.text(row))).collect())
    }

    /// The meaning of each [decoded](Self::decode) value.
    pub fn data(&self) -> Cells<Datum<'_>> {
        let datum = |value: &Value| match *value {
            Value::Boolean(truth) => Datum::Boolean(truth),
            Value::Number(number) => Datum::Number(number),
            Value::Text(start, end) => Datum::of(&self.text[start..end]),
            Value::Error | Value::Term(_) => Datum::Error,
        };
        Cells(self.values.0.iter().map(datum).collect())
    }

    /// Effective boolean values, with `None` for errors.
    pub fn truths(&mut self, terms: &Terms) -> Cells<Option<bool>> {
        self.decode(terms);
        let truth = |value: &Value| match *value {
            Value::Boolean(truth) => Some(truth),
            Value::Number(number) => Some(number.is_true()),
            Value::Text(start, end) => Datum::of(&self.text[start..end]).truth(),
            Value::Error | Value::Term(_) => None,
        };
        Cells(self.values.0.iter().map(truth).collect())
    }

    pub fn into_ids(mut self, rows: usize, terms: &Terms) -> Vec<Id> {
        self.spell_computed();
        let id = |row| {
            if let Value::Term(id) = self.get(row) { id } else { terms.intern_text(self.text(row)) }
        };
        if self.is_constant() { vec![id(0); rows] } else { (0..rows).map(id).collect() }
    }
}

/// The text of a column that is being built.
pub(super) struct Texts(Vec<u8>);

impl Texts {
    pub fn write(&mut self, write: impl FnOnce(&mut Vec<u8>)) -> Value {
        let start = self.0.len();
        write(&mut self.0);
        Value::Text(start, self.0.len())
    }

    pub fn term<'a>(&mut self, term: impl Into<TermRef<'a>>) -> Value {
        self.write(|out| term::write(term.into(), out))
    }

    /// A string, whose `language` is empty if it has none.
    pub fn string(&mut self, value: &str, language: &str) -> Value {
        self.term(View::String(value.into(), language).as_term())
    }
}
