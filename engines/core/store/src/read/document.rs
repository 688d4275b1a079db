//! Where the quads go of a file that one thread reads whole.

use foldhash::HashMap;
use oxrdf::{BlankNode, Quad};

use super::faults::{Faults, Flaw};
use super::{Numbered, Source, Tolerance, terms};
use crate::error::Result;
use crate::{Batch, Error};

pub(super) struct Document<'a, 'b> {
    pub source: &'a Source,
    index: usize,
    batch: &'a mut Batch<'b>,
    faults: &'a Faults,
    /// Parsers label anonymous nodes at random. Numbering them makes loads repeatable.
    blank_nodes: HashMap<BlankNode, usize>,
}

impl<'a, 'b> Document<'a, 'b> {
    pub fn new(
        (index, source): Numbered<'a>,
        batch: &'a mut Batch<'b>,
        faults: &'a Faults,
    ) -> Self {
        Self { source, index, batch, faults, blank_nodes: HashMap::default() }
    }

    pub fn tolerance(&self) -> Tolerance {
        self.faults.tolerance
    }

    /// Prepares to read the file a second time. The same quads then get the same labels, and add
    /// nothing.
    pub fn start_again(&mut self) {
        self.blank_nodes.clear();
    }

    /// Adds a quad whose terms are known to be valid.
    pub fn add(&mut self, mut quad: Quad) -> Result {
        terms::relabel(&mut quad, |node| {
            let next = self.blank_nodes.len();
            let number = self.blank_nodes.entry(node.clone()).or_insert(next);
            BlankNode::new_unchecked(format!("f{}_{number}", self.index))
        });
        self.source.place_in_graph(&mut quad);
        self.batch.add_quad(quad.as_ref());
        self.batch.flush_if_full()
    }

    /// Adds a quad from a parser that does not validate terms.
    pub fn check_and_add(&mut self, quad: Quad, line: Option<u64>) -> Result {
        match terms::check(&quad, self.tolerance()) {
            Ok(()) => self.add(quad),
            Err(flaw) => self.bad_statement(line, flaw),
        }
    }

    /// Skips a bad statement if the load is lenient, and otherwise fails.
    pub fn bad_statement(&self, line: Option<u64>, flaw: Flaw) -> Result {
        self.faults.bad_statement((self.index, self.source), line, flaw)
    }

    /// Makes an error that ends even a lenient load.
    pub fn unreadable(&self, line: u64, cause: impl ToString, remedy: &'static str) -> Error {
        Error::Syntax { path: self.source.name(), line, cause: cause.to_string(), remedy }
    }

    pub fn bad_base(&self, cause: impl std::fmt::Display) -> Error {
        Error::Format { path: self.source.name(), cause: format!("its path makes no IRI: {cause}") }
    }
}
