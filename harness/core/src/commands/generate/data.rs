//! `optbench generate` with a subcommand for each data generator.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anstream::eprintln;
use anyhow::{Result, anyhow, bail, ensure};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use optbench_output::{Folder, Kind};
use optbench_store::Loader;
use optbench_workloads::{Generator, Parameter, ParameterKind};

use crate::progress;

pub struct Options {
    generator: &'static Generator,
    /// A value for each of the generator's parameters.
    values: Vec<String>,
    target: Target,
}

#[derive(Args)]
struct Target {
    /// Write only the K-th of N ranges, which together hold the whole
    #[arg(long, value_name = "K/N", value_parser = parse_range)]
    range: Option<[u32; 2]>,
    /// Add the data to the folder `--out` as a range, in Parquet for the SQL engines
    #[arg(long)]
    parquet: bool,
    /// `-` is standard output. A name that ends in .gz is compressed
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

fn parse_range(text: &str) -> Result<[u32; 2], &'static str> {
    let numbers = text.split_once('/').and_then(|(k, n)| Some([k.parse().ok()?, n.parse().ok()?]));
    numbers.filter(|&[k, n]| (1..=n).contains(&k)).ok_or("write it as 2/4, and count from 1")
}

fn flag(parameter: &Parameter) -> Arg {
    let flag =
        Arg::new(parameter.name).long(parameter.name.replace('_', "-")).help(parameter.about);
    let number = || flag.clone().value_name("N").allow_negative_numbers(true);
    match parameter.kind {
        ParameterKind::Switch => flag.action(ArgAction::SetTrue),
        ParameterKind::Number { default } => number().default_value(default.to_string()),
        _ => number().required(true),
    }
}

impl clap::Subcommand for Options {
    fn augment_subcommands(command: Command) -> Command {
        command.subcommands(Generator::all().iter().map(
            |Generator { name, about, parameters, .. }| {
                let size = parameters[0].name;
                Target::augment_args(Command::new(name).args(parameters.iter().map(flag)))
                    .about(about)
                    .after_help(format!(
                        "Example:\n  optbench generate {name} --{size} 10 --out {name}.nt.gz"
                    ))
            },
        ))
    }

    fn augment_subcommands_for_update(command: Command) -> Command {
        Self::augment_subcommands(command)
    }

    fn has_subcommand(name: &str) -> bool {
        Generator::named(name).is_some()
    }
}

impl FromArgMatches for Options {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let (generator, matches) = (matches.subcommand())
            .and_then(|(name, matches)| Some((Generator::named(name)?, matches)))
            .ok_or_else(|| clap::Error::new(clap::error::ErrorKind::MissingSubcommand))?;
        let value = |parameter: &Parameter| match parameter.kind {
            ParameterKind::Switch => matches.get_flag(parameter.name).to_string(),
            _ => matches.get_one::<String>(parameter.name).cloned().unwrap_or_default(),
        };
        let values = generator.parameters.iter().map(value).collect();
        Ok(Self { generator, values, target: Target::from_arg_matches(matches)? })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|options| *self = options)
    }
}

pub fn generate(Options { generator, values, target }: &Options) -> Result<()> {
    let options = generator
        .parameters
        .iter()
        .zip(values)
        .map(|(parameter, value)| (parameter.name, &**value));
    let generated = generator.with(&values[0], options.skip(1)).map_err(|cause| anyhow!(cause))?;
    let (mut parts, mut name) = (generated.parts(), generated.extent());
    if let Some([number, ranges]) = target.range {
        parts = parts.range(number - 1, ranges);
        name += &format!(".{number}-of-{ranges}");
    }
    let bar = progress::bar(parts.count()).with_message(format!("generating {generated}"));
    if target.parquet {
        let loader = Loader::unlimited();
        parts.feed(&loader, &|| bar.inc(1))?;
        return Ok(optbench_sql::write_range(&loader.into_store()?, &target.out, &name)?);
    }
    let out = &target.out;
    let write = |output: &mut dyn Write| {
        parts.write(output, &|| bar.inc(1)).and_then(|triples| output.flush().map(|()| triples))
    };
    let extension = out.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let write = |output: &mut dyn Write| match &*extension {
        "gz" => {
            let mut encoder = flate2::write::GzEncoder::new(output, flate2::Compression::fast());
            write(&mut encoder).and_then(|triples| encoder.finish().map(|_| triples))
        }
        _ => write(output),
    };
    ensure!(
        !["bz2", "xz", "zip", "zst"].contains(&&*extension),
        "{}: only gzip is written; end the name in .gz, or pipe `--out -` to a compressor",
        out.display()
    );
    let written = if out == Path::new("-") {
        write(&mut io::stdout().lock())
    } else if out.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        // A device or a pipe is written through.
        File::options().write(true).open(out).and_then(|mut device| write(&mut device))
    } else {
        let (mut folder, name) = Folder::of_file(out, Kind::Data)?;
        let mut output = folder.create(&name)?;
        let written = write(output.file());
        written.is_ok().then(|| folder.finish(output)).transpose()?;
        written
    };
    drop(bar);
    match written {
        Ok(triples) => eprintln!("Wrote {triples} triples"),
        Err(cause) if cause.kind() == ErrorKind::BrokenPipe => {}
        Err(cause) => bail!("{}: {cause}; check the folder and the free disk space", out.display()),
    }
    Ok(())
}
