//! `optbench cache`.

use std::fs;

use anyhow::{Context, Result};
use optbench_reports::bytes;

use super::print;
use crate::cache;

pub fn cache(clear: bool) -> Result<()> {
    let (mut list, mut total) = (String::new(), 0);
    for file in cache::files() {
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        total += size;
        list += &format!("{:>10}  {}\n", bytes(size), file.file_name().display());
        if clear {
            fs::remove_file(file.path()).with_context(|| {
                format!(
                    "{}: the file cannot be deleted; check its permissions",
                    file.path().display()
                )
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
