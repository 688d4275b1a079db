//! An external engine's files.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use optbench_api::{Error, Result, Setup};
use optbench_store::{Store, with_escaped_iris};
use oxrdf::{GraphNameRef, QuadRef};
use tempfile::TempDir;

/// A folder for one engine and one data set. What is in it survives the engine's restart.
pub struct Workspace {
    folder: PathBuf,
    _temporary: Option<TempDir>,
}

impl Workspace {
    pub fn new(setup: &Setup, engine: &str) -> Result<Self> {
        let (folder, temporary) = match setup.scratch() {
            Some(scratch) => (scratch.join(engine), None),
            None => {
                let temporary = TempDir::with_prefix("optbench-").map_err(disk_error)?;
                (temporary.path().join(engine), Some(temporary))
            }
        };
        let fingerprint = Store::of(setup.dataset()).map_or(0, |store| store.fingerprint());
        let marker = folder.join(format!("for-{fingerprint:032x}"));
        if !marker.exists() {
            let _ = fs::remove_dir_all(&folder);
            fs::create_dir_all(&folder).and_then(|()| fs::write(marker, "")).map_err(disk_error)?;
        }
        Ok(Self { folder, _temporary: temporary })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    pub fn write(&self, name: &str, text: &str) -> Result<PathBuf> {
        fs::write(self.path(name), text).map_err(disk_error)?;
        Ok(self.path(name))
    }

    /// Has `fill` write the folder `name`, unless an earlier start finished that.
    pub fn once(&self, name: &str, fill: impl FnOnce(&Path) -> Result) -> Result<PathBuf> {
        let (folder, partial) = (self.path(name), self.path("partial"));
        if !folder.exists() {
            let _ = fs::remove_dir_all(&partial);
            fs::create_dir(&partial).map_err(disk_error)?;
            fill(&partial)?;
            fs::rename(partial, &folder).map_err(disk_error)?;
        }
        Ok(folder)
    }

    /// Writes the data as one N-Quads file, which is N-Triples if no graph has a name.
    pub(crate) fn export(&self, setup: &Setup) -> Result<PathBuf> {
        Ok(self.export_parts(setup, 1)?.join("0.nq"))
    }

    /// Deals the data out to `parts` files, for as many loaders, and returns their folder.
    pub(crate) fn export_parts(&self, setup: &Setup, parts: usize) -> Result<PathBuf> {
        let write = |folder: &Path| {
            let create = |part| File::create(folder.join(format!("{part}.nq"))).map(BufWriter::new);
            let mut files =
                (0..parts).map(create).collect::<Result<Vec<_>, _>>().map_err(disk_error)?;
            let mut number = 0;
            setup.dataset().for_each_quad(&mut |quad| {
                number += 1;
                // A blank node's label holds only within a file.
                let part = if has_blank_node(quad) { 0 } else { number / 100_000 % parts };
                let escaped = with_escaped_iris(quad);
                let quad = escaped.as_ref().map_or(quad, QuadRef::from);
                writeln!(files[part], "{quad} .").map_err(disk_error)
            })?;
            files.iter_mut().try_for_each(Write::flush).map_err(disk_error)
        };
        setup.context().phase("export", || self.once("data", write))
    }
}

fn has_blank_node(quad: QuadRef) -> bool {
    quad.subject.is_blank_node()
        || quad.object.is_blank_node()
        || matches!(quad.graph_name, GraphNameRef::BlankNode(_))
}

fn disk_error(cause: std::io::Error) -> Error {
    Error::Failed(format!(
        "a scratch file cannot be written: {cause}; check TMPDIR and its free space"
    ))
}
