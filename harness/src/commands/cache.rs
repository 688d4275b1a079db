//! `optbench cache`.

use std::fs;

use anyhow::{Context, Result};
use optbench_reports::bytes;

use super::print;
use crate::data::cache_folder;

pub fn cache(clear: bool) -> Result<()> {
    let folder = cache_folder();
    let mut files: Vec<_> = fs::read_dir(&folder).into_iter().flatten().flatten().collect();
    // The user may have chosen a folder that holds other files too.
    files.retain(|file| is_ours(&file.file_name().to_string_lossy()));
    files.sort_by_key(fs::DirEntry::file_name);
    let (mut list, mut total) = (String::new(), 0);
    for file in &files {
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
        folder.display()
    ))
}

/// A store, an index beside one, or what a killed load left of either.
fn is_ours(name: &str) -> bool {
    name.starts_with(".optbench-partial-")
        || (1..=optbench_store::FORMAT_VERSION)
            .any(|version| name.contains(&format!(".v{version}.store")))
}
