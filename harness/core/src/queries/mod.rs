//! Queries from files, folders and built-in sets, and those that are made from the data.

pub mod doubts;
mod file;
mod prefixes;
mod query;
mod source;
mod template;
mod written;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
pub use file::{holds_queries, is_query_file, read_patterns};
use optbench_api::suggest;
use optbench_workloads::QuerySet;
pub use prefixes::Prefixes;
pub use query::{NamedQuery, QueryText, ensure_distinct_files};
pub use source::{Draw, Material, Source};
use written::Written;

use crate::files::{self, padded};

const FEATURES: &str = "features";

/// Reads a file or folder below `base`, a built-in set, or `SET/QUERY`.
pub fn find(name: &Path, base: &Path, prefixes: &Prefixes) -> Result<Vec<Source>> {
    let path = base.join(name);
    let written = name.to_string_lossy();
    if written == FEATURES && !file::holds_queries(&path) {
        return Ok(vec![Source::Features]);
    }
    let (set_name, wanted) =
        written.split_once('/').map_or((&*written, None), |(set, query)| (set, Some(query)));
    match QuerySet::named(set_name) {
        // A folder of data may well have its benchmark's name.
        Some(set) if !file::holds_queries(&path) => built_in(set, wanted),
        _ if path.is_dir() => file::read_folder(&path, prefixes),
        _ if path.exists() => file::read(&path, prefixes),
        _ => {
            let sets = QuerySet::all().chain(QuerySet::templates()).map(|set| set.name());
            bail!(
                "{}: no such file, folder or built-in set; check the path, or for a set: {}",
                path.display(),
                suggest(set_name, sets.chain([FEATURES]))
            )
        }
    }
}

/// Reads the arguments of a command, each of which can also be a query itself, or `-` for one on
/// standard input.
pub fn of_arguments<'a>(arguments: impl IntoIterator<Item = &'a PathBuf>) -> Result<Vec<Source>> {
    let (mut sources, mut texts) = (Vec::new(), 0);
    for argument in arguments {
        let (file, text) = match argument.to_string_lossy() {
            dash if dash == "-" => {
                ("standard input", files::decode(std::io::stdin(), "standard input".as_ref())?)
            }
            text if text.contains(['{', '<']) && !argument.exists() => ("the query", text.into()),
            _ => {
                sources.extend(find(argument, Path::new(""), &Prefixes::default())?);
                continue;
            }
        };
        ensure!(!text.trim().is_empty(), "{file} is empty; write a query there");
        texts += 1;
        sources.push(Source::of(Written {
            name: if texts == 1 { "query".to_owned() } else { format!("query-{texts}") },
            text,
            // As if it were a file in this folder.
            base_iri: Some(optbench_store::file_iri(Path::new("query.rq"))),
            file: file.to_owned(),
            ..Written::default()
        })?);
    }
    Ok(sources)
}

/// The files that these arguments of a command name.
pub fn files_among(arguments: &[PathBuf]) -> Vec<PathBuf> {
    let files = |path: &PathBuf| match files::list(path) {
        Ok(in_folder) => in_folder.into_iter().filter(|file| is_query_file(file)).collect(),
        Err(_) => vec![path.clone()],
    };
    arguments.iter().flat_map(files).collect()
}

/// Works as [`find`] does, where there is no data to make queries from.
pub fn load(name: &Path, prefixes: &Prefixes) -> Result<Vec<NamedQuery>> {
    let query = |source| match source {
        Source::Query(query) => Ok(*query),
        _ => bail!(
            "{}: these queries are made from data; write them out first, with `optbench generate queries`",
            name.display()
        ),
    };
    find(name, Path::new(""), prefixes)?.into_iter().map(query).collect()
}

fn built_in(set: QuerySet, wanted: Option<&str>) -> Result<Vec<Source>> {
    let mut all = set.queries();
    all.sort_by_cached_key(|query| padded(&query.name));
    let read = |query: &optbench_workloads::NamedQuery| {
        let mut source = Source::of(Written {
            name: query.name.clone(),
            text: query.text.clone(),
            file: format!("{}/{}", set.name(), query.name),
            ..Written::default()
        })?;
        if let Source::Query(query) = &mut source {
            query.pinned = set.pinned_answers(&query.name);
        }
        Ok(source)
    };
    let chosen = all.iter().filter(|query| wanted.is_none_or(|wanted| wanted == query.name));
    let sources: Vec<Source> = chosen.map(read).collect::<Result<_>>()?;
    let wanted = wanted.unwrap_or_default();
    ensure!(
        !sources.is_empty(),
        "`{}/{wanted}` is no built-in query; {}",
        set.name(),
        suggest(wanted, all.iter().map(|query| query.name.as_str()))
    );
    Ok(sources)
}
