//! IN with a list of constants, as a lookup in a set.

use foldhash::HashSet;
use optbench_algebra::Expression;
use optbench_api::{Id, term};

use super::column::{Column, Value};
use crate::Terms;
use crate::value::{Datum, Number, Packed, Packing};

/// The constants of an IN list, if they are IRIs, strings and integers. Comparing these never
/// raises an error.
#[derive(Default)]
pub(super) struct List {
    ids: HashSet<Id>,
    texts: HashSet<Vec<u8>>,
    integers: HashSet<i64>,
}

impl List {
    pub fn of(items: &[Expression], terms: &Terms) -> Option<Self> {
        let mut list = Self::default();
        for item in items {
            let Expression::Constant(constant) = item else { return None };
            let text = term::text(constant);
            match Packed::of(&Datum::of(&text)) {
                Packed { kind: Packing::INTEGER, bits } => drop(list.integers.insert(bits)),
                Packed { kind, .. } if kind.equals_only_itself() => {
                    list.ids.insert(terms.intern_text(&text));
                    list.texts.insert(text);
                }
                _ => return None,
            }
        }
        (!items.is_empty()).then_some(list)
    }

    /// Tests each value. Returns `None` if one is of another kind, and must be compared with each
    /// item.
    pub fn test(&self, values: &Column, terms: &Terms) -> Option<Column> {
        let test = |(row, value): (usize, &Value)| {
            let (packed, is_listed) = match value {
                Value::Error => return Some(Value::Error),
                Value::Term(id) => (terms.packed(*id), self.ids.contains(id)),
                Value::Text(..) => (
                    Packed::of(&Datum::of(values.text(row))),
                    self.texts.contains(values.text(row)),
                ),
                Value::Number(Number::Integer(bits)) => {
                    (Packed { kind: Packing::INTEGER, bits: *bits }, false)
                }
                _ => return None,
            };
            Some(Value::Boolean(match packed.kind {
                Packing::INTEGER => self.integers.contains(&packed.bits),
                Packing::NONE => return None,
                kind if kind.is_number() && !self.integers.is_empty() => return None,
                _ => is_listed,
            }))
        };
        values.values().iter().enumerate().map(test).collect()
    }
}
