//! The list of what a lenient load left out. It lies beside the store, so that it can be shown
//! again when the store comes from the cache.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anstream::eprintln;
use optbench_output::PartialFile;
use optbench_store::Skipped;

/// More lines than this would bury other messages.
const SHOWN_LINES: usize = 20;

/// A heading, and a line for each statement. It is empty if nothing was skipped.
#[derive(Default)]
pub struct SkipList(String);

impl SkipList {
    pub fn of(skipped: &Skipped) -> Self {
        let heading = match skipped.lines {
            0 => return Self::default(),
            1 => "Skipped 1 bad statement:\n".to_owned(),
            all if all == skipped.list.len() as u64 => format!("Skipped {all} bad statements:\n"),
            all => format!("Skipped {all} bad statements. The first {}:\n", skipped.list.len()),
        };
        Self(skipped.list.iter().fold(heading, |text, entry| text + "  " + entry + "\n"))
    }

    pub fn read(store: &Path) -> io::Result<Self> {
        match fs::read_to_string(path_beside(store)) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(Self::default()),
            text => text.map(Self),
        }
    }

    /// Saves the list beside the store, and removes the list of an earlier store of that name.
    pub fn save(&self, store: &Path) -> io::Result<()> {
        let path = path_beside(store);
        match (self.0.is_empty(), Self::is_one(&path)) {
            (true, true) => fs::remove_file(path),
            (true, false) => Ok(()),
            (false, false) if path.symlink_metadata().is_ok() => Err(io::Error::other(format!(
                "{} is in the way, and optbench did not write it",
                path.display()
            ))),
            (false, _) => PartialFile::write(&path, self.0.as_bytes()),
        }
    }

    /// Whether the file starts as such a list does.
    pub fn is_one(path: &Path) -> bool {
        let mut start = Vec::new();
        let _ = fs::File::open(path).and_then(|file| file.take(64).read_to_end(&mut start));
        let heading = regex::bytes::Regex::new(r"^Skipped \d+ bad statement");
        heading.is_ok_and(|heading| heading.is_match(&start))
    }

    /// Returns the number of statements that were skipped.
    pub fn count(&self) -> u64 {
        self.0.split(' ').nth(1).and_then(|count| count.parse().ok()).unwrap_or(0)
    }

    pub fn is_long(&self) -> bool {
        self.0.lines().nth(SHOWN_LINES + 1).is_some()
    }

    /// Shows the list, or only its start if it is saved beside a store.
    pub fn show(&self, saved_beside: Option<&Path>) {
        match saved_beside.filter(|_| self.is_long()) {
            None => self.0.lines().for_each(|line| eprintln!("{line}")),
            Some(store) => {
                self.0.lines().take(SHOWN_LINES + 1).for_each(|line| eprintln!("{line}"));
                eprintln!("  The whole list is in {}", path_beside(store).display());
            }
        }
    }
}

fn path_beside(store: &Path) -> PathBuf {
    store.with_added_extension("skipped.txt")
}
