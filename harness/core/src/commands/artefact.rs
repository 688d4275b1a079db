//! `optbench pack` and `repeat`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use optbench_reports::bytes;
use optbench_runs::Manifest;

use super::{Engines, print};
use crate::artefact::{self, Packing, Unpacked};
use crate::run::{Call, Sources};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  optbench pack runs/mine --out artefact.tar.gz")]
pub struct PackOptions {
    /// A folder that `optbench run` wrote
    folder: PathBuf,
    /// The archive to write
    #[arg(long, value_name = "FILE", default_value = "artefact.tar.gz")]
    out: PathBuf,
    /// A further file or folder that an engine needs (repeatable)
    #[arg(long, value_name = "PATH")]
    include: Vec<PathBuf>,
    /// A file that an engine's command names, but that is not to be packed, such as a log (repeatable)
    #[arg(long, value_name = "PATH")]
    exclude: Vec<PathBuf>,
    /// A word or a file's name that looks like a secret, but is none (repeatable)
    #[arg(long, value_name = "WORD", allow_hyphen_values = true)]
    public: Vec<String>,
    /// Pack only the digests of the data files, and nothing that quotes them
    #[arg(long)]
    without_data: bool,
    /// The run's suite, if it has moved or the run does not know it (repeatable)
    #[arg(long = "suite", value_name = "FILE")]
    suites: Vec<PathBuf>,
}

pub fn pack(options: &PackOptions, engines: &Engines) -> Result<()> {
    let folder = &options.folder;
    ensure!(
        Manifest::read(folder)?.combines.is_empty(),
        "{}: it combines other runs; pack each of those",
        folder.display()
    );
    let call = |suite: &PathBuf| {
        Call::read(suite, engines.list.as_deref(), &[], Default::default())?.with_absolute_paths()
    };
    let calls = match &options.suites[..] {
        [] => Sources::read(folder)?.calls,
        suites => suites.iter().map(call).collect::<Result<_>>()?,
    };
    ensure!(
        !calls.is_empty(),
        "{}: the run does not know its suite; name it with --suite",
        folder.display()
    );
    let packing = Packing {
        folder,
        calls,
        included: &options.include,
        excluded: &options.exclude,
        public_words: &options.public,
        has_data: !options.without_data,
    };
    let listing = artefact::pack(&packing, &options.out, engines.registry)?;
    let (out, size) = (options.out.display(), bytes(options.out.metadata()?.len()));
    print(&format!("Packed {out} ({size}):\n{listing}Repeat it with `optbench repeat {out}`.\n"))
}

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  optbench repeat artefact.tar.gz\n  optbench repeat artefact --trust"
)]
pub struct RepeatOptions {
    /// What `optbench pack` wrote, or the folder that it was unpacked into
    artefact: PathBuf,
    /// The folder to unpack it into [default: the archive's name]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Let it run its commands, reach its endpoints and read the variables that it names
    #[arg(long)]
    trust: bool,
    /// Only unpack it, and list those
    #[arg(long)]
    dry_run: bool,
}

/// Returns whether all results are the same but for their times.
pub fn repeat(options: &RepeatOptions, engines: &Engines) -> Result<bool> {
    let mut folder = options.artefact.as_path();
    if folder.is_dir() {
        ensure!(
            options.out.is_none(),
            "{}: it is unpacked already; leave out --out",
            folder.display()
        );
    } else {
        let name = Path::new(folder.file_prefix().unwrap_or_default());
        folder = options.out.as_deref().unwrap_or(name);
        artefact::unpack(&options.artefact, folder)?;
        print(&format!("Unpacked into {}.\n", folder.display()))?;
    }
    let unpacked = Unpacked::open(folder, engines.registry)?;
    print(&unpacked.outline())?;
    let flag = if unpacked.needs_trust() { " --trust" } else { "" };
    let command = format!("`optbench repeat {}{flag}`", folder.display());
    if options.dry_run {
        return print(&format!("Go on with {command}.\n")).map(|()| true);
    }
    ensure!(
        options.trust || !unpacked.needs_trust(),
        "nothing was run, since the artefact acts with your rights; read the list above and the \
         programs that it names, and then go on with {command}"
    );
    let (differences, is_the_same) = unpacked.repeat(engines.registry)?;
    print(&format!("\n{differences}")).map(|()| is_the_same)
}
