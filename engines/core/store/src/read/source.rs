//! RDF files: finding them in folders and archives, and telling their format.

use std::fs::{self, File};
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use oxrdf::{NamedNode, Quad};

use super::EdgeList;
use super::tar_archive::TarMember;
use super::unpack::{self, Reader, ZipMember};
use crate::Error;
use crate::error::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    NTriples,
    NQuads,
    Turtle,
    TriG,
    RdfXml,
    JsonLd,
    Hdt,
    EdgeList,
    /// Listing a tar archive's members means reading all of it, so that waits until it is loaded.
    Tar,
}

const FORMATS: [(&str, Format); 19] = [
    ("nt", Format::NTriples),
    ("ntriples", Format::NTriples),
    ("nq", Format::NQuads),
    ("nquads", Format::NQuads),
    // DBpedia's name for N-Quads.
    ("tql", Format::NQuads),
    ("ttl", Format::Turtle),
    ("turtle", Format::Turtle),
    // Nearly all data that is published as Notation3 keeps to its subset Turtle.
    ("n3", Format::Turtle),
    ("trig", Format::TriG),
    ("rdf", Format::RdfXml),
    ("owl", Format::RdfXml),
    ("xml", Format::RdfXml),
    ("jsonld", Format::JsonLd),
    ("hdt", Format::Hdt),
    ("tar", Format::Tar),
    ("tgz", Format::Tar),
    ("tbz2", Format::Tar),
    ("txz", Format::Tar),
    ("tzst", Format::Tar),
];
const COMPRESSED: [&str; 7] = ["gz", "gzip", "bz2", "bzip2", "xz", "zst", "zstd"];
const NAMING: &str = "name RDF files .nt, .nq, .ttl, .n3, .trig, .rdf, .owl, .xml, .jsonld or .hdt, with .gz, .bz2, .xz or .zst if compressed, or put them in a .zip or a .tar; for an edge list, give a `template` in a suite";

/// One RDF file to load.
#[derive(Clone, Debug)]
pub struct Source {
    path: PathBuf,
    /// Where the file is, if `path` is an archive.
    member: Option<Member>,
    pub(super) format: Format,
    pub(super) base_iri: String,
    pub(super) graph: Option<NamedNode>,
    /// The edge list format for this file, or for the files in it, where they are not RDF.
    edge_list: Option<Arc<EdgeList>>,
}

#[derive(Clone, Debug)]
enum Member {
    Zip(ZipMember),
    Tar(TarMember),
}

impl Member {
    fn name(&self) -> &Path {
        match self {
            Self::Zip(member) => &member.name,
            Self::Tar(member) => &member.name,
        }
    }
}

impl Source {
    /// A file, whose name tells its format.
    pub fn file(path: &Path) -> Result<Self> {
        Self::new(path, None)
    }

    fn new(path: &Path, edge_list: Option<Arc<EdgeList>>) -> Result<Self> {
        fs::metadata(path).map_err(Error::io(path))?;
        let format =
            format_of(path).or(edge_list.as_ref().map(|_| Format::EdgeList)).ok_or_else(|| {
                Error::Format {
                    path: path.to_owned(),
                    cause: format!("the file's name does not tell its format; {NAMING}"),
                }
            })?;
        let (base_iri, path) = (file_iri(path), path.to_owned());
        Ok(Self { path, member: None, format, base_iri, graph: None, edge_list })
    }

    /// The sources of [`Listing::of`].
    pub fn find(path: &Path) -> Result<Vec<Self>> {
        Ok(Listing::of(path)?.sources)
    }

    /// Puts the file's default graph into the named graph `name`.
    pub fn into_graph(self, name: NamedNode) -> Self {
        Self { graph: Some(name), ..self }
    }

    /// The file on disk, which is the archive for a file inside one.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn edge_list(&self) -> Option<&EdgeList> {
        self.edge_list.as_deref()
    }

    /// Returns the name for messages, which is the path, followed by the member's path in an
    /// archive.
    pub fn name(&self) -> PathBuf {
        self.member
            .as_ref()
            .map_or_else(|| self.path.clone(), |member| self.path.join(member.name()))
    }

    pub(super) fn place_in_graph(&self, quad: &mut Quad) {
        if let Some(graph) = &self.graph
            && quad.graph_name.is_default_graph()
        {
            quad.graph_name = graph.clone().into();
        }
    }

    pub(super) fn io_error(&self, cause: io::Error) -> Error {
        Error::Io { path: self.name(), cause }
    }

    pub(super) fn open_bytes(&self) -> Result<Reader> {
        let stored = match &self.member {
            Some(Member::Zip(member)) => member.open(&self.path),
            Some(Member::Tar(member)) => member.open(&self.path),
            None => File::open(&self.path).map(|file| Box::new(file) as Reader),
        };
        stored.and_then(unpack::decompressed).map_err(|cause| self.io_error(cause))
    }

    /// The contents as UTF-8.
    pub(super) fn open_text(&self) -> Result<Reader> {
        let bytes = self.open_bytes()?;
        match self.format {
            Format::RdfXml => unpack::decoded_xml(bytes).map_err(|cause| self.io_error(cause)),
            _ => Ok(unpack::decoded(bytes)),
        }
    }
}

/// The files that were found under a path.
#[derive(Debug, Default)]
pub struct Listing {
    pub sources: Vec<Source>,
    /// The hidden files and folders, and the files whose names indicate no RDF format.
    pub passed_over: Vec<PathBuf>,
    edge_list: Option<Arc<EdgeList>>,
}

impl Listing {
    /// A file, or the files in a ZIP archive or in and below a folder, in the order of their names.
    pub fn of(path: &Path) -> Result<Self> {
        Self::with_edges(path, None)
    }

    /// As [`Self::of`], but files that are not RDF may be edge lists.
    pub fn with_edges(path: &Path, edge_list: Option<Arc<EdgeList>>) -> Result<Self> {
        let mut listing = Self { edge_list, ..Self::default() };
        if path.is_dir() {
            listing.add_folder(path, &mut Vec::new())?;
        } else if is_archive(path) {
            listing.add_archive(path)?;
        } else {
            listing.sources.push(Source::new(path, listing.edge_list.clone())?);
        }
        if listing.sources.is_empty() {
            let container = if path.is_dir() { "folder" } else { "archive" };
            return Err(without_rdf(path, container));
        }
        Ok(listing)
    }

    /// The sources, with the members of each tar archive in its place.
    pub(super) fn with_tar_members(sources: &[Source]) -> Result<Self> {
        let mut listing = Self::default();
        for source in sources {
            if source.format != Format::Tar {
                listing.sources.push(source.clone());
                continue;
            }
            let (members, links) =
                TarMember::list(&source.path).map_err(Error::io(&source.path))?;
            listing.passed_over.extend(links.iter().map(|link| source.path.join(link)));
            listing.edge_list.clone_from(&source.edge_list);
            listing.add_members(&source.path, members.into_iter().map(Member::Tar));
        }
        match sources.first() {
            Some(archive) if listing.sources.is_empty() => {
                Err(without_rdf(&archive.path, "archive"))
            }
            _ => Ok(listing),
        }
    }

    fn add_folder(&mut self, folder: &Path, visited: &mut Vec<PathBuf>) -> Result {
        // Symbolic links can lead in a circle.
        let real = folder.canonicalize().map_err(Error::io(folder))?;
        if visited.contains(&real) {
            return Ok(());
        }
        visited.push(real);
        let list =
            || fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>();
        let mut paths = list().map_err(Error::io(folder))?;
        paths.sort();
        for path in paths {
            if path.ends_with(optbench_output::RECORD) {
                continue;
            } else if path.file_name().is_some_and(|name| is_hidden(name.as_ref())) {
                self.passed_over.push(path);
            } else if path.is_dir() {
                self.add_folder(&path, visited)?;
            } else if is_archive(&path) {
                self.add_archive(&path)?;
            } else if self.format_of(&path).is_some() {
                self.sources.push(Source::new(&path, self.edge_list.clone())?);
            } else {
                self.passed_over.push(path);
            }
        }
        Ok(())
    }

    fn format_of(&self, path: &Path) -> Option<Format> {
        format_of(path).or_else(|| self.edge_list.as_ref()?.takes(path).then_some(Format::EdgeList))
    }

    fn add_archive(&mut self, archive: &Path) -> Result {
        let members = ZipMember::list(archive).map_err(Error::io(archive))?;
        self.add_members(archive, members.into_iter().map(Member::Zip));
        Ok(())
    }

    fn add_members(&mut self, archive: &Path, members: impl Iterator<Item = Member>) {
        let archive_iri = file_iri(archive);
        for member in members {
            let name = member.name();
            match self.format_of(name).filter(|&format| format != Format::Tar && !is_hidden(name)) {
                Some(format) => self.sources.push(Source {
                    path: archive.to_owned(),
                    format,
                    base_iri: format!("{archive_iri}/{}", percent_encoded(name)),
                    member: Some(member),
                    graph: None,
                    edge_list: self.edge_list.clone(),
                }),
                None => self.passed_over.push(archive.join(name)),
            }
        }
    }
}

fn without_rdf(path: &Path, container: &str) -> Error {
    let cause = format!("the {container} holds no RDF file; {NAMING}");
    Error::Format { path: path.to_owned(), cause }
}

fn is_hidden(relative: &Path) -> bool {
    relative.components().any(
        |part| matches!(part, Component::Normal(name) if name.as_encoded_bytes().starts_with(b".")),
    )
}

fn is_archive(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zip"))
}

/// The file's name without an extension such as `.gz`.
pub(super) fn without_compression(path: &Path) -> String {
    let is_compressed = path.extension().is_some_and(|extension| {
        COMPRESSED.iter().any(|known| extension.eq_ignore_ascii_case(known))
    });
    let name = if is_compressed { path.file_stem() } else { path.file_name() };
    name.unwrap_or_default().to_string_lossy().into_owned()
}

fn format_of(path: &Path) -> Option<Format> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    let (_, extensions) = name.split_once('.')?;
    let extension = extensions.rsplit('.').find(|extension| !COMPRESSED.contains(extension))?;
    FORMATS.iter().find(|(known, _)| *known == extension).map(|(_, format)| *format)
}

/// The `file:` IRI of a path, against which the file's relative IRIs resolve.
pub fn file_iri(path: &Path) -> String {
    let absolute = path
        .canonicalize()
        .or_else(|_| std::path::absolute(path))
        .unwrap_or_else(|_| path.to_owned());
    let scheme = if absolute.starts_with("/") { "file://" } else { "file:///" };
    scheme.to_owned() + &percent_encoded(&absolute)
}

fn percent_encoded(path: &Path) -> String {
    let mut iri = String::new();
    for &byte in path.as_os_str().as_encoded_bytes() {
        match byte {
            _ if char::from(byte) == std::path::MAIN_SEPARATOR => iri.push('/'),
            _ if byte.is_ascii_alphanumeric() || b"-._~:".contains(&byte) => {
                iri.push(char::from(byte))
            }
            _ => iri.push_str(&format!("%{byte:02X}")),
        }
    }
    iri
}
