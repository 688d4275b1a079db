//! What the user brings to a reproduction: dumps, queries, a log and another store.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde::Deserialize;

/// The inputs that are RDF dumps.
pub(super) const DUMPS: [&str; 3] = ["dbpedia", "uniprot", "yago"];
const USUAL_HOST: &str = "oxigraph";

#[derive(clap::Args)]
pub struct Inputs {
    /// The engine that stands in for a paper's other store [default: oxigraph, where that can]
    #[arg(long, value_name = "ENGINE")]
    host: Option<String>,
    /// DBpedia, as RDF files or a store. With RELEASE= it serves only the paper that used that release (repeatable)
    #[arg(long, value_name = "[RELEASE=]DATA")]
    dbpedia: Vec<PathBuf>,
    /// UniProt, as RDF files or a store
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

/// A paper's file says this of an input, under `inputs`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Wanted {
    release: Option<String>,
    /// This tells the user what to get.
    what: String,
}

/// An input has a value, or else a sentence that asks for it.
pub(super) type Input = (&'static str, Result<String, String>);

/// Splits `2014=dumps/dbpedia` into its release and its path.
fn with_release(argument: &Path) -> (Option<&str>, &Path) {
    let is_release =
        |text: &str| text.chars().all(|letter| letter.is_ascii_digit() || letter == '.');
    match argument.to_str().and_then(|text| text.split_once('=')) {
        Some((release, path)) if is_release(release) && !argument.exists() => {
            (Some(release), Path::new(path))
        }
        _ => (None, argument),
    }
}

impl Inputs {
    /// Returns the releases that `--dbpedia` names.
    pub fn releases(&self) -> impl Iterator<Item = &str> {
        self.dbpedia.iter().filter_map(|argument| with_release(argument).0)
    }

    /// Returns every input, for a paper that wants these.
    pub(super) fn resolve(&self, wanted: &BTreeMap<String, Wanted>) -> Result<Vec<Input>> {
        let request = |name: &str| {
            let what = wanted.get(name).map(|wanted| format!(": {}", wanted.what));
            format!("Give --{}{}.", name.replace('_', "-"), what.unwrap_or_default())
        };
        // A paper that asks for its host by name takes no other in its place.
        let usual_host = (!wanted.contains_key("host")).then(|| USUAL_HOST.to_owned());
        let mut inputs =
            vec![("host", self.host.clone().or(usual_host).ok_or_else(|| request("host")))];
        for (name, path) in [
            ("dbpedia", self.dbpedia_of(Self::wanted_release(wanted))?),
            ("uniprot", self.uniprot.as_deref()),
            ("yago", self.yago.as_deref()),
            ("yago_queries", self.yago_queries.as_deref()),
            ("log", self.log.as_deref()),
        ] {
            let Some(path) = path else {
                inputs.push((name, Err(request(name))));
                continue;
            };
            let flag = name.replace('_', "-");
            ensure!(
                path.exists(),
                "{}: no such file or folder; check the path after --{flag}",
                path.display()
            );
            inputs.push((name, Ok(std::path::absolute(path)?.to_string_lossy().into_owned())));
        }
        Ok(inputs)
    }

    pub(super) fn wanted_release(wanted: &BTreeMap<String, Wanted>) -> Option<&str> {
        wanted.get("dbpedia")?.release.as_deref()
    }

    /// A dump of the very release comes before one without a release.
    fn dbpedia_of(&self, release: Option<&str>) -> Result<Option<&Path>> {
        for release in [release, None] {
            let all = self.dbpedia.iter().map(|argument| with_release(argument));
            let paths: Vec<&Path> =
                all.filter(|(given, _)| *given == release).map(|(_, path)| path).collect();
            ensure!(
                paths.len() < 2,
                "--dbpedia names two dumps for one release; put their files in one folder, and name that"
            );
            if let [path] = paths[..] {
                return Ok(Some(path));
            }
        }
        Ok(None)
    }
}
