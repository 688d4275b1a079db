//! All that some engines do beyond running optbench's own code on the suite's files.

use std::fmt;
use std::path::Path;

use optbench_api::OptionKind;

use super::unpack::lies_in;
use crate::suite::NamedEngine;

/// A line for each thing, with its engine's name.
pub(super) struct Reach(Vec<String>);

impl Reach {
    /// Folders within `home` are no part of it.
    pub fn of<'a>(engines: impl Iterator<Item = &'a NamedEngine>, home: &Path) -> Self {
        let mut lines = Vec::new();
        for engine in engines {
            let mut acts = Vec::new();
            for option in engine.given_options() {
                let verb = match option.kind {
                    OptionKind::Command => "runs",
                    OptionKind::Address => "reaches",
                    OptionKind::Variable => "reads the variable",
                    OptionKind::Folder if !lies_in(&option.path(), home) => "works in the folder",
                    // Only the engine knows what it does with such a text.
                    OptionKind::Text => &format!("has as `{}`", option.key),
                    _ => continue,
                };
                acts.push(format!("{verb} {}", option.text));
            }
            let is_run_by_options =
                |name| ["command", "endpoint", optbench_external::HTTP.name].contains(&name);
            let programs = engine
                .entries()
                .filter(|entry| entry.is_external && !is_run_by_options(entry.name));
            acts.extend(programs.map(|entry| format!("starts the installed {}", entry.name)));
            for line in acts.iter().map(|act| format!("`{}` {act}", engine.entry)) {
                lines.extend((!lines.contains(&line)).then_some(line));
            }
        }
        Self(lines)
    }

    pub fn needs_trust(&self) -> bool {
        !self.0.is_empty()
    }
}

impl fmt::Display for Reach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return writeln!(f, "Its engines are built in, and start and reach nothing else.");
        }
        writeln!(f, "Its engines act outside of optbench:")?;
        // A control character could hide a part of the list on a terminal.
        let show = |character: char| match character {
            '"' | '\'' | '\\' => character.to_string(),
            _ => character.escape_debug().to_string(),
        };
        let shown = |line: &String| line.chars().map(show).collect::<String>();
        self.0.iter().try_for_each(|line| writeln!(f, "  {}", shown(line)))
    }
}
