//! The file of an index that is derived from a store. Such an index knows no query, and is built once.

use std::fs::{self, File};
use std::io;
use std::time::{Duration, Instant};

use memmap2::{Mmap, MmapMut};
use optbench_api::{Context, Error, Id, Result};
use optbench_store::{Sidecar, Store};
use xxhash_rust::xxh3::xxh3_64;

/// The index of fewer terms is built in a few milliseconds, and needs no file.
const TERMS_FOR_A_FILE: Id = 50_000;
/// A file starts with the hash of all that follows, and with the nanoseconds that building it took.
const SEAL_BYTES: usize = 16;

pub(crate) struct IndexFile {
    bytes: Mmap,
    _sidecar: Option<Sidecar>,
}

impl IndexFile {
    /// Opens the file with this suffix, which ends in the version of its format. If the file is missing or damaged,
    /// `fill` gets `length` zeros to write the index to.
    pub fn open(
        store: &Store,
        suffix: &str,
        length: impl Fn() -> usize,
        fill: impl Fn(&mut [u8]),
    ) -> Result<Self> {
        let build = |bytes: &mut [u8], began: Instant| {
            fill(&mut bytes[SEAL_BYTES..]);
            bytes[8..SEAL_BYTES]
                .copy_from_slice(&(began.elapsed().as_nanos() as u64).to_ne_bytes());
            let hash = xxh3_64(&bytes[8..]);
            bytes[..8].copy_from_slice(&hash.to_ne_bytes());
        };
        if store.path().is_none() || store.dictionary().terms() < TERMS_FOR_A_FILE {
            let began = Instant::now();
            let mut bytes = MmapMut::map_anon(SEAL_BYTES + length()).map_err(Error::failed)?;
            build(&mut bytes, began);
            return Ok(Self {
                bytes: bytes.make_read_only().map_err(Error::failed)?,
                _sidecar: None,
            });
        }
        let write = |file: &mut File| {
            let (began, length) = (Instant::now(), SEAL_BYTES + length());
            // Writing to a mapping of a sparse file would end the process on a full disk.
            io::copy(
                &mut io::Read::take(io::repeat(0), length as u64),
                &mut io::BufWriter::with_capacity(1 << 20, &*file),
            )?;
            // SAFETY: no other process knows this file until it is renamed.
            let mut bytes = unsafe { MmapMut::map_mut(&*file) }?;
            if bytes.len() != length {
                return Err(io::ErrorKind::StorageFull.into());
            }
            build(&mut bytes, began);
            Ok(())
        };
        for _ in 0..2 {
            let sidecar = store.sidecar(suffix, write).map_err(Error::failed)?;
            let failed = |cause| {
                Error::Failed(format!("{}: {cause}; remove the file", sidecar.path().display()))
            };
            // SAFETY: a sidecar appears whole by renaming, and is never changed afterwards.
            let bytes = File::open(sidecar.path())
                .and_then(|file| unsafe { Mmap::map(&file) })
                .map_err(failed)?;
            if bytes.len() >= SEAL_BYTES && bytes[..8] == xxh3_64(&bytes[8..]).to_ne_bytes() {
                return Ok(Self { bytes, _sidecar: Some(sidecar) });
            }
            fs::remove_file(sidecar.path()).map_err(failed)?;
        }
        Err(Error::failed("an index does not read back as it was written; check the disk"))
    }

    pub fn contents(&self) -> &[u8] {
        &self.bytes[SEAL_BYTES..]
    }

    /// Reports the index's size, and the time of its original build, however long ago that was.
    pub fn report(&self, phase: &'static str, counter: &'static str, context: &Context) {
        let build_ns = bytemuck::pod_read_unaligned(&self.bytes[8..SEAL_BYTES]);
        context.add_time(phase, Duration::from_nanos(build_ns));
        context.count(counter, self.bytes.len() as f64);
    }
}

#[test]
fn a_damaged_file_is_built_again() {
    let folder = tempfile::tempdir().unwrap();
    let loader = optbench_store::Loader::unlimited();
    let mut batch = loader.batch();
    for number in 0..TERMS_FOR_A_FILE {
        let node = batch.intern(format!("<e:{number}>").as_bytes());
        batch.add([node; 3], None);
    }
    batch.finish().unwrap();
    let store = loader.save(&folder.path().join("a.store")).unwrap();
    let contents = || {
        IndexFile::open(&store, "sevens", || 2000, |bytes| bytes.fill(7))
            .unwrap()
            .contents()
            .to_vec()
    };
    assert_eq!(contents(), [7; 2000]);
    let mut files = fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().path());
    let path =
        files.find(|path| path.extension().is_some_and(|extension| extension == "sevens")).unwrap();
    let mut bytes = fs::read(&path).unwrap();
    bytes[1000] ^= 1;
    for damaged in [&bytes[..], &bytes[..500], &bytes[..3]] {
        fs::write(&path, damaged).unwrap();
        assert_eq!(contents(), [7; 2000]);
    }
}
