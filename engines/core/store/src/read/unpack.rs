//! From a file's bytes to its text: archives, compression and encodings.

use std::fs::File;
use std::io::{self, BufReader, Cursor, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use encoding_rs_io::DecodeReaderBytesBuilder;
use rawzip::{CompressionMethod, RECOMMENDED_BUFFER_SIZE, ZipArchive, ZipArchiveEntryWayfinder};

use crate::Error;
use crate::error::Result;

pub(super) type Reader = Box<dyn Read + Send>;

/// A file's text as UTF-8, decompressed and without a byte-order mark.
pub fn open_text(path: &Path) -> Result<Box<dyn Read + Send>> {
    let bytes = File::open(path).and_then(|file| decompressed(Box::new(file)));
    bytes.map(decoded).map_err(Error::io(path))
}

/// The first bytes tell the compression, since downloads are often unpacked and not renamed.
pub(super) fn decompressed(stored: Reader) -> io::Result<Reader> {
    let (magic, stored) = peek(stored, 4)?;
    let stored = BufReader::with_capacity(1 << 16, stored);
    Ok(match magic[..] {
        [0x1f, 0x8b, ..] => Box::new(flate2::bufread::MultiGzDecoder::new(stored)),
        [b'B', b'Z', b'h', b'1'..=b'9'] => Box::new(bzip2::bufread::MultiBzDecoder::new(stored)),
        [0xfd, b'7', b'z', b'X'] => Box::new(lzma_rust2::XzReader::new(stored, true)),
        [0x28, 0xb5, 0x2f, 0xfd] | [0x50..=0x5f, 0x2a, 0x4d, 0x18] => {
            let mut decoder = zstd::Decoder::with_buffer(stored)?;
            decoder.window_log_max(31)?;
            Box::new(decoder)
        }
        _ => Box::new(stored),
    })
}

/// A byte-order mark names the encoding. UTF-8 is passed on as it is, for the parser to validate.
fn decoder() -> DecodeReaderBytesBuilder {
    let mut builder = DecodeReaderBytesBuilder::new();
    builder.bom_override(true).strip_bom(true).utf8_passthru(true);
    builder
}

pub(super) fn decoded(bytes: Reader) -> Reader {
    Box::new(decoder().build(bytes))
}

/// XML may also declare its encoding.
pub(super) fn decoded_xml(bytes: Reader) -> io::Result<Reader> {
    let (start, bytes) = peek(bytes, 1024)?;
    let declared = xmldecl::parse(&start).filter(|encoding| encoding.name() != "UTF-8");
    Ok(Box::new(decoder().encoding(declared).build(bytes)))
}

/// Up to `length` bytes from the start, and a reader that still begins with them.
fn peek(mut reader: Reader, length: u64) -> io::Result<(Vec<u8>, Reader)> {
    let mut start = Vec::new();
    reader.by_ref().take(length).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(reader))))
}

/// A file in a ZIP archive.
#[derive(Clone, Debug)]
pub(super) struct ZipMember {
    pub name: PathBuf,
    place: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    is_encrypted: bool,
}

impl ZipMember {
    /// An archive's files in the order of their names.
    pub fn list(archive: &Path) -> io::Result<Vec<Self>> {
        let mut buffer = vec![0; RECOMMENDED_BUFFER_SIZE];
        let archive = ZipArchive::from_file(File::open(archive)?, &mut buffer).map_err(damaged)?;
        let (mut entries, mut members) = (archive.entries(&mut buffer), Vec::new());
        while let Some(entry) = entries.next_entry().map_err(damaged)? {
            if !entry.is_dir() {
                let name = String::from_utf8_lossy(entry.file_path().as_bytes());
                members.push(Self {
                    name: name.trim_start_matches('/').into(),
                    place: entry.wayfinder(),
                    method: entry.compression_method(),
                    is_encrypted: entry.flags().is_encrypted(),
                });
            }
        }
        members.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(members)
    }

    pub fn open(&self, path: &Path) -> io::Result<Reader> {
        let mut buffer = vec![0; RECOMMENDED_BUFFER_SIZE];
        let archive = ZipArchive::from_file(File::open(path)?, &mut buffer).map_err(damaged)?;
        let entry = archive.get_entry(self.place).map_err(damaged)?;
        // The entry's own reader would borrow the archive.
        let (mut file, (start, end)) = (File::open(path)?, entry.compressed_data_range());
        file.seek(SeekFrom::Start(start))?;
        let stored = file.take(end - start);
        let unsupported = |cause: String| Err(io::Error::new(ErrorKind::Unsupported, cause));
        let contents: Reader = match self.method {
            _ if self.is_encrypted => return unsupported("the archive is encrypted".into()),
            CompressionMethod::STORE => Box::new(stored),
            CompressionMethod::DEFLATE => Box::new(flate2::read::DeflateDecoder::new(stored)),
            CompressionMethod::BZIP2 => Box::new(bzip2::read::BzDecoder::new(stored)),
            other => return unsupported(format!("the archive uses the method {other:?}")),
        };
        Ok(Box::new(entry.verifying_reader(contents)))
    }
}

fn damaged(cause: rawzip::Error) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, cause)
}
