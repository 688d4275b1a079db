//! The record of the files that optbench has written into a folder.
//!
//! After its first line, each has a kind, a digest and a path, with tabs between them. Lines are only
//! appended, so several processes can write into one folder, and a killed one loses nothing.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use crate::{Error, Result, is_inside};

/// The file name of the record.
pub const RECORD: &str = ".optbench-files";
const HEADING: &str = "# The files that optbench wrote here, and may replace. Version 1.";
/// This replaces the digest of a file that a release without records may have written.
const INHERITED: &str = "inherited";

/// A file is replaced only by an output of its own kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The page of a run or a reproduction, with its figures and tables.
    Report,
    /// The pages of `analyze` and of `estimates`, whose results are stored nowhere else.
    Analysis,
    Estimates,
    Answer,
    Query,
    Data,
    /// A failure that `check` has saved.
    Case,
    /// What `check` has found, as JUnit XML.
    Outcomes,
    Artefact,
}

/// The lines about one kind of output.
pub(crate) struct Record {
    path: PathBuf,
    kind: String,
    /// For each name, the digest of each version that was written under it.
    digests: BTreeMap<String, Vec<String>>,
}

impl Record {
    pub fn read(folder: &Path, kind: Kind) -> Result<Self> {
        let (path, kind) = (folder.join(RECORD), format!("{kind:?}").to_lowercase());
        let text = match fs::read_to_string(&path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => String::new(),
            text => text.map_err(Error::io(&path))?,
        };
        if path.is_symlink() || text.lines().next().is_some_and(|first| first != HEADING) {
            return Err(Error::Refused {
                path,
                cause: "it is no record that this optbench can read",
            });
        }
        let mut digests: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for line in text.lines() {
            // A record may come with a stranger's folder, and must not lead outside of that.
            if let [line_kind, digest, name] = line.splitn(3, '\t').collect::<Vec<_>>()[..]
                && line_kind == kind
                && is_inside(name)
            {
                digests.entry(name.to_owned()).or_default().push(digest.to_owned());
            }
        }
        Ok(Self { path, kind, digests })
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.digests.keys()
    }

    pub fn lists(&self, name: &str) -> bool {
        self.digests.contains_key(name)
    }

    pub fn has(&self, name: &str, digest: &str) -> bool {
        self.digests.get(name).is_some_and(|digests| digests.iter().any(|known| known == digest))
    }

    /// Whether the file was there before the record, and optbench has not written it since.
    pub fn is_inherited(&self, name: &str) -> bool {
        self.digests.get(name).is_some_and(|digests| digests == &[INHERITED])
    }

    pub fn add_inherited(&mut self, name: &str) -> Result {
        self.add(name, INHERITED)
    }

    pub fn add(&mut self, name: &str, digest: &str) -> Result {
        if self.has(name, digest) {
            return Ok(());
        }
        let append = || {
            let mut file = File::options().create(true).append(true).open(&self.path)?;
            let heading =
                if file.metadata()?.len() == 0 { format!("{HEADING}\n") } else { "".into() };
            file.write_all(format!("{heading}{}\t{digest}\t{name}\n", self.kind).as_bytes())
        };
        append().map_err(Error::io(&self.path))?;
        self.digests.entry(name.to_owned()).or_default().push(digest.to_owned());
        Ok(())
    }
}

pub(crate) fn digest(contents: &[u8]) -> String {
    format!("{:032x}", xxh3_128(contents))
}

pub(crate) fn digest_of_file(path: &Path) -> io::Result<String> {
    let (mut file, mut hasher) =
        (BufReader::with_capacity(1 << 18, File::open(path)?), Xxh3::new());
    while let block @ [_, ..] = file.fill_buf()? {
        hasher.update(block);
        let length = block.len();
        file.consume(length);
    }
    Ok(format!("{:032x}", hasher.digest128()))
}
