//! `optbench query`, and the options that it shares with `explain`.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anstream::eprintln;
use anyhow::{Context as _, Result, ensure};
use optbench_api::{Context, Dataset, Engine, Error, Query, Sink};
use optbench_output::{Folder, Kind, Output};
use optbench_store::Source;

use super::{EngineOptions, Engines};
use crate::data::{Data, ToleranceOptions};
use crate::formats::{AnswerWriter, Format};
use crate::memory;
use crate::queries::{self, Draw, Material, NamedQuery, doubts};
use crate::suite::parse_size;

#[derive(clap::Args)]
pub struct Job {
    #[command(flatten)]
    engine: EngineOptions,
    /// RDF files, folders of them, a store file, or a generator such as lubm:13 (repeatable)
    #[arg(long, required = true)]
    data: Vec<PathBuf>,
    #[command(flatten)]
    tolerance: ToleranceOptions,
    /// Spill to disk, or else stop, beyond this much memory [default: three quarters of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<u64>,
    /// Query files, folders of them, built-in sets, SET/QUERY, a query itself, or - for standard input. A template gives its first instance
    #[arg(required = true, value_name = "QUERY")]
    queries: Vec<PathBuf>,
}

impl Job {
    /// A shell expands `--data *.ttl` into further arguments, which are data too.
    fn is_data(path: &Path) -> bool {
        path.is_file() && Source::find(path).is_ok()
    }

    /// The queries, and the data that they are for.
    pub fn queries(&self) -> Result<(Vec<NamedQuery>, Material)> {
        let (further_data, names): (Vec<_>, Vec<_>) =
            self.queries.iter().partition(|path| Self::is_data(path));
        let sources = queries::of_arguments(names)?;
        ensure!(!sources.is_empty(), "only data files are named; add a query file");
        let data: Vec<PathBuf> = self.data.iter().chain(further_data).cloned().collect();
        let mut material = Material::new(Data::parse(&data, self.tolerance.get())?);
        let queries = sources.iter().map(|source| source.queries(&mut material, Draw::FIRST));
        Ok((queries.collect::<Result<Vec<_>>>()?.concat(), material))
    }

    /// Opens the engine, and warns of what would leave the queries without an answer.
    pub fn open(
        &self,
        engines: &Engines,
        queries: &[NamedQuery],
        material: &Material,
    ) -> Result<Box<dyn Engine>> {
        let (engine, store) = (self.engine.resolve(engines)?, material.store()?);
        let of_data = doubts::about_default_graph(&store, &material.data().describe(), queries);
        for doubt in queries.iter().flat_map(doubts::about_expressions).chain(of_data) {
            eprintln!("warning: {doubt}");
        }
        let dataset: Arc<dyn Dataset> = store;
        let memory_bytes = self.memory.unwrap_or_else(|| memory::installed() / 4 * 3);
        memory::limit(memory_bytes);
        Ok(engines.registry_for(&engine, memory_bytes)?.open(
            &engine.spec,
            &dataset,
            self.engine.threads.get(),
            &Context::default(),
        )?)
    }
}

/// Runs a batch. A sink that stops it is no error.
pub fn execute(
    engine: &dyn Engine,
    queries: &[NamedQuery],
    context: &Context,
    sinks: &mut [impl Sink],
) -> Result<()> {
    let batch: Vec<Query> = queries
        .iter()
        .map(|query| Query::new(&query.text.text, query.text.base_iri.clone()))
        .collect();
    let mut sinks: Vec<&mut dyn Sink> =
        sinks.iter_mut().map(|sink| sink as &mut dyn Sink).collect();
    match engine.execute_batch(&batch, context, &mut sinks) {
        Err(Error::Stopped) => Ok(()),
        outcome => outcome.with_context(|| {
            if let [only] = queries { only.name.clone() } else { "the batch".to_owned() }
        }),
    }
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  optbench query --data lubm:1 be-tree-lubm/q2.4
  optbench query --data people.ttl 'SELECT * { ?s ?p ?o } LIMIT 3'
  optbench query --engine oxigraph --data people.ttl --format json friends.rq
  optbench query --data people.store --out answers/ queries/")]
pub struct Options {
    #[command(flatten)]
    job: Job,
    /// CONSTRUCT and DESCRIBE give RDF/XML for xml, Turtle for ttl, and else N-Triples
    #[arg(long, value_enum, default_value = "tsv")]
    format: Format,
    /// Run the queries as one batch, and write a file for each into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn query(options: &Options, engines: &Engines) -> Result<()> {
    let (queries, material) = options.job.queries()?;
    ensure!(
        queries.len() == 1 || options.out.is_some(),
        "{} queries need a file each; name a folder with --out",
        queries.len()
    );
    queries::ensure_distinct_files(&queries)?;
    let inputs = queries::files_among(&options.job.queries);
    let open = |out: &PathBuf| Folder::open(out, Kind::Answer);
    let folder = options.out.as_ref().map(open).transpose()?;
    let folder = folder.map(|folder| {
        folder.reading(inputs).reading(&engines.list).reading(material.data().files())
    });
    let name = |query: &NamedQuery| query.file_name(options.format.extension(&query.algebra.form));
    let create =
        |folder: &Folder| queries.iter().map(|query| folder.create(&name(query))).collect();
    let mut files: Vec<Output> = folder.as_ref().map_or(Ok(Vec::new()), create)?;

    let engine = options.job.open(engines, &queries, &material)?;
    let mut outputs: Vec<Box<dyn Write + '_>> =
        files.iter_mut().map(|output| Box::new(BufWriter::new(output.file())) as _).collect();
    if folder.is_none() {
        outputs.push(Box::new(BufWriter::new(io::stdout().lock())));
    }
    let writer = |(query, output): (&NamedQuery, _)| {
        AnswerWriter::new(options.format, &query.algebra.form, output)
    };
    let mut writers: Vec<_> = queries.iter().zip(outputs).map(writer).collect::<Result<_>>()?;
    let context = Context::default();
    execute(&*engine, &queries, &context, &mut writers)?;
    context.finish().fallbacks.iter().for_each(|fallback| eprintln!("Fallback: {fallback}"));
    match writers.into_iter().try_for_each(AnswerWriter::finish) {
        Ok(()) | Err(Error::Stopped) => {}
        Err(error) => return Err(error.into()),
    }
    let Some(mut folder) = folder else { return Ok(()) };
    Ok(files.into_iter().try_for_each(|output| folder.finish(output))?)
}
