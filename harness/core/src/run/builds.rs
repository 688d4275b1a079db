//! Which program a sample comes from: the build of optbench, the engine's own programs, and the machine.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use optbench_runs::{OWN_BUILD, RunFolder};
use xxhash_rust::xxh3::xxh3_64;

use crate::programs::Programs;
use crate::suite::NamedEngine;
use crate::worker::Worker;

/// The builds of a session's engines, by their names.
#[derive(Default)]
pub(super) struct Builds {
    programs: HashMap<String, Vec<String>>,
    /// Each build, with the number of the worker's opening at which it was found.
    opened: HashMap<String, (u32, String)>,
}

impl Builds {
    /// How the engine's build starts. It covers all that can be told without starting the engine.
    pub fn start_of(&mut self, engine: &NamedEngine, folder: &RunFolder) -> String {
        let programs = self
            .programs
            .entry(engine.name.clone())
            .or_insert_with(|| Programs::of(engine).describe());
        let sitting = folder.present_sitting();
        short_digest(&format!(
            "{:?} {:?} {programs:?}",
            sitting.versions.get(OWN_BUILD),
            sitting.machine
        ))
    }

    /// The build of the engine that the worker has open, which is recorded before its first sample.
    /// `None` if the engine does not open.
    pub fn of_open(
        &mut self,
        engine: &NamedEngine,
        worker: &mut Worker,
        folder: &mut RunFolder,
    ) -> Result<Option<String>> {
        let Ok(opened) = worker.open() else { return Ok(None) };
        if let Some((opening, build)) = self.opened.get(&engine.name)
            && *opening == worker.openings()
        {
            return Ok(Some(build.clone()));
        }
        let programs = Programs::of(engine).describe();
        self.programs.insert(engine.name.clone(), programs.clone());
        // A server's name holds its address, which is no part of its build.
        let versions: Vec<String> =
            opened.versions.into_iter().map(|(_, version)| version).collect();
        ensure!(
            folder
                .note_engine_build(&engine.name, &[&programs[..], &versions].concat().join("; "))?,
            "the program of `{}` has changed during the run; repeat the command with --out, which \
             measures the new one",
            engine.name
        );
        let mut build = self.start_of(engine, folder);
        build.extend(
            (!versions.is_empty()).then(|| format!("-{}", short_digest(&versions.join("\n")))),
        );
        self.opened.insert(engine.name.clone(), (worker.openings(), build.clone()));
        Ok(Some(build))
    }

    /// The build that the engine's last run has come from.
    pub fn last_of(&mut self, engine: &NamedEngine, folder: &RunFolder) -> String {
        let opened = self.opened.get(&engine.name).map(|(_, build)| build.clone());
        opened.unwrap_or_else(|| self.start_of(engine, folder))
    }
}

/// The digest starts with a letter, so that no spreadsheet takes it for a number.
fn short_digest(text: &str) -> String {
    format!("b{:010x}", xxh3_64(text.as_bytes()) >> 24)
}
