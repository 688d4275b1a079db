//! A failure's folder, with a page that can be filed as it is.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use optbench_output::{Folder, Kind};
use optbench_reports::{count, escape_markdown};

use super::graph::{Graph, to_trig};
use super::rig::Rig;
use super::shape::Shape;
use crate::local_paths::without_local_paths;

const PAGE: &str = "report.md";
/// The page and the terminal show this many lines of a file.
const MOST_LINES: usize = 40;

pub(super) struct Report {
    folder_name: String,
    page: String,
    /// What the terminal shows.
    brief: String,
    files: Vec<(String, Vec<u8>)>,
}

impl Report {
    /// `finding` says what was seen.
    pub fn new(shape: &Shape, finding: &str, rig: &Rig) -> Self {
        // The options of another program may hold its user's paths and passwords.
        let engine = &rig.setup.engine;
        let name = if engine.is_native() {
            &engine.name
        } else {
            engine.name.split(':').next().unwrap_or_default()
        };
        let mut versions: Vec<String> = rig
            .versions()
            .iter()
            .map(|(program, version)| format!("{program} {version}"))
            .collect();
        if versions.is_empty() && !engine.is_native() {
            versions.push("which reports no version".to_owned());
        }
        if !rig.versions().iter().any(|(program, _)| program == name) {
            versions.insert(0, name.to_owned());
        }
        let page = format!(
            "# {}\n\nEngine: {}. Found by optbench {}.\n\n{}",
            escape_markdown(&shape.to_string()),
            escape_markdown(&without_local_paths(&versions.join(", "))),
            env!("CARGO_PKG_VERSION"),
            fenced("text", &without_local_paths(finding))
        );
        Self {
            folder_name: shape.folder_name(),
            page,
            brief: finding.to_owned(),
            files: Vec::new(),
        }
    }

    /// `text` is Markdown.
    pub fn add_section(&mut self, heading: &str, text: &str) {
        self.page += &format!("\n## {heading}\n\n{}\n", text.trim_end());
    }

    /// Shows text on the page alone.
    pub fn add_listing(&mut self, heading: &str, text: &str) {
        self.add_section(heading, &fenced("text", &start_of(text)));
    }

    /// Saves a query or data, and shows it on the page and in the terminal.
    pub fn add_source(&mut self, heading: &str, name: &str, text: String) {
        let (language, start) =
            (if name.ends_with(".rq") { "sparql" } else { "turtle" }, start_of(&text));
        self.add_section(&format!("{heading} (`{name}`)"), &fenced(language, &start));
        self.brief += &format!("\n  {}:", heading.to_lowercase());
        self.brief.extend(start.lines().map(|line| format!("\n    {line}")));
        self.add_file(name, text);
    }

    pub fn add_file(&mut self, name: &str, text: String) {
        self.files.push((name.to_owned(), text.into_bytes()));
    }

    pub fn add_data(&mut self, graph: &Graph) {
        match graph {
            Graph::Listed(quads) if quads.is_empty() => {
                self.add_section("Data", "None is needed.");
                self.add_file("data.trig", String::new());
            }
            Graph::Listed(quads) if quads.len() > MOST_LINES => {
                self.add_section(
                    "Data",
                    &format!("`data.trig` has {} statements.", count(graph.statements())),
                );
                self.add_file("data.trig", to_trig(quads));
            }
            Graph::Listed(quads) => self.add_source("Data", "data.trig", to_trig(quads)),
            Graph::Stored { name, statements, .. } => {
                let text =
                    format!("All {} statements of {}.", count(*statements), escape_markdown(name));
                self.add_section("Data", &text);
            }
        }
    }

    /// Returns what the terminal shows. If the user has changed an earlier folder of this name, the
    /// report gets another.
    pub fn save(mut self, parent: &Path) -> Result<String> {
        self.files.push((PAGE.to_owned(), self.page.into_bytes()));
        let mut folder: PathBuf = parent.join(self.folder_name);
        while let Err(error) =
            Folder::open(&folder, Kind::Case).and_then(|mut opened| opened.replace_all(&self.files))
        {
            ensure!(matches!(error, optbench_output::Error::Refused { .. }), error);
            folder.as_mut_os_string().push("-new");
        }
        Ok(format!("{}\n  saved in {}", self.brief, folder.display()))
    }
}

fn start_of(text: &str) -> String {
    let start = text.lines().take(MOST_LINES).map(|line| format!("{line}\n"));
    let rest = text.lines().count().saturating_sub(MOST_LINES);
    start.chain((rest > 0).then(|| format!("# and {} more lines\n", count(rest as u64)))).collect()
}

/// The fence is longer than any that the text holds.
fn fenced(language: &str, text: &str) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or_default();
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{language}\n{}\n{fence}\n", text.trim_end())
}
