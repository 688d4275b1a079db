//! The triples of one piece of Turtle, before they are known to belong in the store.

use std::collections::BTreeMap;

use foldhash::HashMap;
use optbench_api::term;
use oxrdf::TermRef;

use crate::Batch;
use crate::error::Result;
use crate::read::document::BlankNodes;
use crate::read::faults::Flaw;

/// The base and the prefixes that hold at some point of a file.
#[derive(Clone, PartialEq)]
pub(super) struct Directives {
    pub base: String,
    pub prefixes: BTreeMap<String, String>,
}

impl Directives {
    /// Spells them as one line of Turtle.
    pub fn line(&self) -> String {
        let prefixes = self.prefixes.iter().map(|(name, iri)| format!("PREFIX {name}: <{iri}> "));
        prefixes.chain([format!("BASE <{}>\n", self.base)]).collect()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Node {
    /// A range of the piece's term texts.
    Text(u32, u32),
    /// An index into the piece's blank nodes.
    Blank(u32),
}

pub(super) struct Parsed {
    /// The directives that hold after the piece.
    pub directives: Directives,
    pub triples: Vec<[Node; 3]>,
    /// The statements that a lenient load skips, with their lines.
    pub skipped: Vec<(u64, Flaw)>,
    texts: Vec<u8>,
    /// Each blank node's label, if it has one, and its number in the file once that is known.
    blank_nodes: Vec<(Option<String>, Option<usize>)>,
    by_label: HashMap<String, u32>,
}

impl Parsed {
    pub fn new(directives: Directives) -> Self {
        let (triples, skipped, texts, blank_nodes, by_label) = Default::default();
        Self { directives, triples, skipped, texts, blank_nodes, by_label }
    }

    #[inline]
    pub fn node(&mut self, term: TermRef) -> Node {
        match term {
            TermRef::BlankNode(node) => self.labelled(node.as_str()),
            _ => self.text(|texts| term::write(term, texts)),
        }
    }

    /// `write` appends a valid term text.
    #[inline]
    pub fn text(&mut self, write: impl FnOnce(&mut Vec<u8>)) -> Node {
        let start = self.texts.len() as u32;
        write(&mut self.texts);
        Node::Text(start, self.texts.len() as u32)
    }

    /// Long prefixes can blow a piece up. One that has grown this far is left to the reader of whole files.
    pub fn is_too_large(&self) -> bool {
        self.texts.len() > 256 << 20
    }

    pub fn labelled(&mut self, label: &str) -> Node {
        if let Some(&known) = self.by_label.get(label) {
            return Node::Blank(known);
        }
        let index = self.blank_nodes.len() as u32;
        self.by_label.insert(label.to_owned(), index);
        self.blank_nodes.push((Some(label.to_owned()), None));
        Node::Blank(index)
    }

    pub fn anonymous(&mut self) -> Node {
        self.blank_nodes.push((None, None));
        Node::Blank(self.blank_nodes.len() as u32 - 1)
    }

    /// Numbers the blank nodes as a reader of the whole file would.
    pub fn number_blank_nodes(&mut self, of_file: &mut BlankNodes) {
        for node in self.triples.as_flattened() {
            if let Node::Blank(index) = *node
                && let (label, number @ None) = &mut self.blank_nodes[index as usize]
            {
                *number = Some(match label {
                    Some(label) => of_file.labelled(label),
                    None => of_file.anonymous(),
                });
            }
        }
    }

    /// Adds the triples, whose blank nodes must have been numbered.
    pub fn add_to(&self, batch: &mut Batch, source_index: usize, graph: Option<&[u8]>) -> Result {
        let intern = |batch: &mut Batch, node: Node| match node {
            Node::Text(start, end) => batch.intern(&self.texts[start as usize..end as usize]),
            Node::Blank(index) => {
                let number = self.blank_nodes[index as usize].1.expect("the node is in a triple");
                batch.intern(&term::text(&BlankNodes::node(source_index, number)))
            }
        };
        for of_subject in self.triples.chunk_by(|a, b| a[0] == b[0]) {
            let (subject, graph) =
                (intern(batch, of_subject[0][0]), graph.map(|name| batch.intern(name)));
            for &[_, predicate, object] in of_subject {
                let triple = [subject, intern(batch, predicate), intern(batch, object)];
                batch.add(triple, graph);
            }
            batch.flush_if_full()?;
        }
        Ok(())
    }
}
