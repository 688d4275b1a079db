//! An index beside the store that leads from an id to its value and its rank, and from a range of
//! values to their ids. It knows no query, and is built once for each store.

mod build;
mod layout;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;
use std::fs::{self, File};
use std::io;
use std::ops::Range;
use std::time::Duration;

pub(crate) use build::first_with;
use layout::{Arrays, UNRANKED};
use memmap2::{Mmap, MmapMut};
use optbench_api::{Context, Error, Id, Result, UNBOUND};
use optbench_store::{Dictionary, Sidecar, Store};

use crate::value::{Datum, Number, Packed, Packing, class_order, total_order};

/// The suffix ends in the version of the file's format.
const SUFFIX: &str = "values1";
/// The index of fewer terms is built in a few milliseconds, and needs no file.
const TERMS_FOR_A_FILE: Id = 50_000;

/// Holds the bytes of a [`ValueIndex`].
pub(crate) struct ValueFile {
    bytes: Mmap,
    _sidecar: Option<Sidecar>,
}

impl ValueFile {
    pub fn open(store: &Store) -> Result<Self> {
        let dictionary = store.dictionary();
        let (terms, literals) = (dictionary.terms(), first_with(dictionary, b'<'));
        let length = layout::length(terms, literals);
        if store.path().is_none() || terms < TERMS_FOR_A_FILE {
            let mut bytes = MmapMut::map_anon(length).map_err(Error::failed)?;
            build::fill(dictionary, &mut bytes);
            return Ok(Self {
                bytes: bytes.make_read_only().map_err(Error::failed)?,
                _sidecar: None,
            });
        }
        let write = |file: &mut File| {
            // Writing to a mapping of a sparse file would end the process on a full disk.
            io::copy(
                &mut io::Read::take(io::repeat(0), length as u64),
                &mut io::BufWriter::with_capacity(1 << 20, &*file),
            )?;
            // SAFETY: no other process knows this file until it is renamed.
            let mut bytes = unsafe { MmapMut::map_mut(&*file) }?;
            if bytes.len() != length {
                return Err(io::ErrorKind::StorageFull.into());
            }
            build::fill(dictionary, &mut bytes);
            Ok(())
        };
        for _ in 0..2 {
            let sidecar = store.sidecar(SUFFIX, write).map_err(Error::failed)?;
            let failed = |cause| {
                Error::Failed(format!("{}: {cause}; remove the file", sidecar.path().display()))
            };
            // SAFETY: a sidecar appears whole by renaming, and is never changed afterwards.
            let bytes = File::open(sidecar.path())
                .and_then(|file| unsafe { Mmap::map(&file) })
                .map_err(failed)?;
            if layout::is_sound(&bytes, terms, literals) {
                return Ok(Self { bytes, _sidecar: Some(sidecar) });
            }
            fs::remove_file(sidecar.path()).map_err(failed)?;
        }
        Err(Error::failed("the value index does not read back as it was written; check the disk"))
    }

    pub fn index(&self) -> ValueIndex<'_> {
        let (header, arrays) = layout::read(&self.bytes);
        ValueIndex { arrays, integers: header.integers }
    }

    /// Reports on the index. The time is that of its original build, however long ago that was.
    pub fn report(&self, context: &Context) {
        context.add_time("value_index", Duration::from_nanos(layout::read(&self.bytes).0.build_ns));
        context.count("value_index_bytes", self.bytes.len() as f64);
    }
}

/// The comparison that a filter makes between a value and a constant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Test {
    AtLeast,
    AtMost,
    Equal,
    StartsWith,
}

#[derive(Clone, Copy)]
pub(crate) struct ValueIndex<'a> {
    arrays: layout::Read<'a>,
    integers: [i64; 2],
}

impl<'a> ValueIndex<'a> {
    /// An index that has no terms.
    pub const EMPTY: Self = Self {
        arrays: Arrays { bits: &[], kinds: &[], ranks: &[], sorted: &[] },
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
            Datum::String(value, _) if test == Test::StartsWith => {
                [value, value].map(|text| Datum::String(text.clone(), ""))
            }
            _ if test == Test::StartsWith => return None,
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
        let end = first_not(&|literal| match (test, &literal, &least) {
            (Test::StartsWith, Datum::String(text, _), Datum::String(prefix, _)) => {
                text < prefix || text.starts_with(&**prefix)
            }
            (Test::AtLeast, ..) => class_order(literal, most.clone()).is_le(),
            _ => total_order(literal, most.clone()).is_le(),
        });
        Some(start..end)
    }
}
