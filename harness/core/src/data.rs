//! From what the user names as data to an open store.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use anstream::eprintln;
use anyhow::{Context, Result, anyhow, bail, ensure};
use optbench_reports::{bytes, duration};
use optbench_store::{EdgeList, Listing, Loader, Source, Store, Tolerance};
use optbench_workloads::Generated;
use serde::{Deserialize, Serialize};

use crate::skipped::SkipList;
use crate::{cache, memory, progress};

/// Less data than this loads faster than a cached store is found.
const SMALL_BYTES: u64 = 1 << 20;

// The flags of every command that reads RDF files.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, clap::Args)]
pub struct ToleranceOptions {
    /// Skip and list bad statements in the data, instead of stopping at the first
    #[arg(long)]
    lenient: bool,
    /// Keep invalid IRIs in the data as they are, as most stores do
    #[arg(long)]
    keep_bad_iris: bool,
}

impl ToleranceOptions {
    pub fn get(&self) -> Tolerance {
        Tolerance::new(self.lenient, self.keep_bad_iris)
    }
}

#[derive(Clone, Debug)]
pub enum Data {
    Generated(Generated),
    Files {
        sources: Vec<Source>,
        tolerance: Tolerance,
    },
    Store(PathBuf),
    /// Ranges that the SQL engines read in place. Its store is empty.
    Parquet(PathBuf),
}

impl Data {
    /// Reads a generator such as `lubm:13`, one store file, or RDF files and folders of them.
    pub fn parse(names: &[PathBuf], tolerance: Tolerance) -> Result<Self> {
        Self::with_edges(names, tolerance, None)
    }

    /// With an `edge_list`, files that are not RDF may be edge lists.
    pub fn with_edges(
        names: &[PathBuf],
        tolerance: Tolerance,
        edge_list: Option<Arc<EdgeList>>,
    ) -> Result<Self> {
        let generator = |name: &Path| Generated::parse(name.to_str()?);
        match names {
            [] => {
                bail!(
                    "no data is named; give RDF files, a folder of them, a store file, or a generator such as lubm:13"
                )
            }
            [name] if let Some(generated) = generator(name) => {
                let malformed = |cause| anyhow!("`{}` is malformed: {cause}", name.display());
                return generated.map(Self::Generated).map_err(malformed);
            }
            [path] if Store::is_store_file(path) => return Ok(Self::Store(path.clone())),
            _ => {}
        }
        let mut sources = Vec::new();
        for name in names {
            ensure!(
                generator(name).is_none() && !Store::is_store_file(name),
                "{}: a generator or a store cannot be combined with other data; name it alone, or write it out as RDF",
                name.display()
            );
            let listing = Listing::with_edges(name, edge_list.clone())?;
            tell_of(&listing.passed_over);
            sources.extend(listing.sources);
        }
        Ok(Self::Files { sources, tolerance })
    }

    /// The generator with its parameters, or the files' names.
    pub fn describe(&self) -> String {
        let name =
            |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        match self {
            Self::Generated(generated) => generated.to_string(),
            Self::Store(path) | Self::Parquet(path) => name(path),
            Self::Files { sources, .. } => match &sources[..] {
                [only] => name(only.path()),
                [first, others @ ..] => format!("{} and {} more", name(first.path()), others.len()),
                [] => "no files".to_owned(),
            },
        }
    }

    /// The files that it is read from.
    pub fn files(&self) -> Vec<&Path> {
        match self {
            Self::Generated(_) => Vec::new(),
            Self::Files { sources, .. } => sources.iter().map(Source::path).collect(),
            Self::Store(path) | Self::Parquet(path) => vec![path],
        }
    }

    /// Writes the store to `path`.
    pub fn build(&self, path: &Path, budget_bytes: Option<u64>) -> Result<Store> {
        let start = Instant::now();
        let budget = budget_bytes.unwrap_or_else(|| memory::installed() / 4);
        let folder = optbench_output::folder_of(path);
        fs::create_dir_all(folder).with_context(|| {
            format!("{}: the folder cannot be made; check its path", folder.display())
        })?;
        let loader = Loader::new(budget.try_into().unwrap_or(usize::MAX), folder);
        let skipped = self.feed(&loader)?;
        // The list comes first, so that no store lacks its list.
        skipped.save(path).with_context(|| {
            format!("{}: nothing can be written beside it; check the folder", path.display())
        })?;
        skipped.show(Some(path));
        let spinner = progress::spinner(format!("indexing {}", self.describe()));
        let store = loader.save(path)?;
        drop(spinner);
        cache::trust(&store);
        let elapsed = duration(start.elapsed().as_nanos() as f64);
        eprintln!(
            "Loaded {}: {} triples in {elapsed}, {} on disk",
            self.describe(),
            store.quads(),
            bytes(store.bytes())
        );
        Ok(self.warn_if_empty(store))
    }

    fn feed(&self, loader: &Loader) -> Result<SkipList> {
        match self {
            Self::Generated(generated) => {
                let parts = generated.parts();
                let bar =
                    progress::bar(parts.count()).with_message(format!("generating {generated}"));
                parts.feed(loader, &|| bar.inc(1))?;
                Ok(SkipList::default())
            }
            Self::Files { sources, tolerance } => {
                let _spinner = progress::spinner(format!("reading {}", self.describe()));
                let skipped = loader.add_sources(sources, *tolerance)?;
                tell_of(&skipped.passed_over);
                Ok(SkipList::of(&skipped))
            }
            Self::Store(path) | Self::Parquet(path) => {
                bail!("{}: this is a store already; name RDF files or a generator", path.display())
            }
        }
    }

    fn warn_if_empty(&self, store: Store) -> Store {
        if store.quads() == 0 {
            eprintln!("Warning: there are no triples in {}", self.describe());
        }
        store
    }

    /// A verified store in a file that workers can map: the user's own, or one in the cache.
    pub fn open_file(&self) -> Result<Store> {
        self.open_verifying(Store::verify)
    }

    /// A store for this process alone.
    pub fn open(&self) -> Result<Store> {
        let size =
            |source: &Source| fs::metadata(source.path()).map_or(0, |metadata| metadata.len());
        match self {
            Self::Files { sources, tolerance }
                if sources.iter().map(size).sum::<u64>() < SMALL_BYTES =>
            {
                let loader = Loader::unlimited();
                let skipped = self.feed(&loader)?;
                // A long list goes where it would be if the store were cached.
                let save = || {
                    let path =
                        cache::store_path_of_files(&self.describe(), sources, *tolerance).ok()?;
                    skipped.save(&path).ok().map(|()| path)
                };
                skipped.show(skipped.is_long().then(save).flatten().as_deref());
                Ok(self.warn_if_empty(loader.into_store()?))
            }
            _ => self.open_verifying(cache::verify_once),
        }
    }

    fn open_verifying(
        &self,
        verify: fn(&Store) -> Result<(), optbench_store::Error>,
    ) -> Result<Store> {
        let open = |path: &Path| Store::open(path).and_then(|store| verify(&store).map(|()| store));
        let path = match self {
            Self::Store(path) => return Ok(self.warn_if_empty(open(path)?)),
            Self::Parquet(_) => return Ok(Loader::unlimited().into_store()?),
            Self::Generated(generated) => cache::store_path(generated),
            Self::Files { sources, tolerance } => {
                cache::store_path_of_files(&self.describe(), sources, *tolerance)?
            }
        };
        // A cached store that is missing or damaged is simply built again.
        let (Ok(store), Ok(skipped)) = (open(&path), SkipList::read(&path)) else {
            return self.build(&path, None);
        };
        skipped.show(Some(&path));
        Ok(self.warn_if_empty(store))
    }
}

fn tell_of(passed_over: &[PathBuf]) {
    for path in passed_over {
        eprintln!("Passed over {}: it is hidden, or not named as data", path.display());
    }
}
