//! The ids of one query.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use optbench_api::{Decoder, Id, Result, TermTexts, UNBOUND, term};
use optbench_store::Dictionary;
use oxrdf::{Term, TermRef};

use crate::memory::Reservation;
use crate::value::{self, Datum, Packed, Packing, Ties};
use crate::value_index::ValueIndex;

/// If the store leaves the upper half of the ids free, the ids from here on encode the natural
/// numbers that it lacks. Counts and most sums then take no memory.
const FIRST_INTEGER: Id = 3 << 30;
/// The ids from here on belong to [passing](Terms::passing) terms.
const FIRST_PASSING: Id = UNBOUND - (1 << 24);
const INTEGER_END: &[u8] = b"\"^^<http://www.w3.org/2001/XMLSchema#integer>";
/// What a term takes in the table and the list, beside its text.
const ENTRY_BYTES: usize = 48;

const RECENT_INTEGERS: usize = 256;
/// Once computed terms have this much text, further values of the answer are no longer interned.
const CROWDED_BYTES: usize = 1 << 20;

/// The store's dictionary, extended with the terms that a query brings or computes.
/// Two ids are equal exactly if their terms are.
pub struct Terms<'a> {
    stored: Dictionary<'a>,
    pub(crate) values: ValueIndex<'a>,
    met: SharedTerms,
    /// The first id that encodes an integer directly, if any does.
    first_integer: Id,
    /// A direct-mapped cache from integers to their ids.
    recent_integers: RefCell<Vec<(i64, Id)>>,
    /// The values of the numbers that this thread has added, from the first id after the dictionary's.
    added_values: RefCell<Vec<Option<Packed>>>,
    passing: RefCell<(Vec<u8>, Vec<Span>)>,
    buffers: Cell<[Vec<u8>; 2]>,
    reuses_texts: Cell<bool>,
}

/// The terms that the threads of a query share, so that all give a term the same id.
#[derive(Clone, Default)]
pub(crate) struct SharedTerms(Arc<Mutex<Met>>);

impl SharedTerms {
    pub fn within(reservation: Reservation) -> Self {
        Self(Arc::new(Mutex::new(Met { reservation: Some(reservation), ..Met::default() })))
    }
}

/// Every text that was interned. Stored ones are here too, to be looked up only once.
#[derive(Default)]
struct Met {
    texts: Vec<u8>,
    /// Where the text lies, and its id.
    table: HashTable<(Span, Id)>,
    /// The texts whose ids follow the dictionary's.
    added: Vec<Span>,
    hasher: RandomState,
    reservation: Option<Reservation>,
}

type Span = (usize, usize);

impl<'a> Terms<'a> {
    /// The integers that take no memory.
    pub(crate) const FREE_INTEGERS: std::ops::Range<i64> =
        0..(FIRST_PASSING - FIRST_INTEGER) as i64;

    pub fn new(stored: Dictionary<'a>) -> Self {
        Self::with(stored, ValueIndex::EMPTY, SharedTerms::default())
    }

    pub(crate) fn with(stored: Dictionary<'a>, values: ValueIndex<'a>, met: SharedTerms) -> Self {
        let first_integer = if stored.terms() < 1 << 31 { FIRST_INTEGER } else { UNBOUND };
        let (recent_integers, added_values, passing, buffers) = Default::default();
        Self {
            stored,
            values,
            met,
            first_integer,
            recent_integers,
            added_values,
            passing,
            buffers,
            reuses_texts: true.into(),
        }
    }

    fn met(&self) -> MutexGuard<'_, Met> {
        self.met.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn with_buffers<T>(&self, work: impl FnOnce(&mut [Vec<u8>; 2]) -> T) -> T {
        let mut buffers = self.buffers.take();
        buffers.iter_mut().for_each(Vec::clear);
        let outcome = work(&mut buffers);
        self.buffers.set(buffers);
        outcome
    }

    /// Whether a repeated id is decoded only once. Only an ablation switches that off.
    pub(crate) fn reuse_texts(&self, is_on: bool) {
        self.reuses_texts.set(is_on);
    }

    pub fn intern<'t>(&self, term: impl Into<TermRef<'t>>) -> Id {
        self.with_buffers(|[text, _]| {
            term::write(term.into(), text);
            self.intern_text(text)
        })
    }

    /// The id of an `xsd:integer` in its canonical form.
    #[inline]
    pub(crate) fn integer(&self, value: i64) -> Id {
        let inline_id = self.inline_id(value);
        if let Some(id) = inline_id.filter(|_| !self.values.may_hold_integer(value)) {
            return id;
        }
        let (mut recent, place) =
            (self.recent_integers.borrow_mut(), value as usize % RECENT_INTEGERS);
        recent.resize(RECENT_INTEGERS, (0, UNBOUND));
        if recent[place].0 != value || recent[place].1 == UNBOUND {
            let id = self.with_buffers(|[text, _]| {
                write_integer(value, text);
                inline_id.map_or_else(|| self.meet(text), |id| self.find_stored(text).unwrap_or(id))
            });
            recent[place] = (value, id);
        }
        recent[place].1
    }

    #[inline]
    fn inline_id(&self, integer: i64) -> Option<Id> {
        Id::try_from(integer).ok()?.checked_add(self.first_integer).filter(|&id| id < FIRST_PASSING)
    }

    /// The id of a [term text](optbench_api::term). The empty text is unbound.
    pub fn intern_text(&self, text: &[u8]) -> Id {
        match canonical_natural(text) {
            Some(value) => self.integer(value),
            None if text.is_empty() => UNBOUND,
            None => self.meet(text),
        }
    }

    /// Also keeps the value, so that sorting by it or adding it needs no parsing.
    pub(crate) fn intern_packed(&self, text: &[u8], value: Packed) -> Id {
        let id = self.intern_text(text);
        if (self.stored.terms()..self.first_integer).contains(&id) {
            let (mut values, place) =
                (self.added_values.borrow_mut(), (id - self.stored.terms()) as usize);
            let length = values.len().max(place + 1);
            values.resize(length, None);
            values[place] = Some(value);
        }
        id
    }

    fn find_stored(&self, text: &[u8]) -> Option<Id> {
        self.values.may_hold(text).then(|| self.stored.find_text(text))?
    }

    fn meet(&self, text: &[u8]) -> Id {
        let Met { texts, table, added, hasher, reservation } = &mut *self.met();
        let hash = hasher.hash_one(text);
        if let Some(&(_, id)) = table.find(hash, |&((start, end), _)| &texts[start..end] == text) {
            return id;
        }
        let span = (texts.len(), texts.len() + text.len());
        texts.extend_from_slice(text);
        if let Some(reservation) = reservation {
            // The expression that computes terms checks the budget after each chunk, and fails then.
            let _ = reservation.require_more(text.len() + ENTRY_BYTES);
        }
        let id = self.find_stored(text).unwrap_or_else(|| {
            added.push(span);
            let id = u64::from(self.stored.terms()) + added.len() as u64 - 1;
            Id::try_from(id)
                .ok()
                .filter(|&id| id < self.first_integer)
                .expect("a query computes fewer than 2^30 terms")
        });
        table.insert_unique(hash, (span, id), |&((start, end), _)| {
            hasher.hash_one(&texts[start..end])
        });
        id
    }

    /// Appends the text of `id`, which is nothing if it is unbound.
    #[inline]
    pub fn write(&self, id: Id, out: &mut Vec<u8>) {
        if id < self.stored.terms() {
            self.stored.write(id, out);
        } else if id != UNBOUND {
            self.write_computed(id, out);
        }
    }

    fn write_computed(&self, id: Id, out: &mut Vec<u8>) {
        if id < self.first_integer {
            let met = self.met();
            let (start, end) = met.added[(id - self.stored.terms()) as usize];
            out.extend_from_slice(&met.texts[start..end]);
        } else if id < FIRST_PASSING {
            write_integer((id - FIRST_INTEGER).into(), out);
        } else {
            let (texts, spans) = &*self.passing.borrow();
            let (start, end) = spans[(id - FIRST_PASSING) as usize];
            out.extend_from_slice(&texts[start..end]);
        }
    }

    /// Whether computed terms have begun to pile up.
    pub(crate) fn is_crowded(&self) -> bool {
        self.first_integer == FIRST_INTEGER && self.met().texts.len() > CROWDED_BYTES
    }

    /// Returns a temporary id, which serves only to write the text, and only until
    /// [`Self::forget_passing`].
    pub(crate) fn passing(&self, text: &[u8]) -> Id {
        let (texts, spans) = &mut *self.passing.borrow_mut();
        if text.is_empty() || spans.len() as Id == UNBOUND - FIRST_PASSING {
            return self.intern_text(text);
        }
        spans.push((texts.len(), texts.len() + text.len()));
        texts.extend_from_slice(text);
        FIRST_PASSING + spans.len() as Id - 1
    }

    pub(crate) fn forget_passing(&self) {
        let (texts, spans) = &mut *self.passing.borrow_mut();
        texts.clear();
        spans.clear();
    }

    pub fn term(&self, id: Id) -> Option<Term> {
        let mut text = Vec::new();
        self.write(id, &mut text);
        term::parse(&text)
    }

    /// The first byte of a bound id's text: `<`, `_` or `"`.
    #[inline]
    pub(crate) fn sigil(&self, id: Id) -> u8 {
        if id < self.stored.terms() {
            return self.stored.sigil(id);
        }
        self.with_buffers(|[text, _]| {
            self.write_computed(id, text);
            text[0]
        })
    }
}

/// These methods interpret terms as values.
impl<'a> Terms<'a> {
    pub(crate) fn stored(&self) -> Dictionary<'a> {
        self.stored
    }

    /// The packed value, if that is at hand without parsing.
    #[inline]
    pub(crate) fn known(&self, id: Id) -> Option<Packed> {
        self.values.packed(id).or_else(|| {
            if (self.first_integer..FIRST_PASSING).contains(&id) {
                return Some(Packed { kind: Packing::INTEGER, bits: (id - FIRST_INTEGER).into() });
            }
            *self.added_values.borrow().get(id.checked_sub(self.stored.terms())? as usize)?
        })
    }

    #[inline]
    pub(crate) fn packed(&self, id: Id) -> Packed {
        self.known(id)
            .unwrap_or_else(|| self.with_buffers(|[text, _]| Packed::of(&self.datum(id, text))))
    }

    /// Returns the value of a term. `text` must be an empty buffer.
    pub(crate) fn datum<'t>(&self, id: Id, text: &'t mut Vec<u8>) -> Datum<'t> {
        self.known(id).and_then(Packed::number).map_or_else(
            || {
                self.write(id, text);
                Datum::of(text)
            },
            Datum::Number,
        )
    }

    /// Compares two terms as ORDER BY does.
    #[inline]
    pub(crate) fn compare(&self, a: Id, b: Id, ties: Ties) -> Result<Ordering> {
        // Only a float or a double can tie with a value of another rank.
        let is_exact = |id| self.known(id).is_none_or(|packed| !packed.kind.is_floating());
        match (self.values.rank(a), self.values.rank(b)) {
            (Some(x), Some(y))
                if x == y || ties == Ties::SameValue || is_exact(a) && is_exact(b) =>
            {
                Ok(x.cmp(&y))
            }
            _ => self.compare_values(a, b, ties),
        }
    }

    fn compare_values(&self, a: Id, b: Id, ties: Ties) -> Result<Ordering> {
        match (self.known(a), self.known(b)) {
            (Some(a), Some(b)) if a.kind == b.kind && a.kind.scale().is_some() => {
                Ok(a.bits.cmp(&b.bits))
            }
            _ => Ok(self
                .with_buffers(|[x, y]| value::compare(self.datum(a, x), self.datum(b, y), ties))?),
        }
    }
}

fn write_integer(value: i64, out: &mut Vec<u8>) {
    out.push(b'"');
    out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
    out.extend_from_slice(INTEGER_END);
}

/// The value of an `xsd:integer` that has no sign and no leading zero.
fn canonical_natural(text: &[u8]) -> Option<i64> {
    let digits = text.strip_suffix(INTEGER_END)?.strip_prefix(b"\"")?;
    let is_canonical = matches!(digits, [b'0'] | [b'1'..=b'9', ..]);
    str::from_utf8(digits).ok().filter(|_| is_canonical)?.parse().ok()
}

impl Decoder for Terms<'_> {
    fn decode(&self, ids: &[Id], texts: &mut TermTexts) {
        if self.reuses_texts.get() {
            texts.extend(ids, |id, out| self.write(id, out));
        } else {
            texts.extend_without_reuse(ids, |id, out| self.write(id, out));
        }
    }
}
