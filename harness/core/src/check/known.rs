//! The file of known failures. Each line is a shape, or the name of a case or a W3C test.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use optbench_output::PartialFile;

use super::shape::Shape;
use crate::files;

#[derive(Default)]
pub struct Known {
    /// The file that new failures are added to, and its text.
    accepting: Option<(PathBuf, String)>,
    /// Each line, and whether its failure has occurred.
    lines: Vec<(String, bool)>,
}

impl Known {
    /// A file that `accepts` new failures need not exist yet.
    pub fn read(path: &Path, accepts: bool) -> Result<Self> {
        let text = if accepts && !path.exists() { String::new() } else { files::read_text(path)? };
        let lines =
            text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
        let lines = lines.map(|line| (line.to_owned(), false)).collect();
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        Ok(Self { lines, accepting: accepts.then_some((path, text)) })
    }

    pub(super) fn accepts(&self) -> bool {
        self.accepting.is_some()
    }

    pub(super) fn has_shape(&mut self, shape: &Shape) -> bool {
        self.has(|line| Shape::parse(line).is_some_and(|known| known.covers(shape)))
    }

    pub(super) fn has_test(&mut self, name: &str) -> bool {
        self.has(|line| Path::new(line) == Path::new(name))
    }

    fn has(&mut self, matches: impl Fn(&str) -> bool) -> bool {
        let matching = self.lines.iter_mut().filter(|(line, _)| matches(line));
        matching.map(|(_, has_occurred)| *has_occurred = true).count() > 0
    }

    /// The lines whose faults may be cured, or misspelt.
    pub(super) fn absent(&self) -> impl Iterator<Item = &str> {
        self.lines.iter().filter(|(_, has_occurred)| !has_occurred).map(|(line, _)| line.as_str())
    }

    /// Adds the line if the file accepts new failures. What the file holds stays.
    pub(super) fn offer(&mut self, line: &str) -> Result<()> {
        let Some((path, text)) = &mut self.accepting else { return Ok(()) };
        if !text.is_empty() && !text.ends_with('\n') {
            text.push('\n');
        }
        text.extend([line, "\n"]);
        PartialFile::write(path, text.as_bytes())
            .with_context(|| format!("{}: it cannot be written; check its folder", path.display()))
    }
}
