//! `optbench cache`.

use std::fs;

use anyhow::{Context, Result};
use optbench_reports::bytes;

use super::print;
use crate::{cache, downloads};

pub fn cache(clear: bool) -> Result<()> {
    let (mut list, mut total) = (String::new(), 0);
    for path in cache::files().iter().map(fs::DirEntry::path).chain(downloads::cached_files()) {
        let size = path.metadata().map_or(0, |metadata| metadata.len());
        total += size;
        list += &format!(
            "{:>10}  {}\n",
            bytes(size),
            path.strip_prefix(cache::folder()).unwrap_or(&path).display()
        );
        if clear {
            fs::remove_file(&path).with_context(|| {
                format!("{}: the file cannot be deleted; check its permissions", path.display())
            })?;
        }
    }
    print(&format!(
        "{list}{:>10}  {} {}\n",
        bytes(total),
        if clear { "deleted from" } else { "in" },
        cache::folder().display()
    ))
}
