//! The BitMats of a store, built once and kept in a file beside it (Section 4).
//!
//! The file holds each predicate's S-O and O-S matrix. The paper's P-O and P-S matrices have
//! the very same rows, so they are put together on demand. All dimensions use the store's ids:
//! Appendix D's separate numbering would let one number name two terms.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::time::{Duration, Instant};

use bytemuck::{Pod, Zeroable};
use memmap2::Mmap;
use optbench_api::{Context, Error, Id, Result};
use optbench_store::{Adjacency, Sidecar, Store};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::bitmat::{BitMat, Row, row_at, run_lengths};

/// A new layout gets a new suffix, and so a new file.
const SUFFIX: &str = "bitmats-2";
/// This stands for the default graph in place of a graph's id.
pub(crate) const DEFAULT_GRAPH: Id = Id::MAX;

/// Where a matrix's row ids, row ends and words lie, one after another. Each field counts words.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Place {
    start: u64,
    rows: u64,
    words: u64,
    triples: u64,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Slice {
    graph: Id,
    predicate: Id,
    by_subject: Place,
    by_object: Place,
}

/// The end of the file, which follows the matrices and the table of slices.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Footer {
    slices: u64,
    build_ns: u64,
    /// The bytes that run-length encoding of every row would add.
    saved_bytes: u64,
    body_bytes: u64,
    body_hash: u64,
}

pub(crate) struct Index {
    file: Mmap,
    footer: Footer,
    _sidecar: Sidecar,
}

/// A matrix in the file.
#[derive(Clone, Copy)]
pub(crate) struct Stored<'a> {
    ids: &'a [Id],
    ends: &'a [u32],
    words: &'a [u32],
    triples: usize,
}

impl<'a> Stored<'a> {
    pub fn whole(self) -> BitMat<'a> {
        BitMat::from_parts(self.ids, self.ends, self.words, self.triples)
    }

    pub fn row(self, id: Id) -> Row<'a> {
        self.ids.binary_search(&id).map_or(Row::EMPTY, |index| row_at(self.ends, self.words, index))
    }
}

impl Index {
    /// Builds the file if it is missing or damaged.
    pub fn open(store: &Store) -> Result<Self> {
        for _ in 0..2 {
            let sidecar =
                store.sidecar(SUFFIX, |file| write(store, file)).map_err(Error::failed)?;
            let failed = |cause| {
                Error::Failed(format!("{}: {cause}; remove the file", sidecar.path().display()))
            };
            // SAFETY: a sidecar appears whole by renaming, and is never changed afterwards.
            let file = File::open(sidecar.path())
                .and_then(|file| unsafe { Mmap::map(&file) })
                .map_err(failed)?;
            match sound_footer(&file) {
                Some(footer) => return Ok(Self { file, footer, _sidecar: sidecar }),
                None => fs::remove_file(sidecar.path()).map_err(failed)?,
            }
        }
        Err(Error::failed("the BitMats do not read back as they were written; check the disk"))
    }

    /// The time is that of the one build, however long ago that was.
    pub fn report(&self, context: &Context) {
        context.add_time("index", Duration::from_nanos(self.footer.build_ns));
        context.count("index_bytes", self.file.len() as f64);
        context.count(
            "run_length_index_bytes",
            (self.file.len() as u64 + self.footer.saved_bytes) as f64,
        );
    }

    /// A predicate's S-O and O-S matrices.
    pub fn matrices(&self, graph: Id, predicate: Id) -> [Stored<'_>; 2] {
        let body = &self.file[..self.footer.body_bytes as usize];
        let (words, slices) =
            body.split_at(body.len() - self.footer.slices as usize * size_of::<Slice>());
        let (words, slices): (&[u32], &[Slice]) =
            (bytemuck::cast_slice(words), bytemuck::cast_slice(slices));
        let Ok(index) = slices
            .binary_search_by_key(&(graph, predicate), |slice| (slice.graph, slice.predicate))
        else {
            return [Stored { ids: &[], ends: &[0], words: &[], triples: 0 }; 2];
        };
        [slices[index].by_subject, slices[index].by_object].map(|place| {
            let (ids, rest) = words[place.start as usize..].split_at(place.rows as usize);
            let (ends, rest) = rest.split_at(ids.len() + 1);
            Stored {
                ids,
                ends,
                words: &rest[..place.words as usize],
                triples: place.triples as usize,
            }
        })
    }
}

fn sound_footer(file: &[u8]) -> Option<Footer> {
    let (body, footer) = file.split_at(file.len().checked_sub(size_of::<Footer>())?);
    let footer: Footer = bytemuck::pod_read_unaligned(footer);
    let is_whole = footer.body_bytes == body.len() as u64
        && footer.slices <= (body.len() / size_of::<Slice>()) as u64;
    (is_whole && xxh3_64(body) ^ footer.slices == footer.body_hash).then_some(footer)
}

/// Hashes what passes through it.
struct Hashing<'a>(&'a mut File, Xxh3);

impl Write for Hashing<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.0.write(bytes)?;
        self.1.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

struct Writer<'a> {
    output: BufWriter<Hashing<'a>>,
    footer: Footer,
}

impl Writer<'_> {
    #[inline]
    fn put<T: Pod>(&mut self, items: &[T]) -> io::Result<()> {
        self.footer.body_bytes += size_of_val(items) as u64;
        self.output.write_all(bytemuck::cast_slice(items))
    }

    /// Encodes each row twice, once for its end and once for its words, and so holds none.
    fn matrix(&mut self, adjacency: Adjacency) -> io::Result<Place> {
        let (start, mut words, mut runs) = (self.footer.body_bytes / 4, 0, Vec::new());
        self.put(adjacency.keys())?;
        self.put(&[0u32])?;
        for (_, ids) in adjacency.lists() {
            let row = Row::encode(ids, &mut runs);
            words += row.words().len();
            self.footer.saved_bytes += 4 * (run_lengths(ids) - row.words().len()) as u64;
            self.put(&[row.end_mark(words)])?;
        }
        if adjacency.values().len() >= 1 << 31 {
            return Err(io::Error::other(
                "a predicate has 2^31 triples, which a BitMat cannot hold",
            ));
        }
        adjacency.lists().try_for_each(|(_, ids)| self.put(Row::encode(ids, &mut runs).words()))?;
        Ok(Place {
            start,
            rows: adjacency.keys().len() as u64,
            words: words as u64,
            triples: adjacency.values().len() as u64,
        })
    }
}

fn write(store: &Store, file: &mut File) -> io::Result<()> {
    let start = Instant::now();
    let output = BufWriter::with_capacity(1 << 18, Hashing(file, Xxh3::new()));
    let (mut writer, mut slices) = (Writer { output, footer: Footer::default() }, Vec::new());
    let named = store.graph_names().map(|name| (name, store.named_graph(name)));
    for (graph, triples) in named.chain([(DEFAULT_GRAPH, store.default_graph())]) {
        for predicate in triples.predicates() {
            let (by_subject, by_object) =
                (writer.matrix(predicate.forward)?, writer.matrix(predicate.backward)?);
            slices.push(Slice { graph, predicate: predicate.id, by_subject, by_object });
        }
    }
    writer.put(&[0u8; 4][..writer.footer.body_bytes as usize % 8])?;
    writer.put(&slices)?;
    let Hashing(file, hasher) =
        writer.output.into_inner().map_err(io::IntoInnerError::into_error)?;
    let slices = slices.len() as u64;
    let footer = Footer {
        slices,
        build_ns: start.elapsed().as_nanos() as u64,
        body_hash: hasher.digest() ^ slices,
        ..writer.footer
    };
    file.write_all(bytemuck::bytes_of(&footer))
}
