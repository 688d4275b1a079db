//! Opening a store file.

use std::any::Any;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use memmap2::Mmap;
use optbench_api::term::View;
use optbench_api::{Dataset, Id};
use oxrdf::{GraphNameRef, QuadRef, TermRef, TripleRef};
use xxhash_rust::xxh3::xxh3_128;

use crate::dictionary::BLOCK_TERMS;
use crate::error::Result;
use crate::format::{DEFAULT_GRAPH, Footer, Header, MAGIC, Partition, VERSION};
use crate::{Dictionary, Error, Graph};

/// An open store. Opening reads only the file's two ends, whatever its size.
pub struct Store {
    file: Mmap,
    footer: Footer,
    path: Option<PathBuf>,
}

impl Store {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(Error::io(path))?;
        // SAFETY: optbench never changes a store file. It writes a new file and renames
        // it into place, which leaves existing mappings as they are.
        let mapped = unsafe { Mmap::map(&file) }.map_err(Error::io(path))?;
        Self::new(mapped, Some(path.to_owned()))
    }

    /// Whether the file begins as a store does.
    pub fn is_store_file(path: &Path) -> bool {
        let mut magic = [0; MAGIC.len()];
        path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok()
            && magic == MAGIC
    }

    /// The store behind a data set that the harness opened.
    pub fn of(dataset: &Arc<dyn Dataset>) -> optbench_api::Result<Arc<Self>> {
        let any: Arc<dyn Any + Send + Sync> = dataset.clone();
        any.downcast().map_err(|_| {
            optbench_api::Error::Unsupported("this engine needs optbench's own store".into())
        })
    }

    pub(crate) fn new(file: Mmap, path: Option<PathBuf>) -> Result<Self> {
        let name = || path.clone().unwrap_or_default();
        let damaged = |cause| Error::Damaged { path: name(), cause };
        let header: Header = match file.get(..size_of::<Header>()) {
            Some(bytes) if bytes.starts_with(&MAGIC) => bytemuck::pod_read_unaligned(bytes),
            _ => return Err(damaged("cut short, or the file is no store")),
        };
        if header.version > u64::from(VERSION) {
            return Err(Error::Newer {
                path: name(),
                version: header.version.try_into().unwrap_or(u32::MAX),
            });
        }
        let body =
            file.len().checked_sub(size_of::<Footer>()).ok_or_else(|| damaged("cut short"))?;
        let footer: Footer = bytemuck::pod_read_unaligned(&file[body..]);
        let fits = |start: u64, count: u64, size: usize| {
            let end = count.checked_mul(size as u64).and_then(|length| length.checked_add(start));
            start.is_multiple_of(8) && end.is_some_and(|end| end <= body as u64)
        };
        let sound = footer.own_hash == footer.expected_hash()
            && footer.body_length == body as u64
            && body.is_multiple_of(8)
            && fits(
                footer.block_starts,
                footer.terms.div_ceil(BLOCK_TERMS as u64),
                size_of::<u64>(),
            )
            && fits(footer.partitions_start, footer.partitions, size_of::<Partition>());
        if sound { Ok(Self { file, footer, path }) } else { Err(damaged("cut short or damaged")) }
    }

    /// Reads the whole file and compares it with its checksum.
    pub fn verify(&self) -> Result {
        if xxh3_128(&self.file[..self.footer.body_length as usize]) == self.fingerprint() {
            Ok(())
        } else {
            Err(Error::Damaged { path: self.path.clone().unwrap_or_default(), cause: "damaged" })
        }
    }

    /// A hash of the contents. The same quads give the same one, however they were loaded.
    pub fn fingerprint(&self) -> u128 {
        u128::from_le_bytes(self.footer.body_hash)
    }

    /// The file, unless the store lives in memory.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn bytes(&self) -> u64 {
        self.file.len() as u64
    }

    /// The number of triples in all graphs.
    pub fn quads(&self) -> u64 {
        self.footer.quads
    }

    fn array<T: bytemuck::Pod>(&self, start: u64, count: u64) -> &[T] {
        bytemuck::cast_slice(&self.file[start as usize..][..count as usize * size_of::<T>()])
    }

    pub fn dictionary(&self) -> Dictionary<'_> {
        let Footer { terms, first_iri, first_blank, block_starts, .. } = self.footer;
        Dictionary {
            file: &self.file,
            block_starts: self.array(block_starts, terms.div_ceil(BLOCK_TERMS as u64)),
            terms: terms as Id,
            first_iri: first_iri as Id,
            first_blank: first_blank as Id,
        }
    }

    fn partitions(&self) -> &[Partition] {
        self.array(self.footer.partitions_start, self.footer.partitions)
    }

    pub fn default_graph(&self) -> Graph<'_> {
        self.named_graph(DEFAULT_GRAPH)
    }

    /// The graph with this name, which is empty if there is none.
    pub fn named_graph(&self, name: Id) -> Graph<'_> {
        let partitions = self.partitions();
        let start = partitions.partition_point(|partition| partition.graph < name);
        let end = partitions.partition_point(|partition| partition.graph <= name);
        Graph::new(bytemuck::cast_slice(&self.file), &partitions[start..end])
    }

    /// The names of the named graphs, ascending.
    pub fn graph_names(&self) -> impl Iterator<Item = Id> + '_ {
        let graphs = self.partitions().chunk_by(|a, b| a.graph == b.graph);
        graphs.map(|partitions| partitions[0].graph).filter(|&name| name != DEFAULT_GRAPH)
    }
}

impl Dataset for Store {
    fn for_each_quad(
        &self,
        visit: &mut dyn FnMut(QuadRef<'_>) -> optbench_api::Result,
    ) -> optbench_api::Result {
        let malformed = || optbench_api::Error::failed("the store holds a malformed quad");
        let dictionary = self.dictionary();
        let mut texts: [Vec<u8>; 3] = Default::default();
        for name in self.graph_names().map(Some).chain([None]) {
            let name_term = name.and_then(|name| dictionary.term(name));
            let graph_name = match name_term.as_ref().map(TermRef::from) {
                Some(TermRef::NamedNode(iri)) => iri.into(),
                Some(TermRef::BlankNode(node)) => node.into(),
                _ => GraphNameRef::DefaultGraph,
            };
            self.named_graph(name.unwrap_or(DEFAULT_GRAPH)).for_each_match([None; 3], |ids| {
                for (id, text) in ids.into_iter().zip(&mut texts) {
                    text.clear();
                    dictionary.write(id, text);
                }
                let [Some(subject), Some(predicate), Some(object)] =
                    texts.each_ref().map(|text| View::of(text))
                else {
                    return Err(malformed());
                };
                let triple = match (subject.as_term(), predicate.as_term(), object.as_term()) {
                    (TermRef::NamedNode(s), TermRef::NamedNode(p), o) => TripleRef::new(s, p, o),
                    (TermRef::BlankNode(s), TermRef::NamedNode(p), o) => TripleRef::new(s, p, o),
                    _ => return Err(malformed()),
                };
                visit(triple.in_graph(graph_name))
            })?;
        }
        Ok(())
    }
}
