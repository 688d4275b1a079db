//! Reads one Turtle file on all threads.
//!
//! Each thread parses a piece under the directives that are known so far. The pieces then take turns, in the file's
//! order: one that started from other directives is parsed again, and each numbers its blank nodes. From the first piece
//! that does not parse on its own, one thread reads the rest, so what is loaded never depends on the cuts.

use std::sync::{Arc, Condvar, Mutex, PoisonError};

use optbench_api::term;
use oxttl::TurtleParser;

use super::parsed::{Directives, Parsed};
use super::pieces::Piece;
use super::{Start, common, read_from};
use crate::Batch;
use crate::error::Result;
use crate::read::document::{BlankNodes, Document};
use crate::read::faults::Faults;
use crate::read::{Numbered, Source, Tolerance, lock};

pub(in crate::read) struct Relay {
    /// This is `None` once one thread has taken over the rest.
    baton: Mutex<Option<Baton>>,
    has_moved: Condvar,
}

/// What each piece hands to the next.
struct Baton {
    offset: u64,
    directives: Arc<Directives>,
    blank_nodes: BlankNodes,
}

impl Relay {
    pub fn new(source: &Source) -> Self {
        let directives = Directives { base: source.base_iri.clone(), prefixes: Default::default() };
        let baton =
            Baton { offset: 0, directives: directives.into(), blank_nodes: BlankNodes::default() };
        Self { baton: Mutex::new(Some(baton)), has_moved: Condvar::new() }
    }

    pub fn wants_pieces(&self) -> bool {
        lock(&self.baton).is_some()
    }

    /// Every piece that has been cut must be read, or those after it wait for ever.
    pub fn read(
        &self,
        source: Numbered,
        piece: &Piece,
        batch: &mut Batch,
        faults: &Faults,
    ) -> Result {
        let Some(assumed) = lock(&self.baton).as_ref().map(|baton| baton.directives.clone()) else {
            return Ok(());
        };
        let parsed = parse(piece, &assumed, faults.tolerance);

        let is_early = |baton: &mut Option<Baton>| {
            baton.as_ref().is_some_and(|baton| baton.offset < piece.offset)
        };
        let mut turn = self
            .has_moved
            .wait_while(lock(&self.baton), is_early)
            .unwrap_or_else(PoisonError::into_inner);
        self.has_moved.notify_all();
        let Some(Baton { directives, mut blank_nodes, .. }) = turn.take() else { return Ok(()) };
        let parsed = if directives == assumed {
            parsed
        } else {
            parse(piece, &directives, faults.tolerance)
        };
        let Some(mut parsed) = parsed else {
            drop(turn);
            let start = Start::of(piece, &directives);
            return read_from(&start, &mut Document::new(source, batch, faults).after(blank_nodes));
        };
        parsed.number_blank_nodes(&mut blank_nodes);
        let offset = piece.offset + piece.text.len() as u64;
        *turn = Some(Baton { offset, directives: parsed.directives.clone().into(), blank_nodes });
        drop(turn);

        for (line, flaw) in parsed.skipped.drain(..) {
            faults.bad_statement(source, Some(line), flaw)?;
        }
        parsed.add_to(batch, source.0, source.1.graph.as_ref().map(term::text).as_deref())
    }
}

/// Returns `None` unless the piece is a sequence of whole statements.
fn parse(piece: &Piece, directives: &Directives, tolerance: Tolerance) -> Option<Parsed> {
    let text = str::from_utf8(&piece.text).ok().filter(|_| piece.is_whole)?;
    let mut parsed = Parsed::new(directives.clone());
    let rest = common::read(text, piece.first_line, tolerance, &mut parsed);
    if rest.is_empty() {
        return Some(parsed);
    }
    // The tolerant reader takes a list's cells in another order than oxttl, and so would number them otherwise.
    if !tolerance.is_strict() {
        return None;
    }
    let Directives { base, prefixes } = &parsed.directives;
    let parser = TurtleParser::new().with_base_iri(base).ok()?;
    let parser = prefixes
        .iter()
        .try_fold(parser, |parser, (name, iri)| parser.with_prefix(name, iri))
        .ok()?;
    let mut triples = parser.for_slice(rest);
    for triple in &mut triples {
        let triple = triple.ok().filter(|_| !parsed.is_too_large())?;
        let nodes = [
            triple.subject.as_ref().into(),
            triple.predicate.as_ref().into(),
            triple.object.as_ref(),
        ]
        .map(|term| parsed.node(term));
        parsed.triples.push(nodes);
    }
    let prefixes =
        triples.prefixes().map(|(name, iri)| (name.to_owned(), iri.to_owned())).collect();
    parsed.directives = Directives { base: triples.base_iri()?.to_owned(), prefixes };
    Some(parsed)
}
