//! The ids of one query.

use std::cell::{Cell, RefCell};
use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use optbench_api::{Decoder, Id, TermTexts, UNBOUND, term};
use optbench_store::Dictionary;
use oxrdf::{Term, TermRef};

/// The store's dictionary, extended with the terms that a query brings or computes.
/// Two ids are equal exactly if their terms are.
pub struct Terms<'a> {
    stored: Dictionary<'a>,
    met: RefCell<Met>,
    reuses_texts: Cell<bool>,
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
    buffer: Vec<u8>,
}

type Span = (usize, usize);

impl<'a> Terms<'a> {
    pub fn new(stored: Dictionary<'a>) -> Self {
        Self { stored, met: RefCell::default(), reuses_texts: true.into() }
    }

    /// Whether a repeated id is decoded only once. Only an ablation switches that off.
    pub fn reuse_texts(&self, is_on: bool) {
        self.reuses_texts.set(is_on);
    }

    pub fn intern<'t>(&self, term: impl Into<TermRef<'t>>) -> Id {
        let mut text = std::mem::take(&mut self.met.borrow_mut().buffer);
        text.clear();
        term::write(term.into(), &mut text);
        let id = self.intern_text(&text);
        self.met.borrow_mut().buffer = text;
        id
    }

    /// The id of a [term text](optbench_api::term). The empty text is unbound.
    pub fn intern_text(&self, text: &[u8]) -> Id {
        if text.is_empty() {
            return UNBOUND;
        }
        let Met { texts, table, added, hasher, .. } = &mut *self.met.borrow_mut();
        let hash = hasher.hash_one(text);
        if let Some(&(_, id)) = table.find(hash, |&((start, end), _)| &texts[start..end] == text) {
            return id;
        }
        let span = (texts.len(), texts.len() + text.len());
        texts.extend_from_slice(text);
        let id = self.stored.find_text(text).unwrap_or_else(|| {
            added.push(span);
            let id = u64::from(self.stored.terms()) + added.len() as u64 - 1;
            Id::try_from(id)
                .ok()
                .filter(|&id| id != UNBOUND)
                .expect("a query has fewer than 2^32 terms")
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
            let met = self.met.borrow();
            let (start, end) = met.added[(id - self.stored.terms()) as usize];
            out.extend_from_slice(&met.texts[start..end]);
        }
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
        let met = self.met.borrow();
        met.texts[met.added[(id - self.stored.terms()) as usize].0]
    }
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
