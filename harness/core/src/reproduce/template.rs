//! Fills the `$names` in a paper's file with the values of a scale and the user's inputs.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use optbench_api::suggest;
use optbench_reports::Paper;
use serde_json::Value;

use crate::files;
use crate::yaml::Yaml;

/// In the order of each list under a file's `scales`.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Scale {
    /// Under a minute a paper; too small for the verdicts to mean much
    Tiny,
    /// Some minutes a paper
    Default,
    /// The paper's own sizes, as far as they fit 24 GB of memory. The comparison needs 48 GB
    Paper,
}

#[derive(clap::Args)]
pub struct Inputs {
    /// The engine that stands in for the papers' other stores
    #[arg(long, default_value = "oxigraph", value_name = "ENGINE")]
    host: String,
    /// DBpedia, as RDF files or a store
    #[arg(long, value_name = "DATA")]
    dbpedia: Option<PathBuf>,
    /// UniProt, likewise
    #[arg(long, value_name = "DATA")]
    uniprot: Option<PathBuf>,
    /// YAGO, likewise
    #[arg(long, value_name = "DATA")]
    yago: Option<PathBuf>,
    /// A folder of queries for YAGO
    #[arg(long, value_name = "DIR")]
    yago_queries: Option<PathBuf>,
    /// A query log, as `analyze` reads them
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
}

impl Inputs {
    /// Returns each input's name, its path, and where to get it.
    fn files(&self) -> [(&'static str, Option<&Path>, &'static str); 5] {
        [
            (
                "dbpedia",
                self.dbpedia.as_deref(),
                "the English dump from downloads.dbpedia.org: 3.9 for be-tree, 2014 for lbr, 3.5.1 for opt-plus",
            ),
            ("uniprot", self.uniprot.as_deref(), "the RDF release from uniprot.org"),
            ("yago", self.yago.as_deref(), "YAGO 4.5 from yago-knowledge.org"),
            (
                "yago_queries",
                self.yago_queries.as_deref(),
                "the paper points to github.com/SoftlySpoken/gStore-UO-opt",
            ),
            (
                "log",
                self.log.as_deref(),
                "such as those of the LSQ project, or Wikidata's SPARQL logs",
            ),
        ]
    }
}

/// Reads a paper's file or, if there is none at `source`, the built-in paper of that name.
pub fn read(source: &Path, scale: Scale, inputs: &Inputs) -> Result<Paper> {
    let built_in = optbench_workloads::papers()
        .find(|(name, _)| source == Path::new(name) && !source.is_file());
    let text = match built_in {
        Some((_, text)) => text.to_owned(),
        None if source.exists() => files::read_text(source)?,
        None => {
            let name = source.to_string_lossy();
            let known = optbench_workloads::papers().map(|(name, _)| name).chain(["all"]);
            return Err(anyhow!(
                "`{name}` is neither a paper nor a file; {}",
                suggest(&name, known)
            ));
        }
    };
    let yaml = Yaml { path: source, text };
    let mut file: serde_json::Map<String, Value> = yaml.parse()?;
    let mut values = vec![("host".to_owned(), Value::from(&*inputs.host))];
    for (name, choices) in file.remove("scales").iter().filter_map(Value::as_object).flatten() {
        let value = choices.get(scale as usize).with_context(|| {
            format!("{}: list a value for tiny, default and paper", yaml.place("scales", name))
        })?;
        values.push((name.clone(), value.clone()));
    }
    let mut missing = Vec::new();
    for (name, path, origin) in inputs.files() {
        match path {
            Some(path) => {
                values.push((name.into(), std::path::absolute(path)?.to_string_lossy().into()))
            }
            None => missing.push((
                format!("\"${name}\""),
                format!("Give --{} ({origin}).", name.replace('_', "-")),
            )),
        }
    }

    let mut file = Value::Object(file);
    for experiment in
        file["experiments"].as_array_mut().into_iter().flatten().filter_map(Value::as_object_mut)
    {
        let text = serde_json::to_string(experiment)?;
        let remedies: Vec<&str> = missing
            .iter()
            .filter(|(mention, _)| text.contains(mention))
            .map(|(_, remedy)| &**remedy)
            .collect();
        if !remedies.is_empty() {
            experiment.insert("not_run".into(), remedies.join(" ").into());
        }
    }
    fill(&mut file, &values);
    file["scale"] = format!("{scale:?}").to_lowercase().into();
    let paper: Paper = serde_json::from_value(file).map_err(|cause| {
        anyhow!("{}: {cause}; see the manual's page on reproduction", source.display())
    })?;
    paper.check().map_err(|cause| anyhow!("{}: {cause}", source.display()))?;
    Ok(paper)
}

/// A text that is just `$name` becomes the value. Within a longer text, a value is written out.
fn fill(node: &mut Value, values: &[(String, Value)]) {
    let value_of =
        |name: &str| values.iter().find(|(known, _)| known == name).map(|(_, value)| value);
    match node {
        Value::Array(items) => items.iter_mut().for_each(|item| fill(item, values)),
        Value::Object(fields) => fields.values_mut().for_each(|field| fill(field, values)),
        Value::String(text) if let Some(value) = text.strip_prefix('$').and_then(value_of) => {
            *node = value.clone()
        }
        Value::String(text) => {
            let mut pieces = text.split('$');
            let start = pieces.next().unwrap_or_default().to_owned();
            *text = pieces.fold(start, |text, piece| {
                let (name, rest) = piece.split_at(
                    piece
                        .find(|c: char| !c.is_ascii_lowercase() && c != '_')
                        .unwrap_or(piece.len()),
                );
                match value_of(name) {
                    Some(Value::String(value)) => format!("{text}{value}{rest}"),
                    Some(value) => format!("{text}{value}{rest}"),
                    None => format!("{text}${piece}"),
                }
            });
        }
        _ => {}
    }
}
