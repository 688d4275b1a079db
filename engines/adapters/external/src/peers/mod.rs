//! Real systems to compare with. Each is one entry of [`TABLE`].

mod folders;
mod steps;
mod table;

use std::path::PathBuf;
use std::process::Command;

pub use folders::{python, root, source};
use optbench_api::{Engine, Entry, Error, OptionSpec, Result, Setup, suggest};
use steps::Step;
pub use table::TABLE;

use crate::command;

/// A function that opens an engine.
pub type Open = fn(&Setup) -> Result<Box<dyn Engine>>;

/// A system that `optbench peers` installs, and that a suite uses by its name.
#[derive(Debug)]
pub struct Peer {
    pub name: &'static str,
    pub summary: &'static str,
    /// The series of releases that is installed.
    pub version: &'static str,
    install: &'static [Step],
    run: Run,
}

/// How a peer is run. The first two speak the engine protocol.
#[derive(Clone, Copy, Debug)]
enum Run {
    /// A script in the repository's `peers` folder.
    Python(&'static str),
    /// A command line. `{folder}` is the peer's own folder, and `{heap_megabytes}` is four fifths
    /// of the memory limit.
    Program(&'static [&'static str]),
    /// A server, which needs code of its own to configure and load it.
    Server(Open, &'static [OptionSpec]),
    /// A database that gets SQL from the crate `optbench-sql`.
    Sql,
}

impl Peer {
    pub const fn named(name: &str) -> Option<&'static Self> {
        let mut index = 0;
        while index < TABLE.len() {
            if TABLE[index].name.eq_ignore_ascii_case(name) {
                return Some(&TABLE[index]);
            }
            index += 1;
        }
        None
    }

    /// Whether its entry comes from the crate `optbench-sql`, instead of [`Peer::entry`].
    pub const fn runs_sql(&self) -> bool {
        matches!(self.run, Run::Sql)
    }

    pub const fn entry(&self) -> Entry {
        match self.run {
            Run::Server(_, options) => self.entry_opened_by(open).with_options(options),
            _ => self.entry_opened_by(open),
        }
    }

    pub const fn entry_opened_by(&self, open: Open) -> Entry {
        Entry::new(self.name, self.summary, open)
            .external()
            .installed_if(|name| Self::named(name).is_some_and(Self::is_installed))
    }

    fn is_installed(&self) -> bool {
        self.install.last().is_none_or(|step| step.is_done(self))
    }

    /// The exact version on this machine, if that can be told.
    pub fn installed_version(&self) -> Option<String> {
        // The system itself comes after what it needs, and before any script that builds on it.
        let system = self.install.iter().rfind(|step| !matches!(step, Step::Script { .. }))?;
        system.installed_version(self)
    }

    fn folder(&self) -> PathBuf {
        folders::root().join(self.name)
    }
}

fn find(name: &str) -> Result<&'static Peer> {
    Peer::named(name).ok_or_else(|| {
        let remedy = suggest(name, TABLE.iter().map(|peer| peer.name));
        Error::Invalid(format!("unknown peer `{name}`; {remedy}"))
    })
}

fn open(setup: &Setup) -> Result<Box<dyn Engine>> {
    let peer = find(setup.name())?;
    match peer.run {
        Run::Python(script) => command::open(setup, |workspace| {
            let mut command = Command::new(python());
            command.arg(workspace.write(script, source(script))?);
            Ok(command)
        }),
        Run::Program(words) => {
            let heap_megabytes = (setup.memory_bytes() / 10 * 8 / (1 << 20)).to_string();
            let fill = |word: &&str| {
                word.replace("{heap_megabytes}", &heap_megabytes)
                    .replace("{folder}", &peer.folder().to_string_lossy())
            };
            let mut command = Command::new(fill(&words[0]));
            command.args(words[1..].iter().map(fill));
            command::open(setup, |_| Ok(command))
        }
        Run::Server(open, _) => open(setup),
        Run::Sql => Err(Error::Invalid(format!("`{}` is opened by optbench-sql", peer.name))),
    }
}

/// Installs the peers that `names` lists.
pub fn install(names: &[String]) -> Result {
    for name in names {
        let peer = find(name)?;
        eprintln!("Installing {name}");
        let installed = peer.install.iter().try_for_each(|step| step.run(peer));
        installed.map_err(|cause| Error::Failed(format!("{name} cannot be installed: {cause}")))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_peer_has_its_own_name_and_its_row_in_the_manual() {
        let manual = include_str!("../../../../../docs/peers.md");
        for peer in TABLE {
            assert_eq!(TABLE.iter().filter(|other| other.name == peer.name).count(), 1);
            let row = format!("| `{}` | {} |", peer.name, peer.version);
            assert!(manual.contains(&row), "docs/peers.md has no row that starts with {row}");
        }
    }

    #[test]
    fn every_file_that_a_peer_names_is_there() {
        for peer in TABLE {
            let mut files: Vec<String> = Vec::new();
            for step in peer.install {
                match step {
                    Step::Script { file, .. } => files.push(file.to_string()),
                    Step::Cargo { .. } => files.push(format!("{}/Cargo.lock", peer.name)),
                    _ => {}
                }
            }
            if let Run::Python(script) = peer.run {
                files.push(script.to_owned());
            }
            for file in files {
                assert!(!source(&file).is_empty(), "engines/adapters/peers/{file} is missing");
            }
        }
    }
}
