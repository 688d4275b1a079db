//! The files that a `command` engine's program consists of.

use std::path::{Path, PathBuf};
use std::process::Command;

use optbench_api::Spec;
use optbench_store::folder_of;
use serde::Deserialize;
use xxhash_rust::xxh3::Xxh3;

#[derive(Deserialize)]
pub struct Imports {
    /// The script itself comes first.
    pub modules: Vec<PathBuf>,
    /// As lines of a `requirements.txt`.
    pub packages: Vec<String>,
}

/// Asks the engine's own interpreter, which needs Python 3.10 for it.
pub fn python_imports(interpreter: &Path, script: &Path) -> Option<Imports> {
    let mut command = Command::new(interpreter);
    command.args(["-c", include_str!("imports.py")]).arg(script);
    serde_json::from_slice(&command.output().ok()?.stdout).ok()
}

/// If this word of a command that runs in `folder` is Python, how to start it from anywhere.
pub fn as_python(word: &str, folder: &Path) -> Option<PathBuf> {
    let name = Path::new(word).file_name()?.to_str()?;
    let is_python = name.starts_with("python") && !name.ends_with(".py");
    is_python.then(|| if word.contains('/') { folder.join(word) } else { word.into() })
}

/// Whether it is one that another machine finds through PATH.
pub fn is_installed(program: &Path) -> bool {
    folder_of(program).ends_with("bin")
}

/// A hash of an engine's program or script, with the modules that it imports. Later arguments may be
/// files that it writes, and are left out. `None` for any other kind of engine.
pub fn digest(notation: &str) -> Option<String> {
    let spec = notation.parse::<Spec>().ok().filter(|spec| spec.name() == "command")?;
    let folder = PathBuf::from(Spec::unescape(spec.get("folder").unwrap_or(".")));
    let words = shlex::split(&Spec::unescape(spec.get("run")?))?;
    let mut files = words.iter().map(|word| folder.join(word)).filter(|path| path.is_file());
    let program = files.clone().find(|path| !is_installed(path)).or_else(|| files.next())?;

    let python = words.iter().find_map(|word| as_python(word, &folder));
    let imports = python.and_then(|python| python_imports(&python, &program));
    let mut hasher = Xxh3::new();
    for file in imports.map_or(vec![program], |imports| imports.modules) {
        hasher.update(&std::fs::read(file).ok()?);
    }
    Some(format!("{:032x}", hasher.digest128()))
}
