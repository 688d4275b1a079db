//! Writes the archive.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use flate2::Compression;
use flate2::write::GzEncoder;
use optbench_api::Registry;
use optbench_output::{Folder, Kind, folder_of};
use optbench_reports::bytes;
use optbench_runs::{Manifest, Run};

use super::gather::{Gathered, Role};
use super::reach::Reach;
use super::renames::change_texts;
use super::secrets::Secrets;
use super::unchanged::ensure_inputs_are_unchanged;
use super::{
    CONTENTS, Contents, FORMAT_VERSION, ORIGINAL, PackedFile, REQUIREMENTS, ROOT, original,
};
use crate::files::sha256;
use crate::run::Call;
use crate::scratch;

pub struct Packing<'a> {
    pub folder: &'a Path,
    pub calls: Vec<Call>,
    pub included: &'a [PathBuf],
    pub excluded: &'a [PathBuf],
    /// Words and names of files that only look like secrets.
    pub public_words: &'a [String],
    pub has_data: bool,
}

/// Returns a list of what it has packed.
pub fn pack(packing: &Packing, out: &Path, registry: &Registry) -> Result<String> {
    let calls = packing.calls.iter().map(|call| Ok((call, call.suite(registry)?)));
    let calls: Vec<_> = calls.collect::<Result<_>>()?;
    ensure_inputs_are_unchanged(packing.folder, &calls)?;
    let mut gathered = Gathered::excluding(packing.excluded)?;
    let packed_calls = calls.iter().map(|(call, suite)| gathered.add_call(call, suite, registry));
    let packed_calls = packed_calls.collect::<Result<_>>()?;
    packing.included.iter().try_for_each(|path| gathered.include(path))?;
    gathered.drop_files_of_suites();
    if !packing.has_data {
        gathered.ensure_only_data_files_hold_data()?;
    }

    let engines = || calls.iter().flat_map(|(_, suite)| suite.engines_and_witnesses());
    let mut secrets = Secrets::new(engines(), packing.public_words);
    for (call, suite) in &calls {
        suite.engines.iter().for_each(|engine| secrets.inspect_engine(&call.suite.path, engine));
    }
    for (source, role) in gathered.files.values().filter(|(_, role)| *role != Role::Data) {
        secrets.inspect_file(source, *role)?;
    }
    gathered.downloads.iter().for_each(|download| secrets.inspect_download(download));
    // The suites and the run repeat what the engines' entries hold, so those are told first.
    secrets.ensure_none()?;

    let stage = scratch::folder()?;
    let (stage, clean) = (stage.path(), gathered.renames.cleaner());
    let mut publish = |place: &str, text: &str| {
        secrets.inspect_part(place, text);
        clean(text)
    };
    let mut texts = Vec::new();
    for (place, suite) in &gathered.suites {
        let (name, mut suite) = (place.display().to_string(), suite.clone());
        change_texts(&mut suite, &mut |text| publish(&name, text));
        texts.push((place.clone(), serde_saphyr::to_string(&suite)?));
    }
    let outsiders: Vec<&str> =
        engines().filter(|engine| engine.leaves_optbench()).map(|engine| &*engine.name).collect();
    let run = original::for_others(
        Run::read(packing.folder)?,
        packing.has_data,
        &outsiders,
        &mut publish,
    )?;
    let describe_file = |(place, (source, role)): (&PathBuf, &(PathBuf, Role))| {
        Ok(PackedFile {
            path: place.clone(),
            sha256: sha256(source)?,
            bytes: fs::metadata(source)?.len(),
            is_data: *role == Role::Data,
            is_left_out: *role == Role::Data && !packing.has_data,
        })
    };
    let entries = engines().flat_map(|engine| engine.entries());
    let contents = Contents {
        format_version: FORMAT_VERSION,
        calls: packed_calls,
        files: gathered.files.iter().map(describe_file).collect::<Result<_>>()?,
        added_engines: entries
            .filter(|entry| !crate::is_stock(entry))
            .map(|entry| entry.name.to_owned())
            .collect(),
    };
    let mut json = serde_json::to_value(&contents)?;
    change_texts(&mut json, &mut |text| publish(CONTENTS, text));
    secrets.ensure_none()?;

    let reach = Reach::of(engines(), Path::new("/"));
    texts.push((CONTENTS.into(), serde_json::to_string_pretty(&json)?));
    texts.push(("README.md".into(), instructions(&run.manifest, &contents, &gathered, &reach)));
    if !gathered.requirements.is_empty() {
        let lines =
            gathered.requirements.iter().map(|requirement| format!("{requirement}\n")).collect();
        texts.push((REQUIREMENTS.into(), lines));
    }
    for (place, text) in texts {
        let path = stage.join(place);
        fs::create_dir_all(folder_of(&path))
            .and_then(|()| fs::write(&path, text))
            .context("the temporary folder is full; check TMPDIR")?;
    }
    gathered.empty_folders.iter().try_for_each(|place| fs::create_dir_all(stage.join(place)))?;
    run.write(&stage.join(ORIGINAL))?;
    optbench_reports::report(&stage.join(ORIGINAL))?;

    let (folder, name) = Folder::of_file(out, Kind::Artefact)?;
    let mut folder = folder.reading(gathered.files.values().map(|(source, _)| source));
    let mut archive = folder.create(&name)?;
    write_archive(archive.file(), stage, &contents, &gathered).with_context(|| {
        format!("{}: the file cannot be written; check --out and the free room", out.display())
    })?;
    folder.finish(archive)?;
    let notes = [clean(&reach.to_string()), note_on_added_engines(&contents)];
    Ok(listing(&contents, &gathered) + &notes.concat())
}

fn note_on_added_engines(contents: &Contents) -> String {
    let note = |name| {
        format!(
            "The engine `{name}` is not in the stock build of optbench, and not in the artefact. \
             Repeating the run needs a build that has it.\n"
        )
    };
    contents.added_engines.iter().map(note).collect()
}

fn instructions(run: &Manifest, contents: &Contents, gathered: &Gathered, reach: &Reach) -> String {
    let mut text = format!(
        "# A run of optbench\n\n`{ORIGINAL}/report.html` has its results. This repeats it, and shows what differs:\n\n```sh\n"
    );
    if !gathered.requirements.is_empty() {
        text += &format!(
            "python3 -m venv venv && . venv/bin/activate && pip install -r {REQUIREMENTS}\n"
        );
    }
    if !gathered.downloads.is_empty() {
        text.extend(contents.calls.iter().map(|call| {
            format!(
                "optbench fetch {}\n",
                shlex::try_quote(&call.suite.to_string_lossy()).unwrap_or_default()
            )
        }));
    }
    text += "optbench repeat .\n```\n\n";
    if reach.needs_trust() {
        text += "That only lists the commands, addresses and variables that its engines use. Read them, and add `--trust`.\n";
    }
    text += &note_on_added_engines(contents);
    for file in contents.files.iter().filter(|file| file.is_left_out) {
        let name = file.path.display();
        text += &format!("\nPut the data at `{name}` first. Its SHA-256 is `{}`.\n", file.sha256);
    }
    text += "\n## Versions and machine\n\n";
    let sittings = run.sittings();
    let facts = sittings.iter().flat_map(|sitting| sitting.versions.iter().chain(&sitting.machine));
    text.extend(
        BTreeSet::from_iter(facts).iter().map(|(name, value)| format!("- {name}: {value}\n")),
    );
    text
}

fn write_archive(
    out: &mut File,
    stage: &Path,
    contents: &Contents,
    gathered: &Gathered,
) -> io::Result<()> {
    let mut archive = tar::Builder::new(GzEncoder::new(out, Compression::default()));
    // It leaves out the user's name, and the files' times.
    archive.mode(tar::HeaderMode::Deterministic);
    archive.sparse(false);
    archive.append_dir_all(ROOT, stage)?;
    for file in contents.files.iter().filter(|file| !file.is_left_out) {
        let mut source = File::open(&gathered.files[&file.path].0)?;
        archive.append_file(Path::new(ROOT).join(&file.path), &mut source)?;
    }
    archive.into_inner()?.finish().map(drop)
}

fn listing(contents: &Contents, gathered: &Gathered) -> String {
    const SHOWN_FILES: usize = 40;
    let mut lines = vec![format!("{ORIGINAL}/ with the samples and the report")];
    lines.extend(gathered.suites.keys().map(|place| place.display().to_string()));
    lines.extend(contents.files.iter().take(SHOWN_FILES).map(|file| {
        let note = if file.is_left_out { ", only its digest" } else { "" };
        format!("{} ({}{note})", file.path.display(), bytes(file.bytes))
    }));
    lines.extend(
        (!gathered.downloads.is_empty()).then(|| {
            format!("the addresses and digests of {} downloads", gathered.downloads.len())
        }),
    );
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
