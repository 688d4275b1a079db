//! Finds the files that a run's suites name, and gives each a place in the artefact.
//!
//! A suite's folder keeps its layout, so most paths stay as they are written. Whatever lies
//! outside of it goes into `outside/`, and the suite is told so.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};

use anstream::eprintln;
use anyhow::{Result, ensure};
use optbench_store::{Listing, Store, folder_of};

use super::PackedCall;
use super::privacy::{Privacy, is_local_path};
use crate::queries::is_query_file;
use crate::run::{Call, Text};
use crate::suite::Mentions;
use crate::{files, programs};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Engine,
    Queries,
    Data,
}

/// Each map is by the place in the artefact.
#[derive(Default)]
pub(super) struct Gathered {
    pub files: BTreeMap<PathBuf, (PathBuf, Role)>,
    /// The suites and lists of engines, with their new paths.
    pub texts: BTreeMap<PathBuf, String>,
    pub requirements: BTreeSet<String>,
    pub privacy: Privacy,
    /// The folders of those texts.
    homes: Vec<PathBuf>,
    outside: Vec<PathBuf>,
}

/// The folder of a suite, here and in the artefact, and how the suite's paths change.
struct Home {
    here: PathBuf,
    packed: PathBuf,
    renames: Vec<(String, String)>,
}

impl Gathered {
    pub fn add_call(&mut self, call: &Call) -> Result<PackedCall> {
        let mut mentions = Mentions::of_suite(&call.suite.path, &call.suite.text)?;
        let unused_data =
            if call.data.is_empty() { Vec::new() } else { std::mem::take(&mut mentions.data) };
        let mut home = self.home_of(&call.suite);
        unused_data.iter().for_each(|written| self.rename_if_local(&mut home, written));
        let mut data = Vec::new();
        for name in &call.data {
            let place = self.add(&mut home, &name.to_string_lossy(), Role::Data)?;
            data.push(place.unwrap_or_else(|| name.clone()));
        }
        let suite = self.add_text(home, &call.suite, &mentions)?;
        let mut engine_list = None;
        if let Some(list) = &call.engine_list {
            let (home, mentions) =
                (self.home_of(list), Mentions::of_engine_list(&list.path, &list.text)?);
            engine_list = Some(self.add_text(home, list, &mentions)?);
        }
        Ok(PackedCall { suite, engine_list, data, filter: call.filter.clone() })
    }

    /// A file or a folder that the user has asked for. It goes with the first suite.
    pub fn include(&mut self, path: &Path) -> Result<()> {
        let (here, path) = (self.homes[0].clone(), files::absolute(path)?);
        ensure!(path.exists(), "{}: no such file or folder; check --include", path.display());
        let home = Home { here, packed: packed_home(0), renames: Vec::new() };
        let place = home.packed.join(self.place_of(&home, &path));
        self.add_all(&path, &place, visible_files(&path)?, Role::Engine);
        Ok(())
    }

    fn home_of(&mut self, text: &Text) -> Home {
        let here = folder_of(&text.path).to_owned();
        self.privacy.hide_folder(&here);
        Home { packed: packed_home(number_of(&mut self.homes, &here)), here, renames: Vec::new() }
    }

    fn add_text(&mut self, mut home: Home, text: &Text, mentions: &Mentions) -> Result<PathBuf> {
        for (names, role) in [(&mentions.data, Role::Data), (&mentions.queries, Role::Queries)] {
            names.iter().try_for_each(|name| self.add(&mut home, name, role).map(drop))?;
        }
        self.privacy.hide_variables(&mentions.secret_variables);
        for words in &mentions.commands {
            self.privacy.hide_secrets_among(words);
            self.add_command(&mut home, words)?;
        }
        let changed = self.privacy.rename(&text.text, home.renames);
        // A suite that was edited between two calls has two texts.
        let stem = text.path.file_stem().unwrap_or_default().to_string_lossy();
        let names = (1..).map(|count| match count {
            1 => format!("{stem}.yaml"),
            _ => format!("{stem}-{count}.yaml"),
        });
        let mut places = names.map(|name| home.packed.join(name));
        let place = places.find(|own| self.texts.get(own).is_none_or(|known| *known == changed));
        let place = place.unwrap_or_default();
        self.texts.insert(place.clone(), changed);
        Ok(place)
    }

    fn add_command(&mut self, home: &mut Home, words: &[String]) -> Result<()> {
        // A word can also be a line for a shell, `--key=PATH`, or an engine's notation.
        let parts = words.iter().flat_map(|word| match home.here.join(word).exists() {
            true => vec![word.as_str()],
            false => word.split([' ', '=', ',', ';', '(', ')', '[', ']', '\'', '"']).collect(),
        });
        let mut interpreter = PathBuf::from("python3");
        for part in parts.filter(|part| !part.is_empty()).collect::<Vec<_>>() {
            let path = home.here.join(part);
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let python = programs::as_python(part, &home.here);
            let is_python = python.is_some();
            interpreter = python.unwrap_or(interpreter);
            if path.is_file() && programs::is_installed(&path) && (is_python || !is_inside(part)) {
                home.renames
                    .push((part.to_owned(), if is_python { "python3".into() } else { name }));
            } else if path.is_file() {
                self.add(home, part, Role::Engine)?;
                if name.ends_with(".py") {
                    self.add_imports(home, &interpreter, &files::absolute(&path)?);
                }
            } else {
                self.rename_if_local(home, part);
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
        self.add_all(folder_of(script), folder_of(&place), imports.modules, Role::Engine);
        self.requirements.extend(imports.packages);
    }

    /// For a path that is not packed, such as the folder of a server's database.
    fn rename_if_local(&mut self, home: &mut Home, written: &str) {
        if is_local_path(written) {
            let place = self.place_of(home, Path::new(written));
            home.renames.push((written.to_owned(), format!("./{}", place.display())));
        }
    }

    /// Returns its place. `None` if it names no file.
    fn add(&mut self, home: &mut Home, written: &str, role: Role) -> Result<Option<PathBuf>> {
        let path = home.here.join(written);
        if !path.exists() {
            return Ok(None);
        }
        let path = files::absolute(&path)?;
        let relative = if is_inside(written) { written.into() } else { self.place_of(home, &path) };
        if !is_inside(written) {
            home.renames.push((written.to_owned(), format!("./{}", relative.display())));
        }
        let own_files = match role {
            Role::Queries if path.is_dir() => {
                files::list(&path)?.into_iter().filter(|own| is_query_file(own)).collect()
            }
            Role::Data
                if !Store::is_store_file(&path)
                    && let Ok(listing) = Listing::of(&path) =>
            {
                listing.sources.iter().map(|source| source.path().to_owned()).collect()
            }
            _ => visible_files(&path)?,
        };
        let place: PathBuf = home.packed.join(relative).components().collect();
        self.add_all(&path, &place, own_files, role);
        Ok(Some(place))
    }

    /// `files` are `path` itself, or lie below it.
    fn add_all(&mut self, path: &Path, place: &Path, files: Vec<PathBuf>, role: Role) {
        for file in files {
            let Ok(below) = file.strip_prefix(path) else { continue };
            let place = place.components().chain(below.components()).collect();
            let known = &mut self.files.entry(place).or_insert((file, role)).1;
            *known = role.max(*known);
        }
    }

    /// Relative to the home. Files of one folder stay together, so that they find each other.
    fn place_of(&mut self, home: &Home, path: &Path) -> PathBuf {
        if let Ok(below) = path.strip_prefix(&home.here) {
            return below.to_owned();
        }
        self.privacy.hide_folder(folder_of(path));
        let number = 1 + number_of(&mut self.outside, folder_of(path));
        Path::new("outside").join(number.to_string()).join(path.file_name().unwrap_or_default())
    }
}

fn packed_home(number: usize) -> PathBuf {
    if number == 0 { "suite".into() } else { format!("suite-{}", number + 1).into() }
}

fn number_of(folders: &mut Vec<PathBuf>, folder: &Path) -> usize {
    folders.iter().position(|own| own == folder).unwrap_or_else(|| {
        folders.push(folder.to_owned());
        folders.len() - 1
    })
}

/// Whether a path stays below the folder that it starts from.
pub(super) fn is_inside(path: impl AsRef<Path>) -> bool {
    path.as_ref().components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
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
