//! Writes the archive.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use anstream::eprintln;
use anyhow::{Context, Result, bail, ensure};
use flate2::Compression;
use flate2::write::GzEncoder;
use optbench_api::Registry;
use optbench_reports::{Manifest, bytes, copy_run};
use optbench_store::PartialFile;

use super::gather::{Gathered, Role};
use super::privacy::REMOVED;
use super::{CONTENTS, Contents, FORMAT_VERSION, ORIGINAL, PackedFile, REQUIREMENTS, ROOT, sha256};
use crate::run::{Call, Sources, describe};
use crate::{files, programs, scratch};

pub struct Packing<'a> {
    pub folder: &'a Path,
    pub calls: Vec<Call>,
    pub further_files: &'a [PathBuf],
    pub has_data: bool,
}

/// Returns a list of what it has packed.
pub fn pack(packing: &Packing, out: &Path, registry: &Registry) -> Result<String> {
    let manifest = Manifest::read(packing.folder)?;
    ensure_inputs_are_unchanged(packing, &manifest, registry)?;
    let mut gathered = Gathered::default();
    let calls = packing.calls.iter().map(|call| gathered.add_call(call)).collect::<Result<_>>()?;
    packing.further_files.iter().try_for_each(|path| gathered.include(path))?;
    let texts = &gathered.texts;
    gathered.files.retain(|place, _| !texts.contains_key(place));
    inspect_files(&gathered)?;

    let stage = scratch::folder().context("no temporary folder could be made; check TMPDIR")?;
    let (stage, clean) = (stage.path(), gathered.privacy.cleaner());
    copy_run(packing.folder, &stage.join(ORIGINAL), &clean)?;
    optbench_reports::report(&stage.join(ORIGINAL))?;
    for (place, text) in &gathered.texts {
        files::write(&stage.join(place), clean(text).as_bytes())?;
    }
    if !gathered.requirements.is_empty() {
        let lines: String = gathered.requirements.iter().map(|own| format!("{own}\n")).collect();
        files::write(&stage.join(REQUIREMENTS), lines.as_bytes())?;
    }
    let describe_file = |(place, (source, role)): (&PathBuf, &(PathBuf, Role))| {
        Ok(PackedFile {
            path: place.clone(),
            sha256: sha256(source)?,
            bytes: fs::metadata(source)?.len(),
            is_data: *role == Role::Data,
            is_left_out: *role == Role::Data && !packing.has_data,
        })
    };
    let files = gathered.files.iter().map(describe_file).collect::<Result<_>>()?;
    let contents = Contents { format_version: FORMAT_VERSION, calls, files };
    files::write(
        &stage.join(CONTENTS),
        clean(&serde_json::to_string_pretty(&contents)?).as_bytes(),
    )?;
    let instructions = instructions(&Manifest::read(&stage.join(ORIGINAL))?, &contents, &gathered);
    files::write(&stage.join("README.md"), instructions.as_bytes())?;

    write_archive(out, stage, &contents, &gathered).with_context(|| {
        format!("{}: the file cannot be written; check --out and the free room", out.display())
    })?;
    Ok(listing(&contents, &gathered))
}

/// The calls must still describe the run, and all of it.
fn ensure_inputs_are_unchanged(
    packing: &Packing,
    run: &Manifest,
    registry: &Registry,
) -> Result<()> {
    let remedy = "restore it, or measure again";
    let (sources, mut described) = (Sources::read(packing.folder)?, Vec::new());
    for call in &packing.calls {
        if let Some(list) = &call.engine_list {
            let is_same = files::read_text(&list.path)? == list.text;
            ensure!(is_same, "{}: it has changed since the run; {remedy}", list.path.display());
        }
        let suite = call.suite(registry)?;
        let stores: Vec<_> =
            suite.datasets.iter().map(|own| own.data.open_file()).collect::<Result<_>>()?;
        let experiment = described.push_mut(describe(&suite, &stores).experiment);
        for engine in &mut experiment.engines {
            let digest = programs::digest(&engine.spec);
            ensure!(
                !digest.is_some_and(|digest| sources.has_another_program(&engine.name, &digest)),
                "the program of `{}` has changed since it was measured; restore it, or measure it again with --rerun",
                engine.name
            );
            // A suite that has moved with its folder is still the same.
            let recorded = run.experiment.engines.iter().find(|own| own.name == engine.name);
            let start = |spec: &str| spec.split("folder=").next().map(str::to_owned);
            if let Some(recorded) = recorded.filter(|own| start(&own.spec) == start(&engine.spec)) {
                engine.spec.clone_from(&recorded.spec);
            }
        }
        if let Err(cause) = run.experiment.merged_with(experiment) {
            bail!(
                "{}: it no longer describes the run, since {cause}; {remedy}",
                call.suite.path.display()
            );
        }
    }
    let names = |own: &optbench_reports::Experiment| -> Vec<String> {
        let datasets = own.datasets.iter().map(|data| format!("data set `{}`", data.name));
        let tasks = own.tasks.iter().map(|task| format!("query `{}`", task.name));
        datasets
            .chain(tasks)
            .chain(own.engines.iter().map(|own| format!("engine `{}`", own.name)))
            .collect()
    };
    let (recorded, covered) =
        (names(&run.experiment), described.iter().flat_map(names).collect::<Vec<_>>());
    if let Some(lost) = recorded.iter().find(|name| !covered.contains(name)) {
        bail!(
            "no suite has the run's {lost} any more; restore it, or name each suite with --suite"
        );
    }
    if let Some(new) = covered.iter().find(|name| !recorded.contains(name)) {
        bail!("the {new} has come since the run; remove it, or measure it with --extend");
    }
    Ok(())
}

/// The user's own files are never changed, so what is wrong with them can only be told.
fn inspect_files(gathered: &Gathered) -> Result<()> {
    for (source, _) in gathered.files.values().filter(|(_, role)| *role != Role::Data) {
        let name = source.display();
        let Ok(text) = files::read_text(source) else {
            eprintln!("warning: {name} is not text, and was not searched for paths or secrets");
            continue;
        };
        match gathered.privacy.lines_to_worry_about(&text) {
            [Some(line), _] => {
                bail!("{name}, line {line}: it holds a secret; read that from the environment")
            }
            _ if text.contains("PRIVATE KEY-----") => {
                bail!("{name}: it holds a private key; name it in no suite")
            }
            [_, Some(line)] => {
                eprintln!("warning: {name}, line {line}: it holds a path of this machine")
            }
            _ => {}
        }
    }
    Ok(())
}

fn instructions(run: &Manifest, contents: &Contents, gathered: &Gathered) -> String {
    let mut text = format!(
        "# A run of optbench\n\n`{ORIGINAL}/report.html` has its results. This repeats it, and shows what differs:\n\n```sh\n"
    );
    if !gathered.requirements.is_empty() {
        text += &format!(
            "python3 -m venv venv && . venv/bin/activate && pip install -r {REQUIREMENTS}\n"
        );
    }
    text += "optbench repeat .\n```\n\nIt runs the commands in the suites. `--dry-run` only shows them.\n";
    if gathered.privacy.has_secrets() {
        text += &format!("Where a suite says `{REMOVED}`, put in your own credentials.\n");
    }
    for file in contents.files.iter().filter(|file| file.is_left_out) {
        let name = file.path.display();
        text += &format!("\nPut the data at `{name}` first. Its SHA-256 is `{}`.\n", file.sha256);
    }
    text += "\n## Versions and machine\n\n";
    let sittings = run.sittings();
    let facts = sittings.iter().flat_map(|own| own.versions.iter().chain(&own.machine));
    text.extend(
        BTreeSet::from_iter(facts).iter().map(|(name, value)| format!("- {name}: {value}\n")),
    );
    text
}

fn write_archive(
    out: &Path,
    stage: &Path,
    contents: &Contents,
    gathered: &Gathered,
) -> io::Result<()> {
    let mut partial = PartialFile::create(out)?;
    let mut archive = tar::Builder::new(GzEncoder::new(partial.file(), Compression::default()));
    // It leaves out the user's name, and the files' times.
    archive.mode(tar::HeaderMode::Deterministic);
    archive.sparse(false);
    archive.append_dir_all(ROOT, stage)?;
    for file in contents.files.iter().filter(|file| !file.is_left_out) {
        let mut source = File::open(&gathered.files[&file.path].0)?;
        archive.append_file(Path::new(ROOT).join(&file.path), &mut source)?;
    }
    archive.into_inner()?.finish()?;
    partial.finish()
}

fn listing(contents: &Contents, gathered: &Gathered) -> String {
    const SHOWN_FILES: usize = 40;
    let mut lines = vec![format!("{ORIGINAL}/ with the samples and the report")];
    lines.extend(gathered.texts.keys().map(|place| place.display().to_string()));
    lines.extend(contents.files.iter().take(SHOWN_FILES).map(|file| {
        let note = if file.is_left_out { ", only its digest" } else { "" };
        format!("{} ({}{note})", file.path.display(), bytes(file.bytes))
    }));
    let more = contents.files.len().saturating_sub(SHOWN_FILES);
    lines.extend((more > 0).then(|| format!("{more} more files, which {CONTENTS} lists")));
    if !gathered.requirements.is_empty() {
        lines.push(format!(
            "{REQUIREMENTS} ({})",
            Vec::from_iter(gathered.requirements.clone()).join(", ")
        ));
    }
    lines.iter().map(|line| format!("  {line}\n")).collect()
}
