//! A run with all that repeats it, as one archive. `docs/artefacts.md` has its layout.
//!
//! `pack` has `gather` find the files that the run's suites name, and passes every text through
//! `privacy`. `repeat` checks those files against the `Contents`, and makes the same calls again.

mod gather;
mod pack;
mod privacy;
mod repeat;

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
pub use pack::{Packing, pack};
pub use repeat::{Unpacked, unpack};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::run::Filter;

const FORMAT_VERSION: u64 = 1;
/// The archive's only folder at the top, and what is in that.
const ROOT: &str = "artefact";
const CONTENTS: &str = "artefact.json";
const ORIGINAL: &str = "original";
const REQUIREMENTS: &str = "requirements.txt";

/// Its paths are relative to the artefact's folder.
#[derive(Serialize, Deserialize)]
struct Contents {
    format_version: u64,
    calls: Vec<PackedCall>,
    files: Vec<PackedFile>,
}

#[derive(Serialize, Deserialize)]
struct PackedCall {
    suite: PathBuf,
    engine_list: Option<PathBuf>,
    /// Files, or a generator.
    data: Vec<PathBuf>,
    filter: Filter,
}

#[derive(Serialize, Deserialize)]
struct PackedFile {
    path: PathBuf,
    bytes: u64,
    sha256: String,
    is_data: bool,
    is_left_out: bool,
}

fn sha256(path: &Path) -> Result<String> {
    let digest = || {
        let (mut file, mut hasher) =
            (BufReader::with_capacity(1 << 20, File::open(path)?), Sha256::new());
        while let read @ [_, ..] = file.fill_buf()? {
            hasher.update(read);
            let length = read.len();
            file.consume(length);
        }
        std::io::Result::Ok(hex::encode(hasher.finalize()))
    };
    digest().with_context(|| format!("{}: the file cannot be read", path.display()))
}
