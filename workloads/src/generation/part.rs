//! Some triples of a data set, over terms that are numbered as they are made.

use optbench_store::Batch;

/// A term of a [`Part`].
pub(crate) type Term = u32;

/// A piece of a term's text in N-Triples.
#[derive(Clone, Copy)]
pub(crate) enum Piece<'a> {
    Text(&'a str),
    Number(u32),
    /// An earlier IRI, without its closing bracket.
    Within(Term),
}

#[derive(Default)]
pub(crate) struct Part {
    texts: Vec<u8>,
    /// Where each term's text ends.
    ends: Vec<usize>,
    pub triples: Vec<[Term; 3]>,
}

impl Part {
    pub fn clear(&mut self) {
        self.texts.clear();
        self.ends.clear();
        self.triples.clear();
    }

    pub fn term(&mut self, pieces: &[Piece]) -> Term {
        for piece in pieces {
            match *piece {
                Piece::Text(text) => self.texts.extend_from_slice(text.as_bytes()),
                Piece::Number(number) => {
                    self.texts.extend_from_slice(itoa::Buffer::new().format(number).as_bytes())
                }
                Piece::Within(iri) => {
                    let range = self.range(iri);
                    self.texts.extend_from_within(range.start..range.end - 1)
                }
            }
        }
        self.ends.push(self.texts.len());
        self.ends.len() as Term - 1
    }

    pub fn iri(&mut self, namespace: &str, name: &str) -> Term {
        self.term(&["<", namespace, name, ">"].map(Piece::Text))
    }

    /// The text must need no escape.
    pub fn string(&mut self, text: &str) -> Term {
        self.term(&["\"", text, "\""].map(Piece::Text))
    }

    /// The text must need no escape. `datatype` is a name in XML Schema.
    pub fn typed(&mut self, text: &str, datatype: &str) -> Term {
        self.term(
            &["\"", text, "\"^^<http://www.w3.org/2001/XMLSchema#", datatype, ">"].map(Piece::Text),
        )
    }

    fn range(&self, term: Term) -> std::ops::Range<usize> {
        let start = term.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        start..self.ends[term as usize]
    }

    /// Replaces `out` with the part as N-Triples.
    pub(super) fn write(&self, out: &mut Vec<u8>) {
        out.clear();
        for triple in &self.triples {
            for &term in triple {
                out.extend_from_slice(&self.texts[self.range(term)]);
                out.push(b' ');
            }
            out.extend_from_slice(b".\n");
        }
    }

    pub(super) fn feed(&self, batch: &mut Batch) {
        let mut locals = vec![None; self.ends.len()];
        for triple in &self.triples {
            let triple = triple.map(|term| {
                *locals[term as usize]
                    .get_or_insert_with(|| batch.intern(&self.texts[self.range(term)]))
            });
            batch.add(triple, None);
        }
    }
}
