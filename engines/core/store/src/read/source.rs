//! RDF files: finding them, telling their format, and undoing their compression.

use std::fs::{self, File};
use std::io::{self, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use oxrdf::NamedNode;
use oxrdfio::RdfFormat;

use crate::Error;
use crate::error::Result;

const FORMATS: [(&str, RdfFormat); 10] = [
    ("nt", RdfFormat::NTriples),
    ("ntriples", RdfFormat::NTriples),
    ("nq", RdfFormat::NQuads),
    ("nquads", RdfFormat::NQuads),
    ("ttl", RdfFormat::Turtle),
    ("turtle", RdfFormat::Turtle),
    ("trig", RdfFormat::TriG),
    ("rdf", RdfFormat::RdfXml),
    ("owl", RdfFormat::RdfXml),
    ("xml", RdfFormat::RdfXml),
];
const COMPRESSED: [&str; 6] = ["gz", "gzip", "bz2", "bzip2", "zst", "zstd"];
const NAMING: &str = "name RDF files .nt, .nq, .ttl, .trig, .rdf, .owl, .xml or .hdt, with .gz, .bz2 or .zst if compressed";

pub(super) type Reader = Box<dyn Read + Send>;

/// One RDF file to load.
#[derive(Clone, Debug)]
pub struct Source {
    path: PathBuf,
    /// `None` is HDT.
    pub(super) format: Option<RdfFormat>,
    pub(super) base_iri: String,
    pub(super) graph: Option<NamedNode>,
}

impl Source {
    /// A file, whose name tells its format.
    pub fn file(path: &Path) -> Result<Self> {
        fs::metadata(path).map_err(Error::io(path))?;
        let format = format_of(path).ok_or_else(|| Error::Format {
            path: path.to_owned(),
            cause: format!("the file's name does not tell its format; {NAMING}"),
        })?;
        Ok(Self { path: path.to_owned(), format, base_iri: file_iri(path), graph: None })
    }

    /// A file, or the RDF files in and below a folder in the order of their names.
    /// Hidden files, and files named as no RDF format, are passed over.
    pub fn find(path: &Path) -> Result<Vec<Self>> {
        if !path.is_dir() {
            return Ok(vec![Self::file(path)?]);
        }
        let mut sources = Vec::new();
        collect(path, &mut Vec::new(), &mut sources)?;
        if sources.is_empty() {
            let cause = format!("the folder holds no RDF file; {NAMING}");
            return Err(Error::Format { path: path.to_owned(), cause });
        }
        Ok(sources)
    }

    /// Puts the file's default graph into the named graph `name`.
    pub fn into_graph(self, name: NamedNode) -> Self {
        Self { graph: Some(name), ..self }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn has_line_format(&self) -> bool {
        matches!(self.format, Some(RdfFormat::NTriples | RdfFormat::NQuads))
    }

    pub(super) fn open(&self) -> Result<Reader> {
        open_text(&self.path)
    }
}

/// A file's text, decompressed and without a byte-order mark. Its first bytes
/// tell the compression, since downloads are often unpacked and not renamed.
pub fn open_text(path: &Path) -> Result<Box<dyn Read + Send>> {
    let open = || {
        let (magic, raw) = peek(Box::new(File::open(path)?))?;
        let raw = BufReader::with_capacity(1 << 16, raw);
        peek(match magic[..] {
            [0x1f, 0x8b, ..] => Box::new(flate2::bufread::MultiGzDecoder::new(raw)),
            [b'B', b'Z', b'h', b'1'..=b'9'] => Box::new(bzip2::bufread::MultiBzDecoder::new(raw)),
            [0x28, 0xb5, 0x2f, 0xfd] | [0x50..=0x5f, 0x2a, 0x4d, 0x18] => {
                let mut decoder = zstd::Decoder::with_buffer(raw)?;
                decoder.window_log_max(31)?;
                Box::new(decoder)
            }
            _ => Box::new(raw),
        })
    };
    let (start, mut text) = open().map_err(Error::io(path))?;
    match start[..] {
        [0xef, 0xbb, 0xbf, ..] => text.read_exact(&mut [0; 3]).map_err(Error::io(path))?,
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => {
            let cause = "the file is in UTF-16; save it as UTF-8".to_owned();
            return Err(Error::Format { path: path.to_owned(), cause });
        }
        _ => {}
    }
    Ok(text)
}

/// Up to four bytes from the start, and a reader that still begins with them.
fn peek(mut reader: Reader) -> io::Result<(Vec<u8>, Reader)> {
    let mut start = Vec::new();
    reader.by_ref().take(4).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(reader))))
}

fn format_of(path: &Path) -> Option<Option<RdfFormat>> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    let (_, extensions) = name.split_once('.')?;
    let extension = extensions.rsplit('.').find(|extension| !COMPRESSED.contains(extension))?;
    let format = FORMATS.iter().find(|(known, _)| *known == extension).map(|(_, format)| *format);
    (format.is_some() || extension == "hdt").then_some(format)
}

fn collect(folder: &Path, visited: &mut Vec<PathBuf>, sources: &mut Vec<Source>) -> Result {
    // Symbolic links can lead in a circle.
    let real = folder.canonicalize().map_err(Error::io(folder))?;
    if visited.contains(&real) {
        return Ok(());
    }
    visited.push(real);
    let list =
        || fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>();
    let mut paths = list().map_err(Error::io(folder))?;
    paths.retain(|path| {
        !path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
    });
    paths.sort();
    for path in paths {
        if path.is_dir() {
            collect(&path, visited, sources)?;
        } else if format_of(&path).is_some() {
            sources.push(Source::file(&path)?);
        }
    }
    Ok(())
}

/// The `file:` IRI of a path, against which the file's relative IRIs resolve.
pub fn file_iri(path: &Path) -> String {
    let absolute = path
        .canonicalize()
        .or_else(|_| std::path::absolute(path))
        .unwrap_or_else(|_| path.to_owned());
    let mut iri = String::from(if absolute.starts_with("/") { "file://" } else { "file:///" });
    for &byte in absolute.as_os_str().as_encoded_bytes() {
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
