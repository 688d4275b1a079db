//! An index beside the store that leads from an id to its value and its rank, and from a range of
//! values to their ids. It knows no query, and is built once for each store.

mod build;
mod layout;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;
use std::ops::Range;

pub(crate) use build::first_with;
pub(crate) use layout::StringFacts;
use layout::{Arrays, UNRANKED};
use optbench_api::{Context, Id, Result, UNBOUND};
use optbench_store::{Dictionary, Store};

use crate::index_file::IndexFile;
use crate::value::{Datum, Number, Packed, Packing, class_order, total_order};

/// Holds the bytes of a [`ValueIndex`].
pub(crate) struct ValueFile(IndexFile);

impl ValueFile {
    pub fn open(store: &Store) -> Result<Self> {
        let dictionary = store.dictionary();
        let length = || layout::length(dictionary.terms(), first_with(dictionary, b'<'));
        IndexFile::open(store, "values2", length, |bytes| build::fill(dictionary, bytes)).map(Self)
    }

    pub fn index(&self) -> ValueIndex<'_> {
        let (header, arrays) = layout::read(self.0.contents());
        ValueIndex { arrays, integers: header.integers }
    }

    pub fn report(&self, context: &Context) {
        self.0.report("value_index", "value_index_bytes", context);
    }
}

/// The comparison that a filter makes between a value and a constant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Test {
    AtLeast,
    AtMost,
    Equal,
}

#[derive(Clone, Copy)]
pub(crate) struct ValueIndex<'a> {
    arrays: layout::Read<'a>,
    integers: [i64; 2],
}

impl<'a> ValueIndex<'a> {
    /// An index that has no terms.
    pub const EMPTY: Self = Self {
        arrays: Arrays { filter: &[], bits: &[], kinds: &[], ranks: &[], sorted: &[] },
        integers: [i64::MIN, i64::MAX],
    };

    /// Returns `None` for a term that is not in the index.
    #[inline]
    pub fn packed(&self, id: Id) -> Option<Packed> {
        match self.arrays.kinds.get(id as usize) {
            Some(&kind) => {
                Some(Packed { kind: Packing(kind), bits: self.arrays.bits[id as usize] })
            }
            None => {
                ((id as usize) < self.arrays.ranks.len()).then_some(Packed::bare(Packing::RESOURCE))
            }
        }
    }

    /// The bits of all the ids, if they are stored literals of this kind.
    pub fn gather(&self, ids: &[Id], kind: Packing) -> Option<Vec<i64>> {
        let Arrays { bits, kinds, .. } = self.arrays;
        let is_alike = |all, &id: &Id| all & (kinds.get(id as usize) == Some(&kind.0));
        ids.iter().fold(true, is_alike).then(|| ids.iter().map(|&id| bits[id as usize]).collect())
    }

    /// The lengths and languages of all the ids, if they are stored strings.
    pub fn strings(&self, ids: &[Id]) -> Option<impl Iterator<Item = StringFacts>> {
        let Arrays { bits, kinds, .. } = self.arrays;
        let is_string = |id: Id| {
            matches!(
                kinds.get(id as usize).copied().map(Packing),
                Some(Packing::STRING | Packing::TAGGED)
            )
        };
        let all = ids.iter().fold(true, |all, &id| all & is_string(id));
        all.then(|| ids.iter().map(|&id| bytemuck::cast(bits[id as usize])))
    }

    /// Whether all the ids are stored IRIs and blank nodes.
    pub fn are_resources(&self, ids: &[Id]) -> bool {
        let resources = self.arrays.kinds.len() as Id..self.arrays.ranks.len() as Id;
        ids.iter().fold(true, |all, id| all & resources.contains(id))
    }

    #[inline]
    pub fn rank(&self, id: Id) -> Option<u32> {
        let rank = self.arrays.ranks.get(id as usize).copied().filter(|&rank| rank != UNRANKED);
        rank.or((id == UNBOUND).then_some(0))
    }

    /// Whether the dictionary may have this text. For a computed literal it mostly tells that it has not.
    pub fn may_hold(&self, text: &[u8]) -> bool {
        let filter = self.arrays.filter;
        !text.starts_with(b"\"") || filter.is_empty() || {
            let (word, bits) = layout::filter_bits(text, filter.len());
            filter[word] & bits == bits
        }
    }

    pub fn may_hold_integer(&self, value: i64) -> bool {
        (self.integers[0]..=self.integers[1]).contains(&value)
    }

    /// The stored literals in the order of their values.
    pub fn sorted(&self) -> &'a [Id] {
        self.arrays.sorted
    }

    /// A part of [`Self::sorted`] that holds every literal which passes the test, and perhaps a few more.
    pub fn span(
        &self,
        dictionary: Dictionary,
        test: Test,
        constant: &Datum,
    ) -> Option<Range<usize>> {
        let [least, most] = match constant {
            _ if self.arrays.ranks.len() != dictionary.terms() as usize => return None,
            Datum::String(..) | Datum::Moment(_) => [constant.clone(), constant.clone()],
            Datum::Number(number) => {
                // A comparison with a float rounds the other number to a float first.
                let value = Some(number.to_f64()).filter(|value| value.abs() < 1e38)?;
                let margin = value.abs() * f64::from(2.0 * f32::EPSILON) + 1e-37;
                [value - margin, value + margin].map(|bound| Datum::Number(Number::Double(bound)))
            }
            _ => return None,
        };
        let mut text = Vec::new();
        let mut first_not = |is_before: &dyn Fn(Datum) -> bool| {
            self.arrays.sorted.partition_point(|&id| {
                text.clear();
                dictionary.write(id, &mut text);
                is_before(Datum::of(&text))
            })
        };
        let order: fn(Datum, Datum) -> Ordering =
            if test == Test::AtMost { class_order } else { total_order };
        let start = first_not(&|literal| order(literal, least.clone()).is_lt());
        let order: fn(Datum, Datum) -> Ordering =
            if test == Test::AtLeast { class_order } else { total_order };
        let end = first_not(&|literal| order(literal, most.clone()).is_le());
        Some(start..end)
    }
}
