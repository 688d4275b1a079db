//! Unpacks an artefact, and makes its calls again.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use flate2::read::GzDecoder;
use optbench_api::Registry;
use optbench_reports::{Manifest, choose_figures, describe_repetition};
use optbench_store::folder_of;

use super::gather::is_inside;
use super::{CONTENTS, Contents, FORMAT_VERSION, ORIGINAL, PackedCall, REQUIREMENTS, ROOT, sha256};
use crate::files;
use crate::run::{Call, Existing, Job};
use crate::suite::Mentions;

const REPEATED: &str = "repeated";

/// Unpacks it whole or not at all.
pub fn unpack(archive: &Path, folder: &Path) -> Result<()> {
    let file =
        File::open(archive).with_context(|| format!("{}: check the path", archive.display()))?;
    ensure!(
        !folder.exists() || files::list(folder)?.is_empty(),
        "{0}: the folder is in use; go on there with `optbench repeat {0}`, or choose another with --out",
        folder.display()
    );
    let cannot_write = || format!("{}: the folder cannot be made; check --out", folder.display());
    fs::create_dir_all(folder_of(folder)).with_context(cannot_write)?;
    let stage = tempfile::tempdir_in(folder_of(folder)).with_context(cannot_write)?;
    let is_none = || {
        format!("{}: this is no whole artefact; make it with `optbench pack`", archive.display())
    };
    tar::Archive::new(GzDecoder::new(file)).unpack(&stage).with_context(is_none)?;
    ensure!(stage.path().join(ROOT).join(CONTENTS).is_file(), is_none());
    fs::rename(stage.path().join(ROOT), folder).with_context(cannot_write)
}

pub struct Unpacked {
    folder: PathBuf,
    contents: Contents,
    /// The files that are not as they were packed.
    changed: Vec<PathBuf>,
}

impl Unpacked {
    /// Checks its files against their digests.
    pub fn open(folder: &Path) -> Result<Self> {
        let path = folder.join(CONTENTS);
        ensure!(
            path.is_file(),
            "{}: it has no {CONTENTS}; name what `optbench pack` wrote",
            folder.display()
        );
        let contents: Contents = files::read_json(&path, FORMAT_VERSION)?;
        let of_calls = contents
            .calls
            .iter()
            .flat_map(|call| call.data.iter().chain(&call.engine_list).chain([&call.suite]));
        ensure!(
            of_calls.chain(contents.files.iter().map(|file| &file.path)).all(is_inside),
            "{}: it names a file outside of the artefact; pack the run again",
            path.display()
        );
        let mut changed = Vec::new();
        for file in &contents.files {
            let path = folder.join(&file.path);
            if file.is_left_out {
                let _ = fs::create_dir_all(folder_of(&path));
            }
            ensure!(
                path.is_file(),
                "{}: the file is missing; put there the one with the SHA-256 {}, and go on with `optbench repeat {}`",
                path.display(),
                file.sha256,
                folder.display()
            );
            if sha256(&path)? != file.sha256 {
                ensure!(
                    !file.is_data,
                    "{}: this is not the run's data, whose SHA-256 is {}; replace it",
                    path.display(),
                    file.sha256
                );
                changed.push(file.path.clone());
            }
        }
        Ok(Self { folder: folder.canonicalize()?, contents, changed })
    }

    fn call(&self, packed: &PackedCall) -> Result<Call> {
        let list = packed.engine_list.as_ref().map(|list| self.folder.join(list));
        let file_or_generator = |name: &PathBuf| {
            Some(self.folder.join(name)).filter(|own| own.exists()).unwrap_or(name.clone())
        };
        let data: Vec<PathBuf> = packed.data.iter().map(file_or_generator).collect();
        Call::read(&self.folder.join(&packed.suite), list.as_deref(), &data, packed.filter.clone())
    }

    /// The engines' commands and addresses, and the packages that they need. It starts nothing.
    pub fn outline(&self) -> Result<String> {
        let mut lines: Vec<String> = Vec::new();
        for packed in &self.contents.calls {
            let Call { suite, engine_list, .. } = self.call(packed)?;
            let mut commands = Mentions::of_suite(&suite.path, &suite.text)?.commands;
            if let Some(list) = engine_list {
                commands.extend(Mentions::of_engine_list(&list.path, &list.text)?.commands);
            }
            for words in commands.iter().filter(|words| !words.is_empty()) {
                let line = format!("  {}\n", words.join(" ").replace(char::is_control, " "));
                lines.extend((!lines.contains(&line)).then_some(line));
            }
        }
        let mut text =
            format!("The run has these engines, commands and addresses:\n{}", lines.concat());
        let requirements = self.folder.join(REQUIREMENTS);
        if requirements.exists() {
            text += &format!(
                "If the `python3` in PATH lacks their packages: pip install -r {}\n",
                requirements.display()
            );
        }
        Ok(text)
    }

    /// Measures afresh, since a package or a peer that an earlier try lacked may be there by now.
    /// Returns what differs, and whether all results are the same but for their times.
    pub fn repeat(&self, registry: &Registry) -> Result<(String, bool)> {
        let names = [REPEATED.to_owned()]
            .into_iter()
            .chain((2..).map(|count| format!("{REPEATED}-{count}")));
        let repeated = names.map(|name| self.folder.join(name)).find(|own| !own.exists());
        let (original, repeated) = (self.folder.join(ORIGINAL), repeated.unwrap_or_default());
        for (index, packed) in self.contents.calls.iter().enumerate() {
            let call = self.call(packed)?;
            // An engine's notation names its files relative to the current folder.
            std::env::set_current_dir(folder_of(&call.suite.path))?;
            let existing = if index == 0 { Existing::Keep } else { Existing::Extend };
            Job::new(call, &repeated, existing, registry)?.measure()?;
        }
        choose_figures(&repeated, Manifest::read(&original)?.figures)?;
        let page = optbench_reports::report(&repeated)?.page;
        let differences = describe_repetition(&original, &repeated)?;
        let changed =
            |path: &PathBuf| format!("{} has changed since it was packed.\n", path.display());
        let changed: String = self.changed.iter().map(changed).collect();
        let text = format!("{changed}{}\nReport: {}\n", differences.text, page.display());
        Ok((text, differences.regressions == 0))
    }
}
