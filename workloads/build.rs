//! Rebuilds when a file that `include_dir!` embeds is added, changed or removed, and takes the digest
//! of the generators' code.

use std::path::Path;
use std::{fs, io};

use xxhash_rust::xxh3::Xxh3;

/// The modules that make only queries. Any other may bear on generated data.
const QUERY_MODULES: [&str; 9] = [
    "batches.rs",
    "features",
    "forms",
    "lib.rs",
    "mixes.rs",
    "query_sets.rs",
    "random",
    "shapes.rs",
    "walks.rs",
];

fn main() -> io::Result<()> {
    for folder in ["queries", "templates", "suites", "papers", "src"] {
        println!("cargo::rerun-if-changed={folder}");
    }
    let mut hasher = Xxh3::new();
    add(Path::new("src"), &mut hasher)?;
    println!("cargo::rustc-env=OPTBENCH_GENERATORS={:016x}", hasher.digest());
    Ok(())
}

fn add(path: &Path, hasher: &mut Xxh3) -> io::Result<()> {
    if path.is_file() {
        hasher.update(&fs::read(path)?);
    } else if path.is_dir() {
        let entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path()));
        let mut paths = entries.collect::<io::Result<Vec<_>>>()?;
        paths.retain(|path| QUERY_MODULES.iter().all(|name| *path != Path::new("src").join(name)));
        paths.sort();
        paths.iter().try_for_each(|path| add(path, hasher))?;
    }
    Ok(())
}
