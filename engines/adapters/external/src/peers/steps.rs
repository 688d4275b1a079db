//! The steps that install a peer.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use optbench_api::{Error, Result};
use optbench_system::find_in_path;

use super::Peer;
use super::folders::{self, SOURCES, python};

/// Files are named within the repository's `peers` folder.
#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    /// A program in PATH, and the Debian package to install if it is missing.
    Program {
        name: &'static str,
        debian: &'static str,
    },
    Debian(&'static str),
    /// A package from PyPI, at the peer's version.
    Pip(&'static str),
    /// The crate in the folder with the peer's name, which builds `release/PROGRAM`.
    Cargo {
        program: &'static str,
    },
    /// A Bash script. It runs in the peer's own folder, where it `makes` a file last.
    Script {
        file: &'static str,
        makes: &'static str,
    },
}

impl Step {
    pub fn is_done(self, peer: &Peer) -> bool {
        match self {
            Self::Program { name, .. } => find_in_path(name).is_some(),
            Self::Debian(package) => debian_version(package).is_some(),
            Self::Pip(_) => folders::has_python_peer(peer.name),
            Self::Cargo { program } => peer.folder().join("release").join(program).exists(),
            Self::Script { makes, .. } => peer.folder().join(makes).exists(),
        }
    }

    /// Our own workers are built again each time, since they change with optbench.
    pub fn run(self, peer: &Peer) -> Result {
        match self {
            Self::Program { .. } | Self::Debian(_) if self.is_done(peer) => Ok(()),
            Self::Program { debian: package, .. } | Self::Debian(package) => apt_get(package),
            Self::Pip(package) => {
                pip(&format!("{package}=={}.*", peer.version))?;
                fs::write(folders::python_marker(peer.name), "").map_err(unwritable)
            }
            Self::Cargo { .. } => run(Command::new("cargo")
                .args(["build", "--quiet", "--release", "--locked", "--manifest-path"])
                .arg(unpack_sources()?.join(peer.name).join("Cargo.toml"))
                .arg("--target-dir")
                .arg(peer.folder())),
            Self::Script { file, .. } => {
                fs::create_dir_all(peer.folder()).map_err(unwritable)?;
                let script = unpack_sources()?.join(file);
                run(Command::new("bash").arg(script).current_dir(peer.folder()))
            }
        }
    }

    /// The version that the step has installed, if its package manager can tell.
    pub fn installed_version(self, peer: &Peer) -> Option<String> {
        match self {
            // The first in PATH is the one that runs, and need not be Debian's.
            Self::Program { name, debian } => own_version(name).or_else(|| debian_version(debian)),
            Self::Debian(package) => debian_version(package),
            Self::Pip(package) => {
                let script = "import importlib.metadata as m, sys; print(m.version(sys.argv[1]))";
                output(Command::new(python()).args(["-c", script, package]))
            }
            // The crate's lock file fixes the version.
            Self::Cargo { .. } => Some(peer.version.to_owned()),
            Self::Script { .. } => None,
        }
    }
}

fn apt_get(package: &str) -> Result {
    if find_in_path("apt-get").is_none() {
        return Err(Error::Failed(format!(
            "it needs the Debian package {package}; install its like"
        )));
    }
    let is_root = output(Command::new("id").arg("-u")).is_some_and(|user| user == "0");
    let as_root = |arguments: &[&str]| {
        let mut command = Command::new(if is_root { "env" } else { "sudo" });
        command.args(["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]).args(arguments);
        run(command.stdout(Stdio::null()))
    };
    as_root(&["update"])?;
    as_root(&["install", "--no-install-recommends", package])
}

fn pip(requirement: &str) -> Result {
    let pip = python().with_file_name("pip");
    if !pip.exists() {
        if output(Command::new("python3").args(["-c", "import ensurepip"])).is_none() {
            apt_get("python3-venv")?;
        }
        run(Command::new("python3").args(["-m", "venv"]).arg(folders::python_environment()))?;
    }
    run(Command::new(pip).args(["install", "--quiet", requirement]))
}

fn debian_version(package: &str) -> Option<String> {
    let fields = "--showformat=${db:Status-Status} ${Version}";
    let line = output(Command::new("dpkg-query").args(["--show", fields, package]))?;
    line.strip_prefix("installed ").map(str::to_owned)
}

/// Reads the version from a program whose help says, for example, "Version 7.2.16".
fn own_version(program: &str) -> Option<String> {
    let ended = Command::new(program).arg("-?").stdin(Stdio::null()).output().ok()?;
    let help = String::from_utf8_lossy(&[ended.stdout, ended.stderr].concat()).into_owned();
    Some(help.split_once("Version ")?.1.split_whitespace().next()?.to_owned())
}

fn unpack_sources() -> Result<PathBuf> {
    let folder = folders::root().join("sources");
    fs::create_dir_all(&folder).and_then(|()| SOURCES.extract(&folder)).map_err(unwritable)?;
    Ok(folder)
}

fn run(command: &mut Command) -> Result {
    let status = command.status();
    let program = command.get_program().display();
    match status {
        Ok(status) if status.success() => Ok(()),
        Ok(_) => Err(Error::Failed(format!("`{program}` failed, for the reason above"))),
        Err(cause) => {
            Err(Error::Failed(format!("`{program}` cannot be started: {cause}; install it")))
        }
    }
}

/// What a command prints, if it succeeds.
fn output(command: &mut Command) -> Option<String> {
    let ended = command.output().ok().filter(|ended| ended.status.success())?;
    Some(String::from_utf8_lossy(&ended.stdout).trim().to_owned())
}

fn unwritable(cause: std::io::Error) -> Error {
    let folder = folders::root();
    Error::Failed(format!("{}: {cause}; set OPTBENCH_PEERS to another folder", folder.display()))
}
