//! Finds the files that a run's suites name, and gives each a place in the artefact.
//!
//! A suite's folder keeps its layout, so most paths stay as they are written. Whatever lies
//! outside of it goes into `outside/`, and the suite is told so.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anstream::eprintln;
use anyhow::{Result, bail, ensure};
use optbench_api::{OptionKind, Registry};
use optbench_output::{folder_of, is_inside};
use optbench_store::{Listing, Store};
use serde_json::Value;

use super::PackedCall;
use super::renames::Renames;
use crate::downloads::Download;
use crate::files;
use crate::local_paths::is_local_path;
use crate::programs::{self, command};
use crate::queries::is_query_file;
use crate::run::{Call, Text};
use crate::suite::{GivenOption, NamedEngine, Parsed, Suite};

/// Why a file is packed. One that has several reasons takes the last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    /// A command names it, but it is no program. It may hold settings, or be one that the command writes.
    Argument,
    Program,
    /// The user has asked for it, or an option that takes a file names it.
    Input,
    Queries,
    Data,
}

/// What goes into an artefact. The keys of each map are paths in the artefact.
#[derive(Default)]
pub(super) struct Gathered {
    pub files: BTreeMap<PathBuf, (PathBuf, Role)>,
    /// The suites and lists of engines, as they were parsed, with their new paths.
    pub suites: BTreeMap<PathBuf, Value>,
    /// The folders that a command names. Their contents are not packed.
    pub empty_folders: BTreeSet<PathBuf>,
    pub requirements: BTreeSet<String>,
    /// The artefact names its downloads, and does not hold them.
    pub downloads: Vec<Download>,
    pub renames: Renames,
    /// The files that the suites were read from.
    suite_files: Vec<PathBuf>,
    /// The files that the suites' data sets are read from.
    data_files: Vec<PathBuf>,
    homes: Vec<PathBuf>,
    outside: Vec<PathBuf>,
    excluded: Vec<PathBuf>,
}

/// The folder of a suite, here and in the artefact, and how the suite's paths change.
struct Home {
    here: PathBuf,
    packed: PathBuf,
    renames: BTreeMap<String, String>,
}

impl Gathered {
    pub fn excluding(paths: &[PathBuf]) -> Result<Self> {
        let excluded = paths.iter().map(|path| files::absolute(path)).collect::<Result<_>>()?;
        Ok(Self { excluded, ..Self::default() })
    }

    pub fn add_call(
        &mut self,
        call: &Call,
        suite: &Suite,
        registry: &Registry,
    ) -> Result<PackedCall> {
        let mut parsed = Parsed::suite(&call.suite.path, &call.suite.text)?;
        let mut home = self.home_of(&call.suite);
        let (here, mut data) = (home.here.clone(), Vec::new());
        if !call.data.is_empty() {
            parsed.drop_own_data();
        }
        parsed.state_recorded_digests();
        self.downloads.extend(parsed.data_downloads.iter().chain(&parsed.query_downloads).cloned());
        let data_files = suite.datasets.iter().flat_map(|dataset| dataset.data.files());
        self.data_files.extend(data_files.filter_map(|file| files::absolute(file).ok()));
        for name in &call.data {
            let place = self.add(&mut home, &here, &name.to_string_lossy(), Role::Data)?;
            data.push(place.unwrap_or_else(|| name.clone()));
        }
        let (mut options, mut engine_list) = (options_of(&suite.engines), None);
        if let Some(list) = &call.engine_list {
            let (parsed, engines) =
                Parsed::used_entries(&list.path, &list.text, &suite.engines, registry)?;
            let (home, listed) = (self.home_of(list), options_of(&engines));
            if home.here != here {
                options.retain(|option| {
                    listed.iter().all(|other| resolved(&other.path()) != resolved(&option.path()))
                });
            }
            engine_list = Some(self.add_suite(home, list, parsed, &listed)?);
        }
        let suite = self.add_suite(home, &call.suite, parsed, &options)?;
        Ok(PackedCall {
            suite,
            engine_list,
            data,
            filter: call.filter.clone(),
            tolerance: call.tolerance,
        })
    }

    /// A file or a folder that the user has asked for. It goes with the first suite.
    pub fn include(&mut self, path: &Path) -> Result<()> {
        let (here, path) = (self.homes[0].clone(), files::absolute(path)?);
        ensure!(path.exists(), "{}: no such file or folder; check --include", path.display());
        let home = Home { here, packed: packed_home(0), renames: BTreeMap::new() };
        let place = home.packed.join(self.place_of(&home, &path));
        self.add_all(&path, &place, visible_files(&path)?, Role::Input);
        Ok(())
    }

    /// A suite is packed only as it was parsed, even if it lies in a folder that is included.
    pub fn drop_files_of_suites(&mut self) {
        self.files.retain(|place, (source, _)| {
            !self.suites.contains_key(place) && !self.suite_files.contains(source)
        });
    }

    /// Guards an artefact without data, since any file that a command reads or writes may quote the
    /// data.
    pub fn ensure_only_data_files_hold_data(&mut self) -> Result<()> {
        for (source, role) in self.files.values_mut() {
            if Store::is_store_file(source) || Listing::of(source).is_ok() {
                *role = Role::Data;
            } else if *role == Role::Argument {
                bail!(
                    "{}: an engine's command names it, and it may hold terms of the data; \
                     pack it with --include, or leave it out with --exclude",
                    source.display()
                );
            }
        }
        Ok(())
    }

    fn home_of(&mut self, text: &Text) -> Home {
        let here = folder_of(&text.path).to_owned();
        self.renames.hide_folder(&here);
        self.suite_files.push(text.path.clone());
        Home {
            packed: packed_home(number_of(&mut self.homes, &here)),
            here,
            renames: BTreeMap::new(),
        }
    }

    fn add_suite(
        &mut self,
        mut home: Home,
        text: &Text,
        mut parsed: Parsed,
        options: &[GivenOption],
    ) -> Result<PathBuf> {
        let here = home.here.clone();
        for (names, role) in [(&parsed.data, Role::Data), (&parsed.queries, Role::Queries)] {
            names.iter().try_for_each(|name| self.add(&mut home, &here, name, role).map(drop))?;
        }
        for option @ GivenOption { kind, text, folder, .. } in options {
            match kind {
                OptionKind::File => drop(self.add(&mut home, folder, text, Role::Input)?),
                OptionKind::Folder if !is_inside(text) && option.path() != here => {
                    self.rename(&mut home, &here, text, &resolved(&option.path()));
                }
                OptionKind::Command => {
                    for (words, folder) in command::with_folders(text, &resolved(folder)) {
                        self.add_command(&mut home, &folder, &words)?;
                    }
                }
                _ => {}
            }
        }
        self.renames.apply_to_suite(&mut parsed.value, home.renames);
        // A suite that was edited between two calls has two texts.
        let stem = text.path.file_stem().unwrap_or_default().to_string_lossy();
        let names = (1..).map(|count| match count {
            1 => format!("{stem}.yaml"),
            _ => format!("{stem}-{count}.yaml"),
        });
        let mut places = names.map(|name| home.packed.join(name));
        let place =
            places.find(|place| self.suites.get(place).is_none_or(|known| *known == parsed.value));
        let place = place.unwrap_or_default();
        self.suites.insert(place.clone(), parsed.value);
        Ok(place)
    }

    /// The command runs in `folder`.
    fn add_command(&mut self, home: &mut Home, folder: &Path, words: &[String]) -> Result<()> {
        let python = words.iter().find_map(|word| command::as_python(word, folder));
        for (index, word) in words.iter().enumerate() {
            let module = command::python_module(words, index, folder);
            for written in command::paths_in(module.as_deref().unwrap_or(word), folder) {
                let path = folder.join(written);
                let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
                let is_python = command::as_python(written, folder).is_some();
                if !path.is_file() {
                    // Such as the folder of a server's database, which is not packed.
                    if is_local_path(written) {
                        self.rename(home, folder, written, &path);
                    } else if path.is_dir() && is_inside(written) {
                        let place = home.packed.join(self.place_of(home, folder)).join(written);
                        self.empty_folders.insert(place);
                    }
                } else if command::is_installed(&path) && (is_python || !is_inside(written)) {
                    home.renames.insert(
                        written.to_owned(),
                        if is_python { "python3".into() } else { name },
                    );
                } else if command::is_program(&path) {
                    let is_new =
                        self.files.values().all(|(known, _)| resolved(known) != resolved(&path));
                    self.add(home, folder, written, Role::Program)?;
                    let is_excluded = self.excluded.contains(&files::absolute(&path)?);
                    for (words, folder) in command::of_shell_script(&path, folder)
                        .iter()
                        .filter(|_| is_new && !is_excluded)
                    {
                        self.add_command(home, folder, words)?;
                    }
                    if name.ends_with(".py") {
                        let interpreter = python.as_deref().unwrap_or(Path::new("python3"));
                        self.add_imports(home, interpreter, &files::absolute(&path)?);
                    }
                } else {
                    self.add(home, folder, written, Role::Argument)?;
                }
            }
        }
        Ok(())
    }

    fn add_imports(&mut self, home: &Home, interpreter: &Path, script: &Path) {
        let Some(imports) = programs::python_imports(interpreter, script) else {
            return eprintln!(
                "warning: the imports of {} are unknown; name its modules with --include",
                script.display()
            );
        };
        let place = home.packed.join(self.place_of(home, script));
        self.add_all(folder_of(script), folder_of(&place), imports.modules, Role::Program);
        self.requirements.extend(imports.packages);
    }

    /// Has the suite name the place of `path` instead of `written`, which starts from `folder`.
    fn rename(&mut self, home: &mut Home, folder: &Path, written: &str, path: &Path) -> PathBuf {
        let (place, depth) =
            (self.place_of(home, path), self.place_of(home, folder).iter().count());
        let start = if depth == 0 { "./".to_owned() } else { "../".repeat(depth) };
        home.renames.insert(written.to_owned(), format!("{start}{}", place.display()));
        place
    }

    /// `written` starts from `folder`. Returns its place, or `None` if it names no file.
    fn add(
        &mut self,
        home: &mut Home,
        folder: &Path,
        written: &str,
        role: Role,
    ) -> Result<Option<PathBuf>> {
        let path = folder.join(written);
        if !path.exists() {
            return Ok(None);
        }
        let path = files::absolute(&path)?;
        let relative = match is_inside(written) {
            true => self.place_of(home, folder).join(written),
            false => self.rename(home, folder, written, &path),
        };
        let own_files = match role {
            Role::Queries if path.is_dir() => {
                files::list(&path)?.into_iter().filter(|entry| is_query_file(entry)).collect()
            }
            Role::Data if path.is_dir() && !self.data_files.contains(&path) => {
                let is_read = |file: &PathBuf| {
                    files::absolute(file).is_ok_and(|absolute| self.data_files.contains(&absolute))
                };
                let folder = resolved(&path);
                let below = self
                    .data_files
                    .iter()
                    .filter_map(|entry| Some(path.join(entry.strip_prefix(&folder).ok()?)));
                visible_files(&path)?.into_iter().filter(is_read).chain(below).collect()
            }
            _ => visible_files(&path)?,
        };
        let place: PathBuf = home.packed.join(relative).components().collect();
        self.add_all(&path, &place, own_files, role);
        Ok(Some(place))
    }

    /// `files` are `path` itself, or lie below it.
    fn add_all(&mut self, path: &Path, place: &Path, files: Vec<PathBuf>, role: Role) {
        let is_excluded = |file: &PathBuf| {
            role < Role::Queries && self.excluded.iter().any(|excluded| file.starts_with(excluded))
        };
        for file in files.into_iter().filter(|file| !is_excluded(file)) {
            let Ok(below) = file.strip_prefix(path) else { continue };
            let place = place.components().chain(below.components()).collect();
            let known = &mut self.files.entry(place).or_insert((file, role)).1;
            *known = role.max(*known);
        }
    }

    /// Returns the file's place relative to the home. Files of one folder stay together, so that
    /// they find each other.
    fn place_of(&mut self, home: &Home, path: &Path) -> PathBuf {
        if let Ok(below) = path.strip_prefix(&home.here) {
            return below.to_owned();
        }
        self.renames.hide_folder(folder_of(path));
        let number = 1 + number_of(&mut self.outside, folder_of(path));
        Path::new("outside").join(number.to_string()).join(path.file_name().unwrap_or_default())
    }
}

fn packed_home(number: usize) -> PathBuf {
    if number == 0 { "suite".into() } else { format!("suite-{}", number + 1).into() }
}

fn number_of(folders: &mut Vec<PathBuf>, folder: &Path) -> usize {
    folders.iter().position(|known| known == folder).unwrap_or_else(|| {
        folders.push(folder.to_owned());
        folders.len() - 1
    })
}

fn options_of(engines: &[NamedEngine]) -> Vec<GivenOption> {
    engines.iter().flat_map(NamedEngine::given_options).collect()
}

/// Resolves links and `..`, if the path exists.
fn resolved(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// A file, or those below a folder. Links to folders are not followed, since they can form a circle.
fn visible_files(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(path.is_file().then(|| path.to_owned()).into_iter().collect());
    }
    let mut all = Vec::new();
    for entry in files::list(path)? {
        let name = entry.file_name().unwrap_or_default().to_string_lossy();
        if !(name.starts_with('.') || name == "__pycache__" || entry.is_symlink() && entry.is_dir())
        {
            all.extend(visible_files(&entry)?);
        }
    }
    Ok(all)
}
