//! The files that suites name by their addresses, and where the cache keeps them.
//!
//! A file lies in a folder that is named after its SHA-256, and gets there only once it is whole. For an
//! address without a digest, a small file beside those folders records what its first transfer gave.

mod transfer;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize};
pub use transfer::Transfers;
use ureq::http::Uri;
use xxhash_rust::xxh3::xxh3_128;

use crate::{cache, files};

/// A larger file is verified only as it arrives.
const ALWAYS_VERIFIED_BYTES: u64 = 256 << 20;
const RECORDED: &str = "sha256";
const PARTIAL: &str = "partial";

#[derive(Clone, Debug, Default, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Download {
    pub url: String,
    pub sha256: Option<String>,
    pub bytes: Option<u64>,
    #[serde(alias = "license")]
    pub licence: Option<String>,
}

fn folder() -> PathBuf {
    cache::folder().join("downloads")
}

fn is_digest(text: &str) -> bool {
    text.len() == 64 && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

impl Download {
    pub fn validate(&self) -> Result<()> {
        let uri = self
            .url
            .parse::<Uri>()
            .ok()
            .filter(|uri| matches!(uri.scheme_str(), Some("http" | "https")));
        ensure!(
            !uri.as_ref()
                .and_then(Uri::authority)
                .is_some_and(|authority| authority.as_str().contains('@')),
            "the `url` holds credentials; download that file yourself, and name it with `file`"
        );
        ensure!(
            uri.is_some(),
            "{:?} is no address; write one with http or https, or name a local file with `file`",
            self.url
        );
        ensure!(
            self.sha256.as_deref().is_none_or(is_digest),
            "the `sha256` of {} is not 64 hexadecimal digits; correct it, or leave it out",
            self.url
        );
        Ok(())
    }

    /// The end of its address, which tells the file's format.
    pub fn name(&self) -> String {
        let path = self.url.split(['?', '#']).next().unwrap_or_default();
        let name =
            percent_decode_str(path.rsplit('/').next().unwrap_or_default()).decode_utf8_lossy();
        let name = name.replace(
            |character: char| !character.is_alphanumeric() && !"._-".contains(character),
            "_",
        );
        Some(name.trim_start_matches('.'))
            .filter(|name| !name.is_empty())
            .unwrap_or("download")
            .to_owned()
    }

    /// The stated one, or else the one that was recorded.
    pub fn digest(&self) -> Option<String> {
        let recorded =
            || fs::read_to_string(self.note(RECORDED)).ok().filter(|text| is_digest(text));
        self.sha256.as_deref().map(str::to_lowercase).or_else(recorded)
    }

    /// `None` unless the cache has it whole.
    pub fn fetched(&self) -> Option<PathBuf> {
        Some(self.place(&self.digest()?)).filter(|path| is_whole(path))
    }

    fn place(&self, digest: &str) -> PathBuf {
        folder().join(digest).join(self.name())
    }

    /// A file about its address.
    fn note(&self, extension: &str) -> PathBuf {
        folder().join(format!("{:032x}.{extension}", xxh3_128(self.url.as_bytes())))
    }
}

fn is_whole(path: &Path) -> bool {
    let has_its_digest =
        || files::sha256(path).is_ok_and(|digest| path.with_file_name("").ends_with(digest));
    path.metadata().is_ok_and(|metadata| {
        metadata.is_file() && (metadata.len() > ALWAYS_VERIFIED_BYTES || has_its_digest())
    })
}

/// The downloads in the cache, and the notes about them.
pub fn cached_files() -> Vec<PathBuf> {
    let files_of = |entry: PathBuf| {
        let stem = entry.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        if is_digest(&stem) {
            return files::list(&entry)
                .into_iter()
                .flatten()
                .filter(|path| is_whole(path))
                .collect();
        }
        let is_note = is_digest(&stem.repeat(2))
            && entry
                .extension()
                .is_some_and(|extension| extension == RECORDED || extension == PARTIAL);
        Vec::from_iter(is_note.then_some(entry))
    };
    files::list(&folder()).into_iter().flatten().flat_map(files_of).collect()
}
