//! From an entry under `queries` to what is timed.

use std::path::Path;

use anyhow::{Context, Result, bail};
use optbench_workloads::Walks;

use super::file::QueryEntry;
use super::{NamedData, Task};
use crate::queries;

pub(super) fn read(entry: &QueryEntry, base: &Path, datasets: &[NamedData]) -> Result<Vec<Task>> {
    let queries = match (&entry.file, entry.generate) {
        (Some(name), None) => queries::load(Path::new(name), base)?,
        (None, Some(count)) => {
            let first = datasets
                .first()
                .context("queries are generated for the first data set; name one")?;
            queries::generate(
                Walks::new(count, entry.seed).with_filters(entry.filters),
                &first.data,
            )?
        }
        _ => bail!("an entry needs exactly one of `file` and `generate`"),
    };
    Ok(queries
        .into_iter()
        .map(|query| Task { name: query.name.clone(), queries: vec![query] })
        .collect())
}
