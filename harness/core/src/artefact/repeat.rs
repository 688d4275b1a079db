//! Makes an artefact's calls again.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use optbench_api::{OptionKind, Registry};
use optbench_output::{folder_of, is_inside};
use optbench_reports::{choose_figures, describe_repetition};
use optbench_runs::{Manifest, OWN_BUILD};
use optbench_workloads::Generated;

use super::reach::Reach;
use super::unpack::{ensure_no_links, lies_in};
use super::{CONTENTS, Contents, FORMAT_VERSION, ORIGINAL, PackedCall, REQUIREMENTS};
use crate::files;
use crate::run::{Call, Existing, Job};
use crate::suite::{Parsed, Suite};

const REPEATED: &str = "repeated";

pub struct Unpacked {
    folder: PathBuf,
    /// Each suite is parsed once, so that what runs is what was shown.
    calls: Vec<(Call, Suite)>,
    reach: Reach,
    /// The files that are not as they were packed.
    changed: Vec<PathBuf>,
}

impl Unpacked {
    /// Checks its files and reads its suites. It starts nothing.
    pub fn open(folder: &Path, registry: &Registry) -> Result<Self> {
        let path = folder.join(CONTENTS);
        ensure_no_links(&path, &[])?;
        ensure!(
            path.is_file(),
            "{}: it has no {CONTENTS}; name what `optbench pack` wrote",
            folder.display()
        );
        let contents: Contents = files::read_json(&path, FORMAT_VERSION)?;
        ensure_paths_stay_inside(folder, &contents)?;
        ensure_engines_are_here(folder, &contents, registry)?;
        let (changed, folder) = (changed_files(folder, &contents)?, folder.canonicalize()?);
        let calls = contents.calls.iter().map(|packed| read_call(&folder, packed, registry));
        let calls: Vec<_> = calls.collect::<Result<_>>()?;
        let reach =
            Reach::of(calls.iter().flat_map(|(_, suite)| suite.engines_and_witnesses()), &folder);
        Ok(Self { folder, calls, reach, changed })
    }

    pub fn needs_trust(&self) -> bool {
        self.reach.needs_trust()
    }

    /// What its engines will do, and the packages that they need.
    pub fn outline(&self) -> String {
        let (mut text, requirements) = (self.reach.to_string(), self.folder.join(REQUIREMENTS));
        if requirements.exists() {
            text += &format!(
                "If the `python3` in PATH lacks their packages, read {} and install it with `pip install -r`.\n",
                requirements.display()
            );
        }
        text
    }

    /// Measures afresh, since a package or a peer that an earlier try lacked may be there by now.
    /// Returns what differs, and whether all results are the same but for their times.
    pub fn repeat(self, registry: &Registry) -> Result<(String, bool)> {
        let names = [REPEATED.to_owned()]
            .into_iter()
            .chain((2..).map(|count| format!("{REPEATED}-{count}")));
        let repeated =
            names.map(|name| self.folder.join(name)).find(|path| path.symlink_metadata().is_err());
        let (original, repeated) = (self.folder.join(ORIGINAL), repeated.unwrap_or_default());
        for (index, (call, suite)) in self.calls.into_iter().enumerate() {
            // An engine's notation names its files relative to the current folder.
            std::env::set_current_dir(folder_of(&call.suite.path))?;
            let existing = if index == 0 { Existing::Keep } else { Existing::Extend };
            Job::new(call, suite, &repeated, existing, registry)?.measure()?;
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

fn ensure_paths_stay_inside(folder: &Path, contents: &Contents) -> Result<()> {
    let texts =
        || contents.calls.iter().flat_map(|call| call.engine_list.iter().chain([&call.suite]));
    let data = contents.calls.iter().flat_map(|call| &call.data);
    let paths: Vec<&PathBuf> =
        texts().chain(data).chain(contents.files.iter().map(|file| &file.path)).collect();
    ensure!(
        paths.iter().all(is_inside)
            && texts().all(|path| path.iter().filter(|part| *part != ".").count() > 1),
        "{}: it names a file outside of the artefact's folders; pack the run again",
        folder.join(CONTENTS).display()
    );
    // Large data that was left out may well be put in as a link. Its digest is checked.
    let left_out = contents.files.iter().filter(|file| file.is_left_out && file.is_data);
    let left_out: Vec<PathBuf> =
        left_out.map(|file| folder.join(&file.path)).filter(|path| !path.is_dir()).collect();
    let tops = paths.iter().filter_map(|path| path.iter().find(|part| *part != "."));
    let tops: BTreeSet<_> = tops.chain([ORIGINAL.as_ref()]).collect();
    tops.iter().try_for_each(|top| ensure_no_links(&folder.join(top), &left_out))
}

fn ensure_engines_are_here(folder: &Path, contents: &Contents, registry: &Registry) -> Result<()> {
    for name in &contents.added_engines {
        let versions = Manifest::read(&folder.join(ORIGINAL))?.versions;
        let version = |key| versions.get(key).map_or("unknown", String::as_str);
        ensure!(
            registry.entries().iter().any(|entry| entry.name == name),
            "the run has the engine {name:?}, which is not in this build of optbench; get its code from the \
             run's author, and repeat the run with a build that has it (theirs was optbench {:?}, build {:?})",
            version("optbench"),
            version(OWN_BUILD)
        );
    }
    Ok(())
}

/// Fails if data differs from its digest, or a file is missing.
fn changed_files(folder: &Path, contents: &Contents) -> Result<Vec<PathBuf>> {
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
        if files::sha256(&path)? != file.sha256 {
            ensure!(
                !file.is_data,
                "{}: this is not the run's data, whose SHA-256 is {}; replace it",
                path.display(),
                file.sha256
            );
            changed.push(file.path.clone());
        }
    }
    Ok(changed)
}

fn read_call(folder: &Path, packed: &PackedCall, registry: &Registry) -> Result<(Call, Suite)> {
    let list = packed.engine_list.as_ref().map(|list| folder.join(list));
    let generator_or_file = |name: &PathBuf| match Generated::parse(&name.to_string_lossy()) {
        Some(_) => name.clone(),
        None => folder.join(name),
    };
    let data: Vec<PathBuf> = packed.data.iter().map(generator_or_file).collect();
    let mut call =
        Call::read(&folder.join(&packed.suite), list.as_deref(), &data, packed.filter.clone())?;
    call.tolerance = packed.tolerance;

    let outside = |name: &str| {
        format!(
            "{}: it names {name:?}, which is outside of the artefact; pack the run again",
            call.suite.path.display()
        )
    };
    let parsed = Parsed::suite(&call.suite.path, &call.suite.text)?;
    let used_data = parsed.data.iter().filter(|_| data.is_empty());
    for name in used_data.chain(&parsed.queries) {
        ensure!(is_inside(name), outside(name));
    }
    let suite = call.suite(registry)?;
    for option in suite.engines.iter().flat_map(|engine| engine.given_options()) {
        let is_file = matches!(option.kind, OptionKind::File);
        ensure!(!is_file || lies_in(&option.path(), folder), outside(&option.text));
    }
    Ok((call, suite))
}
