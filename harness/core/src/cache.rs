//! The folder of stores that optbench has built, and what it remembers about files.

use std::fs::{self, Metadata};
use std::io;
use std::path::PathBuf;

use anyhow::{Context, Result};
use optbench_output::PartialFile;
use optbench_reports::file_stem;
use optbench_store::{FORMAT_VERSION, READER_VERSION, Source, Store, Tolerance, file_iri};
use optbench_workloads::{GENERATORS_DIGEST, Generated};
use regex::Regex;
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use crate::skipped::SkipList;

/// A larger file is known by its size and times instead of its contents.
const HASHED_BYTES: u64 = 256 << 20;

/// A smaller store is verified in a few milliseconds, so nothing about it is remembered.
const ALWAYS_VERIFIED_BYTES: u64 = 32 << 20;

pub fn folder() -> PathBuf {
    let chosen =
        std::env::var_os("OPTBENCH_CACHE").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    chosen.unwrap_or_else(|| dirs::cache_dir().unwrap_or_else(std::env::temp_dir).join("optbench"))
}

/// A path that changes with the generator's parameters, and with its code.
pub fn store_path(generated: &Generated) -> PathBuf {
    let name = file_stem(&generated.to_string());
    folder().join(format!("{name}-{GENERATORS_DIGEST}.v{FORMAT_VERSION}.store"))
}

/// A path that changes whenever loading the files could give another store.
pub fn store_path_of_files(
    name: &str,
    sources: &[Source],
    tolerance: Tolerance,
) -> Result<PathBuf> {
    let mut hasher = Xxh3::new();
    hasher.update(format!("{READER_VERSION} {tolerance:?}\n").as_bytes());
    // The files of one archive share its path.
    let mut paths: Vec<_> = sources.iter().map(Source::path).collect();
    paths.dedup();
    hasher.update(&sources.len().to_le_bytes());
    if let Some(edge_list) = sources.iter().find_map(Source::edge_list) {
        hasher.update(format!("{edge_list:?}\n").as_bytes());
    }
    for path in paths {
        let mut add = || {
            let metadata = fs::metadata(path)?;
            hasher.update(format!("{}\n{}\n", file_iri(path), metadata.len()).as_bytes());
            if metadata.len() <= HASHED_BYTES {
                hasher.update(&fs::read(path)?);
            } else {
                hasher.update(times(&metadata)?.as_bytes());
            }
            io::Result::Ok(())
        };
        add().with_context(|| {
            format!("{}: the file cannot be read; check its permissions", path.display())
        })?;
    }
    let (name, hash) = (file_stem(name), hasher.digest128());
    Ok(folder().join(format!("{name}-{hash:032x}.v{FORMAT_VERSION}.store")))
}

/// Verifies the store, unless that was done since its file last changed.
pub fn verify_once(store: &Store) -> Result<(), optbench_store::Error> {
    if !marker(store).is_some_and(|marker| marker.exists()) {
        store.verify()?;
        trust(store);
    }
    Ok(())
}

/// Remembers that the store is sound. If that fails, it is merely verified again.
pub fn trust(store: &Store) {
    if let Some(marker) = marker(store) {
        let _ = fs::create_dir_all(folder()).and_then(|()| fs::File::create_new(marker));
    }
}

fn marker(store: &Store) -> Option<PathBuf> {
    let path = store.path().filter(|_| store.bytes() > ALWAYS_VERIFIED_BYTES)?;
    let times = times(&fs::metadata(path).ok()?).ok()?;
    let hash = xxh3_128(format!("{} {} {times}", file_iri(path), store.fingerprint()).as_bytes());
    Some(folder().join(format!("{hash:032x}.v{FORMAT_VERSION}.store.verified")))
}

/// Tools can set a file's time of modification back, but not its time of change.
fn times(metadata: &Metadata) -> io::Result<String> {
    #[cfg(unix)]
    let changed = {
        use std::os::unix::fs::MetadataExt;
        (metadata.ctime(), metadata.ctime_nsec())
    };
    #[cfg(not(unix))]
    let changed = ();
    Ok(format!("{:?} {changed:?}", metadata.modified()?))
}

/// The stores, the files beside them, and what a killed load has left. The user may have chosen
/// a folder that holds other files too.
pub fn files() -> Vec<fs::DirEntry> {
    let named = |end: &str| Regex::new(&format!(r"\.v\d+\.store{end}$")).expect("it is a constant");
    let [store, index, skip_list, marker] =
        ["", r"\.[0-9a-f]{16}\.[\w.-]+", r"\.skipped\.txt", r"\.verified"].map(named);
    let is_ours = |file: &fs::DirEntry| {
        let (name, path) = (file.file_name().to_string_lossy().into_owned(), file.path());
        file.file_type().is_ok_and(|kind| kind.is_file())
            && (name.starts_with(PartialFile::PREFIX)
                || index.is_match(&name)
                || store.is_match(&name) && Store::is_store_file(&path)
                || skip_list.is_match(&name) && SkipList::is_one(&path)
                || marker.is_match(&name)
                    && file.metadata().is_ok_and(|metadata| metadata.len() == 0))
    };
    let mut files: Vec<_> = fs::read_dir(folder()).into_iter().flatten().flatten().collect();
    files.retain(is_ours);
    files.sort_by_key(fs::DirEntry::file_name);
    files
}
