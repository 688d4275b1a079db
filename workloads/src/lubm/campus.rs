//! The triples of one university, over terms that are numbered as they are made.

use foldhash::HashMap;
use optbench_store::Batch;

use super::ontology::{NAMESPACE, SPELLINGS, Word};

/// A term of a [`Part`]. The first ones are the ontology's words.
pub(super) type Term = u32;

/// A piece of a term's text.
#[derive(Clone, Copy)]
pub(super) enum Piece<'a> {
    Text(&'a str),
    Number(u32),
    /// An earlier IRI, without its closing bracket.
    Within(Term),
}

#[derive(Default)]
pub(super) struct Part {
    texts: Vec<u8>,
    /// Where each term's text starts, and where the last ends.
    bounds: Vec<usize>,
    pub triples: Vec<[Term; 3]>,
    /// The universities mentioned, and whether this part is the one that gives their types.
    universities: HashMap<u32, (Term, bool)>,
}

impl Part {
    pub fn clear(&mut self) {
        self.texts.clear();
        self.triples.clear();
        self.universities.clear();
        self.bounds.clear();
        self.bounds.push(0);
        self.term(&[Piece::Text("<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>")]);
        for spelling in &SPELLINGS[1..] {
            self.term(&["<", NAMESPACE, spelling, ">"].map(Piece::Text));
        }
    }

    pub fn terms(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn term(&mut self, pieces: &[Piece]) -> Term {
        for piece in pieces {
            match *piece {
                Piece::Text(text) => self.texts.extend_from_slice(text.as_bytes()),
                Piece::Number(number) => {
                    self.texts.extend_from_slice(itoa::Buffer::new().format(number).as_bytes())
                }
                Piece::Within(iri) => self.texts.extend_from_within(
                    self.bounds[iri as usize]..self.bounds[iri as usize + 1] - 1,
                ),
            }
        }
        self.bounds.push(self.texts.len());
        self.terms() as Term - 1
    }

    pub fn add(&mut self, subject: Term, property: Word, object: Term) {
        self.triples.push([subject, property as Term, object]);
    }

    pub fn add_type(&mut self, subject: Term, class: Word) {
        self.add(subject, Word::a, class as Term);
    }

    pub fn university(&mut self, number: u32) -> Term {
        if let Some(&(known, _)) = self.universities.get(&number) {
            return known;
        }
        let term = self.term(&[
            Piece::Text("<http://www.University"),
            Piece::Number(number),
            Piece::Text(".edu>"),
        ]);
        self.universities.insert(number, (term, false));
        term
    }

    /// Gives a university its type. Only one part of a data set may.
    pub fn declare_university(&mut self, number: u32) -> Term {
        let term = self.university(number);
        self.universities.insert(number, (term, true));
        self.add_type(term, Word::University);
        term
    }

    /// The numbers of the universities that some other part declares.
    pub fn foreign_universities(&self) -> impl Iterator<Item = u32> {
        self.universities.iter().filter(|(_, (_, declared))| !declared).map(|(&number, _)| number)
    }

    pub fn foreign_terms(&self) -> impl Iterator<Item = Term> {
        self.universities.values().filter(|(_, declared)| !declared).map(|&(term, _)| term)
    }

    fn text(&self, term: Term) -> &[u8] {
        &self.texts[self.bounds[term as usize]..self.bounds[term as usize + 1]]
    }

    /// Replaces `out` with the part as N-Triples.
    pub fn write(&self, out: &mut Vec<u8>) {
        out.clear();
        for triple in &self.triples {
            for &term in triple {
                out.extend_from_slice(self.text(term));
                out.push(b' ');
            }
            out.extend_from_slice(b".\n");
        }
    }

    pub fn feed(&self, batch: &mut Batch) {
        let mut locals = vec![None; self.terms()];
        for triple in &self.triples {
            let triple = triple.map(|term| {
                *locals[term as usize].get_or_insert_with(|| batch.intern(self.text(term)))
            });
            batch.add(triple, None);
        }
    }
}
