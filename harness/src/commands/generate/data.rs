//! `optbench generate`.

use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anstream::eprintln;
use anyhow::{Result, anyhow, bail};
use optbench_store::{PartialFile, folder_of};
use optbench_workloads::Walks;
use optbench_workloads::lubm::Lubm;

use crate::data::{Data, ToleranceOptions};
use crate::{progress, queries};

#[derive(clap::Subcommand)]
pub enum Generator {
    /// The Lehigh University Benchmark, equal to the official generator's output
    #[command(after_help = "Example:\n  optbench generate lubm --universities 13 --out lubm.nt.gz")]
    Lubm {
        #[arg(long, value_name = "N")]
        universities: u64,
        #[arg(long, default_value_t = 0)]
        seed: u64,
        /// The number of the first university
        #[arg(long, default_value_t = 0)]
        start: u64,
        /// Draw degrees among this many universities, in place of the official 1,000
        #[arg(long, value_name = "N")]
        degrees: Option<u64>,
        /// Add the triples that follow from the ontology
        #[arg(long)]
        inferred: bool,
        /// Add the 50 predicates of the multi-query paper
        #[arg(long)]
        extended: bool,
        /// Add this range of universities to the folder `--out`, as Parquet for the SQL engines
        #[arg(long, conflicts_with = "extended")]
        parquet: bool,
        /// `-` is standard output. A name that ends in .gz is compressed
        #[arg(long, value_name = "FILE")]
        out: PathBuf,
    },
    /// Varied OPTIONAL and UNION queries with answers, for any data
    #[command(
        after_help = "Example:\n  optbench generate queries --data data.ttl --count 20 --filters --out queries"
    )]
    Queries {
        /// RDF files, folders of them, a store file, or lubm:N (repeatable)
        #[arg(long, required = true)]
        data: Vec<PathBuf>,
        #[command(flatten)]
        tolerance: ToleranceOptions,
        #[arg(long, default_value_t = 100, value_name = "N")]
        count: u32,
        #[arg(long, default_value_t = 0)]
        seed: u64,
        /// Give about half of them a FILTER
        #[arg(long)]
        filters: bool,
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
}

pub fn generate(generator: &Generator) -> Result<()> {
    match generator {
        Generator::Lubm {
            universities,
            seed,
            start,
            degrees,
            inferred,
            extended,
            parquet,
            out,
        } => {
            let lubm = Lubm::new(*universities, *seed, *start)?
                .with_degrees(*degrees)?
                .with_inference(*inferred)
                .with_extension(*extended);
            if !parquet {
                return write_lubm(lubm, out);
            }
            let loader = optbench_store::Loader::unlimited();
            lubm.feed(&loader, &|| ())?;
            Ok(optbench_sql::write_range(
                &loader.into_store()?,
                out,
                &format!("lubm-{start}+{universities}"),
            )?)
        }
        Generator::Queries { data, tolerance, count, seed, filters, out } => {
            let walks = Walks::new(*count, *seed).with_filters(*filters);
            for query in queries::generate(walks, &Data::parse(data, tolerance.get())?)? {
                let path = out.join(format!("{}.rq", query.name));
                write_whole(&path, |file| file.write_all(query.text.text.as_bytes()).map(|()| 0))
                    .map_err(|cause| {
                    anyhow!("{}: {cause}; check the folder and the free disk space", path.display())
                })?;
            }
            eprintln!("Wrote {count} queries");
            Ok(())
        }
    }
}

fn write_lubm(lubm: Lubm, out: &Path) -> Result<()> {
    let bar = progress::bar(lubm.universities().into()).with_message(format!("generating {lubm}"));
    let write = |output: &mut dyn Write| {
        lubm.write(output, &|| bar.inc(1)).and_then(|triples| output.flush().map(|()| triples))
    };
    let written = match &*out.extension().unwrap_or_default().to_string_lossy().to_lowercase() {
        _ if out == Path::new("-") => write(&mut io::stdout().lock()),
        "bz2" | "xz" | "zip" | "zst" => bail!(
            "{}: only gzip is written; end the name in .gz, or pipe `--out -` to a compressor",
            out.display()
        ),
        "gz" => write_whole(out, |file| {
            let mut encoder = flate2::write::GzEncoder::new(file, flate2::Compression::fast());
            write(&mut encoder).and_then(|triples| encoder.finish().map(|_| triples))
        }),
        _ => write_whole(out, write),
    };
    drop(bar);
    match written {
        Ok(triples) => eprintln!("Wrote {triples} triples"),
        Err(cause) if cause.kind() == ErrorKind::BrokenPipe => {}
        Err(cause) => {
            return Err(anyhow!(
                "{}: {cause}; check the folder and the free disk space",
                out.display()
            ));
        }
    }
    Ok(())
}

/// Writes a file under another name first, so that a part is never taken for the whole.
fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<u64>,
) -> io::Result<u64> {
    // A device, a pipe or a link is written through, and not replaced.
    if path.symlink_metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return write(&mut std::fs::File::create(path)?);
    }
    std::fs::create_dir_all(folder_of(path))?;
    let mut partial = PartialFile::create(path)?;
    let triples = write(partial.file())?;
    partial.finish()?;
    Ok(triples)
}
