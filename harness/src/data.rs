//! From what the user names as data to an open store.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use optbench_reports::{bytes, duration, file_stem};
use optbench_store::{FORMAT_VERSION, Loader, Source, Store};
use optbench_workloads::lubm::Lubm;
use xxhash_rust::xxh3::Xxh3;

use crate::{memory, progress};

/// Less data than this loads faster than a cached store is found.
const SMALL_BYTES: u64 = 1 << 20;

/// A larger file is known by its size and times instead of its contents.
const HASHED_BYTES: u64 = 256 << 20;

/// `query` and `explain` read a larger store only as far as they need it.
const VERIFIED_BYTES: u64 = 1 << 30;

#[derive(Clone, Debug)]
pub enum Data {
    Lubm(Lubm),
    Files {
        sources: Vec<Source>,
        lenient: bool,
    },
    Store(PathBuf),
    /// Ranges that the SQL engines read in place. Its store is empty.
    Parquet(PathBuf),
}

impl Data {
    /// Reads `lubm:N`, one store file, or RDF files and folders of them.
    pub fn parse(names: &[PathBuf], lenient: bool) -> Result<Self> {
        let generator = |name: &Path| name.to_str()?.strip_prefix("lubm:").map(str::to_owned);
        match names {
            [] => {
                bail!("no data is named; give RDF files, a folder of them, a store file or lubm:N")
            }
            [name] if let Some(parameters) = generator(name) => {
                return parse_lubm(&parameters).map(Self::Lubm);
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
            sources.extend(Source::find(name)?);
        }
        Ok(Self::Files { sources, lenient })
    }

    /// The generator with its parameters, or the files' names.
    pub fn describe(&self) -> String {
        let name =
            |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        match self {
            Self::Lubm(lubm) => lubm.to_string(),
            Self::Store(path) | Self::Parquet(path) => name(path),
            Self::Files { sources, .. } => match &sources[..] {
                [only] => name(only.path()),
                [first, others @ ..] => format!("{} and {} more", name(first.path()), others.len()),
                [] => "no files".to_owned(),
            },
        }
    }

    /// Writes the store to `path`.
    pub fn build(&self, path: &Path, budget_bytes: Option<u64>) -> Result<Store> {
        let start = Instant::now();
        let budget = budget_bytes.unwrap_or_else(|| memory::installed() / 4);
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        fs::create_dir_all(folder).with_context(|| {
            format!("{}: the folder cannot be made; check its path", folder.display())
        })?;
        let loader = Loader::new(budget.try_into().unwrap_or(usize::MAX), folder);
        self.feed(&loader)?;
        let spinner = progress::spinner(format!("indexing {}", self.describe()));
        let store = loader.save(path)?;
        drop(spinner);
        let elapsed = duration(start.elapsed().as_nanos() as f64);
        eprintln!(
            "Loaded {}: {} triples in {elapsed}, {} on disk",
            self.describe(),
            store.quads(),
            bytes(store.bytes())
        );
        Ok(store)
    }

    fn feed(&self, loader: &Loader) -> Result<()> {
        match self {
            Self::Lubm(lubm) => {
                let bar = progress::bar(lubm.universities().into())
                    .with_message(format!("generating {lubm}"));
                lubm.feed(loader, &|| bar.inc(1))?;
            }
            Self::Files { sources, lenient } => {
                let spinner = progress::spinner(format!("reading {}", self.describe()));
                let skipped = loader.add_sources(sources, *lenient)?;
                drop(spinner);
                if let Some(first) = skipped.first {
                    let plural = if skipped.lines == 1 { "" } else { "s" };
                    eprintln!("Skipped {} bad line{plural}. The first: {first}", skipped.lines);
                }
            }
            Self::Store(path) | Self::Parquet(path) => {
                bail!("{}: this is a store already; name RDF files or lubm:N", path.display())
            }
        }
        Ok(())
    }

    /// A verified store in a file that workers can map: the user's own, or one in the cache.
    pub fn open_file(&self) -> Result<Store> {
        self.open_verifying(u64::MAX)
    }

    /// A store for this process alone.
    pub fn open(&self) -> Result<Store> {
        let size =
            |source: &Source| fs::metadata(source.path()).map_or(0, |metadata| metadata.len());
        match self {
            Self::Files { sources, .. } if sources.iter().map(size).sum::<u64>() < SMALL_BYTES => {
                let loader = Loader::unlimited();
                self.feed(&loader)?;
                Ok(loader.into_store()?)
            }
            _ => self.open_verifying(VERIFIED_BYTES),
        }
    }

    fn open_verifying(&self, up_to_bytes: u64) -> Result<Store> {
        let open = |path: &Path| {
            let store = Store::open(path)?;
            if store.bytes() <= up_to_bytes { store.verify().map(|()| store) } else { Ok(store) }
        };
        let key = match self {
            Self::Store(path) => return Ok(open(path)?),
            Self::Parquet(_) => return Ok(Loader::unlimited().into_store()?),
            Self::Lubm(lubm) => file_stem(&lubm.to_string()),
            Self::Files { sources, lenient } => {
                format!("{}-{:032x}", file_stem(&self.describe()), identify(sources, *lenient)?)
            }
        };
        let path = cache_folder().join(format!("{key}.v{FORMAT_VERSION}.store"));
        // A cached store that is missing or damaged is simply built again.
        open(&path).or_else(|_| self.build(&path, None))
    }
}

fn parse_lubm(parameters: &str) -> Result<Lubm> {
    let malformed = || {
        format!(
            "`lubm:{parameters}` is malformed; write lubm:N, then any of ,seed=S ,start=I ,inferred ,extended"
        )
    };
    let mut parts = parameters.split(',').map(str::trim);
    let universities = parts.next().unwrap_or_default().parse().ok().with_context(malformed)?;
    let (mut seed, mut start, mut inferred, mut extended) = (0, 0, false, false);
    for part in parts {
        match part.split_once('=').unwrap_or((part, "true")) {
            ("seed", value) => seed = value.parse().ok().with_context(malformed)?,
            ("start", value) => start = value.parse().ok().with_context(malformed)?,
            ("inferred", value) => inferred = value.parse().ok().with_context(malformed)?,
            ("extended", value) => extended = value.parse().ok().with_context(malformed)?,
            _ => bail!(malformed()),
        }
    }
    Ok(Lubm::new(universities, seed, start)?.with_inference(inferred).with_extension(extended))
}

pub fn cache_folder() -> PathBuf {
    let chosen =
        std::env::var_os("OPTBENCH_CACHE").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    chosen.unwrap_or_else(|| dirs::cache_dir().unwrap_or_else(std::env::temp_dir).join("optbench"))
}

/// A hash that changes whenever loading the files could give another store.
fn identify(sources: &[Source], lenient: bool) -> Result<u128> {
    let mut hasher = Xxh3::with_seed(lenient.into());
    for path in sources.iter().map(Source::path) {
        let mut add = || {
            let metadata = fs::metadata(path)?;
            hasher.update(
                format!("{}\n{}\n", optbench_store::file_iri(path), metadata.len()).as_bytes(),
            );
            if metadata.len() <= HASHED_BYTES {
                hasher.update(&fs::read(path)?);
            } else {
                hasher.update(format!("{:?}", metadata.modified()?).as_bytes());
                #[cfg(unix)]
                hasher.update(&std::os::unix::fs::MetadataExt::ctime(&metadata).to_le_bytes());
            }
            std::io::Result::Ok(())
        };
        add().with_context(|| {
            format!("{}: the file cannot be read; check its permissions", path.display())
        })?;
    }
    Ok(hasher.digest128())
}
