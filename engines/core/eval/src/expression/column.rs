//! An expression's values for one chunk.

use std::fmt::Display;
use std::io::Write;

use optbench_api::term::{self, View};
use optbench_api::{Id, Result, UNBOUND};
use oxrdf::{LiteralRef, NamedNodeRef, TermRef};

use crate::Terms;
use crate::value::{Datum, Failure, Number, Outcome, Packed, XSD, unless_type_error};

#[derive(Clone, Debug)]
pub(super) enum Value {
    /// An error, or an unbound variable.
    Error,
    Term(Id),
    Boolean(bool),
    Number(Number),
    /// The term's text lies at this range of the column's buffer.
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
    /// Builds a column row by row. `value` may put text into it, and gives `None` for an error.
    pub fn build(rows: usize, mut value: impl FnMut(usize, &mut Texts) -> Option<Value>) -> Self {
        let mut texts = Texts::default();
        let values = (0..rows).map(|row| value(row, &mut texts).unwrap_or(Value::Error)).collect();
        Self { values: Cells(values), text: texts.text }
    }

    /// Builds a column with an operation that may exceed a limit, which ends the query.
    pub fn try_build(
        rows: usize,
        value: impl FnMut(usize, &mut Texts) -> Outcome<Value>,
    ) -> Result<Self> {
        Self::try_build_within(usize::MAX, rows, value)
    }

    /// As [`Self::try_build`], but also ends the query if the column's text exceeds `most_bytes`.
    pub fn try_build_within(
        most_bytes: usize,
        rows: usize,
        mut value: impl FnMut(usize, &mut Texts) -> Outcome<Value>,
    ) -> Result<Self> {
        let (mut values, mut texts) =
            (Vec::with_capacity(rows), Texts { most_bytes, ..Texts::default() });
        for row in 0..rows {
            values.push(unless_type_error(value(row, &mut texts))?.unwrap_or(Value::Error));
            if texts.text.len() > most_bytes {
                return Err(Failure::TooMuchText.into());
            }
        }
        Ok(Self { values: Cells(values), text: texts.text })
    }

    pub fn is_constant(&self) -> bool {
        self.values.0.len() == 1
    }

    pub fn values(&self) -> &[Value] {
        &self.values.0
    }

    #[inline]
    pub fn get(&self, row: usize) -> &Value {
        self.values.get(row)
    }

    /// Copies a row's value into the `texts` of another column.
    pub fn copy(&self, row: usize, texts: &mut Texts) -> Value {
        match *self.get(row) {
            Value::Text(start, end) => {
                texts.write(|out| out.extend_from_slice(&self.text[start..end]))
            }
            ref other => other.clone(),
        }
    }

    /// Replaces ids with their number or, failing that, their text.
    pub fn decode(&mut self, terms: &Terms) {
        for value in &mut self.values.0 {
            if let Value::Term(id) = *value
                && let Some(number) = terms.known(id).and_then(Packed::number)
            {
                *value = Value::Number(number);
            }
        }
        self.spell_terms(terms);
    }

    fn spell_terms(&mut self, terms: &Terms) {
        let (mut last, mut start) = (UNBOUND, 0);
        for value in &mut self.values.0 {
            if let Value::Term(id) = *value {
                if id != last {
                    last = id;
                    start = self.text.len();
                    terms.write(id, &mut self.text);
                }
                *value = Value::Text(start, self.text.len());
            }
        }
    }

    /// Replaces every value but errors with its text.
    pub fn spell(&mut self, terms: &Terms) {
        self.spell_terms(terms);
        self.spell_computed();
    }

    fn spell_computed(&mut self) {
        let mut texts = Texts { text: std::mem::take(&mut self.text), ..Texts::default() };
        for value in &mut self.values.0 {
            *value = match value {
                Value::Boolean(truth) => texts.typed(truth, "boolean"),
                Value::Number(number) => texts.typed(number, number.type_name()),
                _ => continue,
            };
        }
        self.text = texts.text;
    }

    /// The text of a [spelt](Self::spell) row, which is empty for an error.
    #[inline]
    pub fn text(&self, row: usize) -> &[u8] {
        if let Value::Text(start, end) = *self.get(row) { &self.text[start..end] } else { &[] }
    }

    /// The parts of each [spelt](Self::spell) value.
    pub fn views(&self) -> Cells<Option<View<'_>>> {
        Cells((0..self.values.0.len()).map(|row| View::of(self.text(row))).collect())
    }

    /// The meaning of each [decoded](Self::decode) value.
    pub fn data(&self) -> Cells<Datum<'_>> {
        let datum = |value: &Value| match value {
            Value::Boolean(truth) => Datum::Boolean(*truth),
            Value::Number(number) => Datum::Number(number.clone()),
            Value::Text(start, end) => Datum::of(&self.text[*start..*end]),
            Value::Error | Value::Term(_) => Datum::Error,
        };
        Cells(self.values.0.iter().map(datum).collect())
    }

    /// Effective boolean values, with `None` for errors.
    pub fn truths(&mut self, terms: &Terms) -> Cells<Option<bool>> {
        self.decode(terms);
        let truth = |value: &Value| match value {
            Value::Boolean(truth) => Some(*truth),
            Value::Number(number) => Some(number.is_true()),
            Value::Text(start, end) => Datum::of(&self.text[*start..*end]).truth(),
            Value::Error | Value::Term(_) => None,
        };
        Cells(self.values.0.iter().map(truth).collect())
    }

    /// The rows of this column that `numbers` name.
    pub fn pick(&self, numbers: &[u32]) -> Self {
        Self::build(numbers.len(), |row, texts| Some(self.copy(numbers[row] as usize, texts)))
    }

    /// Appends `rows` rows of another column.
    pub fn append(&mut self, other: &Self, rows: usize) {
        let mut texts = Texts { text: std::mem::take(&mut self.text), ..Texts::default() };
        self.values.0.extend((0..rows).map(|row| other.copy(row, &mut texts)));
        self.text = texts.text;
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.values()) + self.text.len()
    }

    /// Turns the values into ids. `id_of` gives the id of a text.
    pub fn into_ids(mut self, rows: usize, terms: &Terms, id_of: impl Fn(&[u8]) -> Id) -> Vec<Id> {
        for value in &mut self.values.0 {
            if let Value::Number(Number::Integer(natural)) = *value
                && Terms::FREE_INTEGERS.contains(&natural)
            {
                *value = Value::Term(terms.integer(natural));
            }
        }
        self.spell_computed();
        let id = |row| {
            if let Value::Term(id) = *self.get(row) { id } else { id_of(self.text(row)) }
        };
        if self.is_constant() { vec![id(0); rows] } else { (0..rows).map(id).collect() }
    }
}

/// The text of a column that is being built.
#[derive(Default)]
pub(super) struct Texts {
    text: Vec<u8>,
    scratch: String,
    /// This limits a function whose result can be far longer than its arguments.
    pub most_bytes: usize,
}

impl Texts {
    fn write(&mut self, write: impl FnOnce(&mut Vec<u8>)) -> Value {
        let start = self.text.len();
        write(&mut self.text);
        Value::Text(start, self.text.len())
    }

    pub fn term<'a>(&mut self, term: impl Into<TermRef<'a>>) -> Value {
        self.write(|out| term::write(term.into(), out))
    }

    pub fn iri(&mut self, iri: &str) -> Value {
        self.term(NamedNodeRef::new_unchecked(iri))
    }

    /// A string, whose `language` is empty if it has none.
    pub fn string(&mut self, value: &str, language: &str) -> Value {
        self.term(View::String(value.into(), language).as_term())
    }

    /// A string that `compose` writes, without an allocation of its own.
    pub fn compose(
        &mut self,
        language: &str,
        compose: impl FnOnce(&mut String) -> Outcome<()>,
    ) -> Outcome<Value> {
        let mut scratch = std::mem::take(&mut self.scratch);
        scratch.clear();
        let value = compose(&mut scratch).map(|()| self.string(&scratch, language));
        self.scratch = scratch;
        value
    }

    pub fn literal(&mut self, lexical: &str, datatype: &str) -> Value {
        self.term(LiteralRef::new_typed_literal(lexical, NamedNodeRef::new_unchecked(datatype)))
    }

    /// A literal of the XSD type `name`, whose spelling needs no escapes.
    pub fn typed(&mut self, value: &dyn Display, name: &str) -> Value {
        self.write(|out| write_typed(value, name, out))
    }

    #[inline]
    pub fn datum(&mut self, datum: Datum) -> Value {
        match datum {
            Datum::Boolean(truth) => Value::Boolean(truth),
            Datum::Number(number) => Value::Number(number),
            Datum::String(value, language) => self.string(&value, language),
            Datum::Moment(moment) => self.typed(&moment, moment.kind.type_name()),
            Datum::Duration(duration) => self.typed(&duration, duration.type_name()),
            Datum::Other(lexical, datatype) => self.literal(&lexical, datatype),
            // No operation on values has these results.
            Datum::Error | Datum::Blank(_) | Datum::Iri(_) | Datum::OverlongNumber => Value::Error,
        }
    }
}

fn write_typed(value: &dyn Display, name: &str, out: &mut Vec<u8>) {
    write!(out, "\"{value}\"^^<{XSD}{name}>").expect("writing to memory cannot fail");
}

pub(crate) fn intern_number(number: &Number, terms: &Terms) -> Id {
    if let Number::Integer(value) = number {
        return terms.integer(*value);
    }
    let mut text = Vec::with_capacity(72);
    write_typed(number, number.type_name(), &mut text);
    terms.intern_packed(&text, Packed::of(&Datum::Number(number.clone())))
}
