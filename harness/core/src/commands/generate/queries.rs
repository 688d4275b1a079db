//! `optbench generate queries`.

use std::path::{Path, PathBuf};

use anstream::eprintln;
use anyhow::{Result, anyhow};
use optbench_output::{Folder, Kind};
use optbench_workloads::{Shapes, Walks};

use crate::data::{Data, ToleranceOptions};
use crate::queries::{self, Draw, Material, Source};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  optbench generate queries --data data.ttl --count 20 --filters --out queries
  optbench generate queries --features --data data.ttl --out features
  optbench generate queries --templates watdiv-basic --data watdiv:10 --out instances")]
pub struct Options {
    /// RDF files, folders of them, a store file, or a generator such as lubm:13 (repeatable)
    #[arg(long, required = true)]
    data: Vec<PathBuf>,
    #[command(flatten)]
    tolerance: ToleranceOptions,
    /// About a hundred queries that each isolate one feature of SPARQL
    #[arg(long, conflicts_with_all = ["count", "seed", "filters", "templates"])]
    features: bool,
    /// Instances of the templates in a file, a folder or a built-in set
    #[arg(long, value_name = "NAME", conflicts_with = "filters")]
    templates: Option<PathBuf>,
    /// Basic graph patterns of this shape
    #[arg(long, value_parser = Shapes::NAMES, conflicts_with_all = ["features", "templates", "filters"])]
    shape: Option<String>,
    /// Their number of patterns, or a clique's number of nodes
    #[arg(long, value_name = "N", requires = "shape", default_value_t = Shapes::USUAL_SIZE)]
    size: usize,
    /// [default: 100, or 5 of each template]
    #[arg(long, value_name = "N")]
    count: Option<u32>,
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Give about half of the OPTIONAL and UNION queries a FILTER
    #[arg(long)]
    filters: bool,
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub fn generate(options: &Options) -> Result<()> {
    let Options { count, seed, filters, .. } = *options;
    let (sources, draw) = match &options.templates {
        Some(name) => {
            (queries::find(name, Path::new(""), &Default::default())?, Draw::new(count, seed)?)
        }
        None if options.features => (vec![Source::Features], Draw::FIRST),
        None if let Some(shape) = &options.shape => {
            let shapes = Shapes::new(shape, options.size, count.unwrap_or(100), seed);
            (vec![Source::Shapes(shapes.map_err(|cause| anyhow!(cause))?)], Draw::FIRST)
        }
        None => {
            let walks = Walks::new(count.unwrap_or(100), seed).with_filters(filters);
            (vec![Source::Walks(walks)], Draw::FIRST)
        }
    };
    let mut material = Material::new(Data::parse(&options.data, options.tolerance.get())?);
    let queries = sources.iter().map(|source| source.queries(&mut material, draw));
    let queries = queries.collect::<Result<Vec<_>>>()?.concat();
    queries::ensure_distinct_files(&queries)?;
    let files: Vec<_> =
        queries.iter().map(|query| (query.file_name("rq"), query.as_file().into())).collect();
    let templates = queries::files_among(options.templates.as_slice());
    Folder::open(&options.out, Kind::Query)?.reading(templates).write(&files)?;
    eprintln!("Wrote {} queries", queries.len());
    Ok(())
}
