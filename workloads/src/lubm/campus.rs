//! The triples of one university.

use std::ops::{Deref, DerefMut};

use foldhash::HashMap;

use super::ontology::{NAMESPACE, SPELLINGS, Word};
use crate::generation::{Part, Piece, Term};

/// A part whose first terms are the ontology's words.
pub(super) struct Campus {
    pub part: Part,
    /// The universities mentioned, and whether this part is the one that gives their types.
    universities: HashMap<u32, (Term, bool)>,
}

impl Deref for Campus {
    type Target = Part;

    fn deref(&self) -> &Part {
        &self.part
    }
}

impl DerefMut for Campus {
    fn deref_mut(&mut self) -> &mut Part {
        &mut self.part
    }
}

impl Campus {
    /// The part must be empty.
    pub fn new(mut part: Part) -> Self {
        part.iri("http://www.w3.org/1999/02/22-rdf-syntax-ns#", "type");
        for spelling in &SPELLINGS[1..] {
            part.iri(NAMESPACE, spelling);
        }
        Self { part, universities: HashMap::default() }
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
}
