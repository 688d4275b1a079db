//! Working memory that moves to disk once the budget is spent.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use bytemuck::Pod;
use memmap2::{Mmap, MmapMut};

use crate::Error;
use crate::error::Result;

pub(crate) struct Scratch {
    available_bytes: Arc<AtomicUsize>,
    folder: PathBuf,
}

impl Scratch {
    /// A file for less than this would waste a mapping, of which a process has few.
    const MIN_SPILL_BYTES: usize = 4096;

    pub fn new(budget_bytes: usize, folder: &Path) -> Self {
        Self { available_bytes: Arc::new(budget_bytes.into()), folder: folder.to_owned() }
    }

    pub fn unlimited() -> Self {
        Self::new(usize::MAX, Path::new("."))
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// A zeroed array of `length` items.
    pub fn allocate<T: Pod>(&self, length: usize) -> Result<Buffer<T>> {
        let bytes = length * size_of::<T>();
        let reserve = |available: usize| available.checked_sub(bytes);
        if self.available_bytes.fetch_update(Ordering::Relaxed, Ordering::Relaxed, reserve).is_ok()
        {
            Ok(Buffer::Heap(vec![T::zeroed(); length], Some(self.available_bytes.clone())))
        } else if bytes < Self::MIN_SPILL_BYTES {
            Ok(Buffer::Heap(vec![T::zeroed(); length], None))
        } else {
            self.spill(bytes).map(Buffer::File).map_err(Error::io(&self.folder))
        }
    }

    fn spill(&self, bytes: usize) -> io::Result<MmapMut> {
        let file = tempfile::tempfile_in(&self.folder)?;
        // Writing the zeros claims the disk space now. A sparse file would instead turn a
        // full disk into a bus error at some later store.
        let mut writer = io::BufWriter::with_capacity(1 << 20, &file);
        io::copy(&mut io::repeat(0).take(bytes as u64), &mut writer)?;
        writer.into_inner().map_err(io::IntoInnerError::into_error)?;
        // SAFETY: the file has no name, so nothing else can change it.
        unsafe { MmapMut::map_mut(&file) }
    }
}

pub(crate) enum Buffer<T> {
    /// The items are on the heap, and their bytes return to the given budget when they are dropped.
    Heap(Vec<T>, Option<Arc<AtomicUsize>>),
    File(MmapMut),
}

impl<T> Drop for Buffer<T> {
    fn drop(&mut self) {
        if let Self::Heap(items, Some(budget)) = self {
            budget.fetch_add(size_of_val(&items[..]), Ordering::Relaxed);
        }
    }
}

impl<T: Pod> std::ops::Deref for Buffer<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        match self {
            Self::Heap(items, _) => items,
            Self::File(map) => bytemuck::cast_slice(map),
        }
    }
}

impl<T: Pod> std::ops::DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Heap(items, _) => items,
            Self::File(map) => bytemuck::cast_slice_mut(map),
        }
    }
}

/// Copies bytes into a mapping, which is aligned as a mapped file is.
pub(crate) fn map_bytes(bytes: &[u8]) -> Result<Mmap> {
    let copy = || {
        let mut map = MmapMut::map_anon(bytes.len())?;
        map.copy_from_slice(bytes);
        map.make_read_only()
    };
    copy().map_err(Error::io(Path::new("memory")))
}
