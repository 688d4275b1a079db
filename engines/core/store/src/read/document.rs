//! Where the quads go of a file that one thread reads whole.

use foldhash::HashMap;
use oxrdf::{BlankNode, Quad};

use super::faults::{Faults, Flaw};
use super::{Numbered, Source, Tolerance, terms};
use crate::error::Result;
use crate::{Batch, Error};

/// Numbers a file's blank nodes as they occur. Parsers label anonymous nodes at random, so this makes loads repeatable.
#[derive(Default)]
pub(super) struct BlankNodes {
    numbers: HashMap<String, usize>,
    count: usize,
}

impl BlankNodes {
    pub fn anonymous(&mut self) -> usize {
        self.count += 1;
        self.count - 1
    }

    pub fn labelled(&mut self, label: &str) -> usize {
        self.numbers.get(label).copied().unwrap_or_else(|| {
            self.numbers.insert(label.to_owned(), self.count);
            self.anonymous()
        })
    }

    /// The node as the store has it.
    pub fn node(source_index: usize, number: usize) -> BlankNode {
        BlankNode::new_unchecked(format!("f{source_index}_{number}"))
    }
}

pub(super) struct Document<'a, 'b> {
    pub source: &'a Source,
    index: usize,
    batch: &'a mut Batch<'b>,
    faults: &'a Faults,
    blank_nodes: BlankNodes,
    /// The number of blank nodes in the part of the file that others have read.
    earlier_blank_nodes: usize,
}

impl<'a, 'b> Document<'a, 'b> {
    pub fn new(
        (index, source): Numbered<'a>,
        batch: &'a mut Batch<'b>,
        faults: &'a Faults,
    ) -> Self {
        Self {
            source,
            index,
            batch,
            faults,
            blank_nodes: BlankNodes::default(),
            earlier_blank_nodes: 0,
        }
    }

    /// Goes on after a part of the file that had these blank nodes.
    pub fn after(self, blank_nodes: BlankNodes) -> Self {
        Self { earlier_blank_nodes: blank_nodes.count, blank_nodes, ..self }
    }

    pub fn tolerance(&self) -> Tolerance {
        self.faults.tolerance
    }

    /// Prepares to read the file a second time. The same quads then get the same labels, and add
    /// nothing.
    pub fn start_again(&mut self) {
        self.blank_nodes.count = self.earlier_blank_nodes;
        self.blank_nodes.numbers.retain(|_, number| *number < self.earlier_blank_nodes);
    }

    /// Adds a quad whose terms are known to be valid.
    pub fn add(&mut self, mut quad: Quad) -> Result {
        terms::relabel(&mut quad, |node| {
            BlankNodes::node(self.index, self.blank_nodes.labelled(node.as_str()))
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
