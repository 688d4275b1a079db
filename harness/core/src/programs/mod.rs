//! What an engine consists of beside optbench, so that a run can tell two builds of it apart.

pub mod command;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use optbench_api::OptionKind;
use optbench_external::peers::Peer;
use optbench_system as system;
use serde::Deserialize;
use xxhash_rust::xxh3::Xxh3;

use crate::suite::NamedEngine;

/// The digest of this program's file, which holds every engine in Rust.
pub static OWN_BUILD: LazyLock<String> = LazyLock::new(|| digest(system::own_program().ok()));

#[derive(Deserialize)]
pub struct Imports {
    /// The script itself comes first.
    pub modules: Vec<PathBuf>,
    /// Each package is written as a line of a `requirements.txt`.
    pub packages: Vec<String>,
}

/// Asks the engine's own interpreter, which needs Python 3.10 for it.
pub fn python_imports(interpreter: &Path, script: &Path) -> Option<Imports> {
    let mut command = Command::new(interpreter);
    command.args(["-c", include_str!("imports.py")]).arg(script);
    serde_json::from_slice(&command.output().ok()?.stdout).ok()
}

/// Other files that a command names may be ones that it writes, and are left out.
#[derive(Default)]
pub struct Programs {
    /// The user's scripts and programs, the modules that those import, and the files of options.
    user_files: Vec<PathBuf>,
    /// The programs that are found through PATH.
    installed: Vec<PathBuf>,
    /// The versions of peers and of Python's packages.
    versions: BTreeSet<String>,
}

impl Programs {
    pub fn of(engine: &NamedEngine) -> Self {
        let mut programs = Self::default();
        for option in engine.given_options() {
            match option.kind {
                OptionKind::File => programs.user_files.push(option.path()),
                OptionKind::Command => {
                    for (words, folder) in command::with_folders(&option.text, &option.folder) {
                        programs.add_command(&words, &folder);
                    }
                }
                _ => {}
            }
        }
        for peer in engine.entries().filter_map(|entry| Peer::named(entry.name)) {
            let version = peer.installed_version().unwrap_or_else(|| "unknown".to_owned());
            programs.versions.insert(format!("{} {version}", peer.name));
        }
        programs
    }

    fn add_command(&mut self, words: &[String], folder: &Path) {
        let mut names = words
            .iter()
            .filter(|word| !word.contains('=') && !["exec", "env"].contains(&word.as_str()));
        self.installed.extend(
            names
                .next()
                .filter(|name| !name.contains('/'))
                .and_then(|name| system::find_in_path(name)),
        );
        let python = words.iter().find_map(|word| command::as_python(word, folder));
        for (index, word) in words.iter().enumerate() {
            let module = command::python_module(words, index, folder);
            for path in command::paths_in(module.as_deref().unwrap_or(word), folder) {
                let path = folder.join(path);
                if !command::is_program(&path) {
                    continue;
                }
                if command::is_installed(&path) && !path.starts_with(folder)
                    || command::as_python(word, folder).is_some()
                {
                    self.installed.push(path);
                } else if let Some(imports) =
                    python.as_ref().and_then(|python| python_imports(python, &path))
                {
                    self.user_files.extend(imports.modules);
                    self.versions.extend(imports.packages);
                } else {
                    let is_new = !self.user_files.contains(&path);
                    self.user_files.push(path.clone());
                    for (words, folder) in
                        command::of_shell_script(&path, folder).iter().filter(|_| is_new)
                    {
                        self.add_command(words, folder);
                    }
                }
            }
        }
    }

    /// The part of [`Self::describe`] that is about the files which an artefact holds.
    pub fn describe_own(&self) -> Option<String> {
        (!self.user_files.is_empty()).then(|| format!("own files {}", digest(&self.user_files)))
    }

    pub fn describe(&self) -> Vec<String> {
        let installed = (!self.installed.is_empty())
            .then(|| format!("installed programs {}", digest(&self.installed)));
        self.describe_own().into_iter().chain(installed).chain(self.versions.clone()).collect()
    }

    /// Whether these are the files whose digest a run of format version 2 has in its `sources.json`. That
    /// covers the first program of a `command`, with its modules.
    pub fn match_version_2(&self, recorded: &str) -> bool {
        let starts = (1..=self.user_files.len()).map(|count| &self.user_files[..count]);
        self.user_files.is_empty()
            || starts.map(whole_digest).any(|digest| format!("{digest:032x}") == recorded)
    }
}

fn digest(files: impl IntoIterator<Item = impl AsRef<Path>>) -> String {
    format!("{:016x}", whole_digest(files) as u64)
}

fn whole_digest(files: impl IntoIterator<Item = impl AsRef<Path>>) -> u128 {
    let mut hasher = Xxh3::new();
    for file in files {
        hasher.update(&std::fs::read(file).unwrap_or_default());
    }
    hasher.digest128()
}
