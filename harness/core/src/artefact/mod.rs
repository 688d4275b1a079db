//! A run with all that repeats it, as one archive. `docs/artefacts.md` has its layout.
//!
//! `pack` builds it from parts that are known: the suites as they were parsed, the files that `gather`
//! finds through them, and the `original` run. `renames` takes this machine's paths out of those. If
//! `secrets` finds anything, nothing is packed.
//!
//! `unpack` lets nothing leave the artefact's folder. `repeat` parses its suites once, shows the `reach`
//! of their engines, and makes the same calls again.

mod gather;
mod original;
mod pack;
mod reach;
mod renames;
mod repeat;
mod secrets;
mod unchanged;
mod unpack;

use std::collections::BTreeSet;
use std::path::PathBuf;

pub use pack::{Packing, pack};
pub use repeat::Unpacked;
use serde::{Deserialize, Serialize};

pub use unpack::unpack;

use crate::data::ToleranceOptions;
use crate::run::Filter;

const FORMAT_VERSION: u64 = 2;
/// The archive's only folder at the top, and what is in that.
const ROOT: &str = "artefact";
const CONTENTS: &str = "artefact.json";
const ORIGINAL: &str = "original";
const REQUIREMENTS: &str = "requirements.txt";

/// An artefact's table of contents. Its paths are relative to the artefact's folder.
#[derive(Serialize, Deserialize)]
struct Contents {
    format_version: u64,
    calls: Vec<PackedCall>,
    files: Vec<PackedFile>,
    /// The run's engines in Rust that the stock build of optbench lacks.
    #[serde(default)]
    added_engines: BTreeSet<String>,
}

#[derive(Serialize, Deserialize)]
struct PackedCall {
    suite: PathBuf,
    engine_list: Option<PathBuf>,
    /// Files, or a generator.
    data: Vec<PathBuf>,
    filter: Filter,
    #[serde(default)]
    tolerance: ToleranceOptions,
}

#[derive(Serialize, Deserialize)]
struct PackedFile {
    path: PathBuf,
    bytes: u64,
    sha256: String,
    is_data: bool,
    is_left_out: bool,
}
