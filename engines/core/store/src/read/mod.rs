//! Reads RDF files into a [`Loader`], on all threads.

mod blocks;
mod document;
mod edge_list;
mod faults;
mod hdt_file;
mod json_ld;
mod lines;
mod rdf_xml;
mod source;
mod tar_archive;
mod terms;
mod turtle;
mod unpack;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use blocks::{Block, Blocks};
use document::Document;
pub use edge_list::EdgeList;
use faults::Faults;
pub use faults::{Skipped, Tolerance};
use source::Format;
pub use source::{Listing, Source, file_iri};
pub use terms::with_escaped_iris;
use turtle::{Piece, Pieces, Relay};
pub use unpack::open_text;

use crate::error::Result;
use crate::{Batch, Loader};

/// Increase this whenever the same files would give other quads, so that caches are invalidated.
pub const READER_VERSION: u32 = 3;

/// A source's position in the list, which keeps its blank nodes apart from the others'.
type Numbered<'a> = (usize, &'a Source);

enum Job<'a> {
    /// Part of an N-Triples or N-Quads file.
    Lines(Numbered<'a>, Block),
    /// Part of a Turtle file.
    Statements(Numbered<'a>, Piece, Arc<Relay>),
    /// A whole file in a format that cannot be split.
    Document(Numbered<'a>),
}

struct Queue<'a> {
    waiting: std::iter::Enumerate<std::slice::Iter<'a, Source>>,
    open: Option<(Numbered<'a>, Cutter)>,
}

/// Cuts a file into jobs.
enum Cutter {
    Lines(Blocks),
    Statements(Pieces, Arc<Relay>),
}

impl Cutter {
    fn next<'a>(&mut self, source: Numbered<'a>) -> Result<Option<Job<'a>>> {
        Ok(match self {
            Self::Lines(blocks) => blocks.next(source.1)?.map(|block| Job::Lines(source, block)),
            Self::Statements(_, relay) if !relay.wants_pieces() => None,
            Self::Statements(pieces, relay) => {
                pieces.next(source.1)?.map(|piece| Job::Statements(source, piece, relay.clone()))
            }
        })
    }
}

impl<'a> Queue<'a> {
    fn next(&mut self) -> Result<Option<Job<'a>>> {
        loop {
            if let Some((source, mut cutter)) = self.open.take()
                && let Some(job) = cutter.next(source)?
            {
                self.open = Some((source, cutter));
                return Ok(Some(job));
            }
            let Some((index, source)) = self.waiting.next() else { return Ok(None) };
            let cutter = match source.format {
                Format::NTriples | Format::NQuads => {
                    Cutter::Lines(Blocks::new(source.open_text()?, 1))
                }
                Format::Turtle => {
                    Cutter::Statements(Pieces::new(source.open_text()?), Relay::new(source).into())
                }
                _ => return Ok(Some(Job::Document((index, source)))),
            };
            self.open = Some(((index, source), cutter));
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Loader {
    /// Adds the quads of all `sources`, whose blank nodes stay apart. Call it once.
    ///
    /// A bad statement is an error, unless `tolerance` puts up with it.
    pub fn add_sources(&self, sources: &[Source], tolerance: Tolerance) -> Result<Skipped> {
        let Listing { sources, passed_over, .. } = Listing::with_tar_members(sources)?;
        let queue = Mutex::new(Queue { waiting: sources.iter().enumerate(), open: None });
        let faults = Faults::new(tolerance);
        rayon::broadcast(|_| {
            let mut batch = self.batch();
            let outcome = work(&queue, &mut batch, &faults).and_then(|()| batch.finish());
            outcome.unwrap_or_else(|error| faults.fatal(usize::MAX, error));
        });
        faults.finish().map(|skipped| Skipped { passed_over, ..skipped })
    }
}

fn work(queue: &Mutex<Queue>, batch: &mut Batch, faults: &Faults) -> Result {
    while !faults.has_fatal() {
        let Some(job) = lock(queue).next()? else { break };
        let (index, outcome) = match job {
            Job::Lines(source, block) => (source.0, lines::read(source, &block, batch, faults)),
            Job::Statements(source, piece, relay) => {
                (source.0, relay.read(source, &piece, batch, faults))
            }
            Job::Document(source) => (source.0, read_whole(Document::new(source, batch, faults))),
        };
        outcome.unwrap_or_else(|error| faults.fatal(index, error));
    }
    Ok(())
}

fn read_whole(mut document: Document) -> Result {
    match document.source.format {
        Format::TriG => turtle::read(&mut document),
        Format::RdfXml => rdf_xml::read(&mut document),
        Format::JsonLd => json_ld::read(&mut document),
        Format::Hdt => hdt_file::read(&mut document),
        Format::EdgeList => {
            let source = document.source;
            source.edge_list().map_or(Ok(()), |list| edge_list::read(list, &mut document))
        }
        Format::NTriples | Format::NQuads | Format::Turtle => {
            unreachable!("these are read in parts")
        }
        Format::Tar => unreachable!("its members have taken its place"),
    }
}
