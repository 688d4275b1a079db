//! The files in a tar archive, which may be compressed as a whole.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::lock;
use super::unpack::{Reader, decompressed};

/// The archive's bytes from some offset on.
struct Cursor {
    offset: u64,
    bytes: Reader,
}

/// A compressed archive can only be read from its start. So each member leaves its cursor for a
/// later one, and a thread reads through the archive once, however many members it has.
type IdleCursors = Arc<Mutex<Vec<Cursor>>>;

#[derive(Clone)]
pub(super) struct TarMember {
    pub name: PathBuf,
    offset: u64,
    length: u64,
    idle_cursors: IdleCursors,
}

impl std::fmt::Debug for TarMember {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.name.fmt(f)
    }
}

impl TarMember {
    /// An archive's regular files in their order, and the names of its links. This reads all of it.
    pub fn list(archive: &Path) -> io::Result<(Vec<Self>, Vec<PathBuf>)> {
        let mut archive = tar::Archive::new(decompressed(Box::new(File::open(archive)?))?);
        let (mut members, mut links, idle_cursors) =
            (Vec::new(), Vec::new(), IdleCursors::default());
        for entry in archive.entries()? {
            let entry = entry.map_err(|cause| io::Error::new(ErrorKind::InvalidData, cause))?;
            let name = String::from_utf8_lossy(&entry.path_bytes()).trim_start_matches('/').into();
            let entry_type = entry.header().entry_type();
            if entry_type.is_file() {
                let (offset, length) = (entry.raw_file_position(), entry.size());
                members.push(Self { name, offset, length, idle_cursors: idle_cursors.clone() });
            } else if !entry_type.is_dir() {
                links.push(name);
            }
        }
        // The checksum of the compressed stream comes after the archive's end.
        io::copy(&mut archive.into_inner(), &mut io::sink())?;
        Ok((members, links))
    }

    pub fn open(&self, archive: &Path) -> io::Result<Reader> {
        let mut idle = lock(&self.idle_cursors);
        let usable = (0..idle.len()).filter(|&index| idle[index].offset <= self.offset);
        let nearest =
            usable.max_by_key(|&index| idle[index].offset).map(|index| idle.remove(index));
        drop(idle);
        let mut cursor = match nearest {
            Some(cursor) => cursor,
            None => Cursor { offset: 0, bytes: decompressed(Box::new(File::open(archive)?))? },
        };
        let gap = self.offset - cursor.offset;
        cursor.offset += io::copy(&mut cursor.bytes.by_ref().take(gap), &mut io::sink())?;
        Ok(Box::new(Contents {
            cursor: Some(cursor),
            end: self.offset + self.length,
            idle_cursors: self.idle_cursors.clone(),
        }))
    }
}

struct Contents {
    cursor: Option<Cursor>,
    end: u64,
    idle_cursors: IdleCursors,
}

impl Read for Contents {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(cursor) = &mut self.cursor else { return Ok(0) };
        let length = cursor.bytes.by_ref().take(self.end - cursor.offset).read(buffer)?;
        cursor.offset += length as u64;
        Ok(length)
    }
}

impl Drop for Contents {
    fn drop(&mut self) {
        lock(&self.idle_cursors).extend(self.cursor.take());
    }
}
