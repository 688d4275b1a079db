//! A suite's engines. Commands and endpoints become options of the engines of those names.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use optbench_api::{Entry, OptionKind, Registry, Spec};
use optbench_runs::{EngineRecord, Variant};
use serde::{Deserialize, Serialize};

use super::options;
use super::values::{List, TextOr, is_default};
use crate::files;
use crate::yaml::Yaml;

const MAX_SPEC_BYTES: usize = 64 << 10;
/// The number of engines is limited because all of them are open at once.
pub(super) const MOST_VARIANTS: usize = 256;

#[derive(Clone)]
pub struct NamedEngine {
    /// This joins `entry` and `variant`, as in `hybrid@threads=2`.
    pub name: String,
    /// The suite gives the engine this name.
    pub entry: String,
    pub variant: Variant,
    pub spec: String,
    /// Threads and memory are set only if the suite sweeps over them.
    pub threads: Option<usize>,
    pub memory_bytes: Option<u64>,
    pub families: Vec<&'static str>,
    /// If the engine cannot run on this machine, this says why.
    pub absence: Option<String>,
    /// The engine and those nested in it, with their paths as they are written.
    parts: Vec<(Entry, Spec)>,
    /// The file that declares the engine is in this folder.
    home: PathBuf,
}

/// An option that a suite gives to an engine, or to one that is nested in it.
pub struct GivenOption {
    pub key: &'static str,
    pub kind: OptionKind,
    pub text: String,
    /// Relative paths start from this folder.
    pub folder: PathBuf,
}

impl GivenOption {
    /// Reads the option's value as a path.
    pub fn path(&self) -> PathBuf {
        self.folder.join(&self.text)
    }
}

impl NamedEngine {
    fn new(
        entry: String,
        variant: Variant,
        written: String,
        home: &Path,
        registry: &Registry,
    ) -> Result<Self> {
        let families = registry.validate(&written)?;
        let parts =
            registry.parts(&written)?.into_iter().map(|(entry, spec)| (*entry, spec)).collect();
        let spec = with_files_in(home, written, registry)?;
        Ok(Self {
            name: variant.label(&entry),
            families,
            parts,
            home: home.to_owned(),
            absence: registry.absence(&spec),
            threads: None,
            memory_bytes: None,
            entry,
            variant,
            spec,
        })
    }

    /// A witness is a built-in engine or a peer without options, so it names no program or address.
    pub(super) fn witness(name: &str, registry: &Registry) -> Result<Self> {
        ensure!(
            !name.contains(':'),
            "a witness takes no options; name it alone, or list it under `engines`"
        );
        Self::new(name.to_owned(), Variant::default(), name.to_owned(), Path::new(""), registry)
    }

    /// Rebuilds an engine of an earlier run. Returns `None` if this program does not have it.
    pub fn of_record(record: &EngineRecord, registry: &Registry) -> Option<Self> {
        let (entry, variant) = (record.entry().to_owned(), record.variant.clone());
        Self::new(entry, variant, record.spec.clone(), Path::new(""), registry).ok()
    }

    /// Returns the registry entries of the engine and of the engines nested in it.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.parts.iter().map(|(entry, _)| entry)
    }

    pub fn given_options(&self) -> Vec<GivenOption> {
        let mut given = Vec::new();
        for (entry, spec) in &self.parts {
            let folder = self.home.join(Spec::unescape(spec.get("folder").unwrap_or_default()));
            for option in entry.options {
                if let Some(value) = spec.get(option.key).filter(|&value| value != option.default) {
                    let (key, kind, text) = (option.key, option.kind, Spec::unescape(value));
                    given.push(GivenOption { key, kind, text, folder: folder.clone() });
                }
            }
        }
        given
    }

    /// Whether it starts or reaches anything but optbench itself.
    pub fn leaves_optbench(&self) -> bool {
        self.entries().any(|entry| entry.is_external && entry.name != optbench_external::HTTP.name)
    }

    /// Whether it and all that is nested in it run on optbench's own store and operators.
    pub fn is_native(&self) -> bool {
        self.families.iter().all(|&family| family == optbench_eval::FAMILY)
    }
}

#[derive(Default, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct EngineEntry {
    /// The name that reports show.
    name: Option<String>,
    /// NAME or NAME:key=value,key=value.
    engine: Option<String>,
    /// These are further options of `engine`. A list of values is a sweep.
    #[serde(default, skip_serializing_if = "is_default")]
    options: BTreeMap<String, serde_json::Value>,
    /// A program that speaks the engine protocol, with its arguments.
    #[schemars(default, schema_with = "super::schema::command")]
    command: Option<Vec<String>>,
    /// The address of a SPARQL server.
    endpoint: Option<String>,
    /// This names the system behind the endpoint.
    kind: Option<String>,
    /// This says whether the server may cache its query plans.
    plans: Option<String>,
    /// The server holds this many triples. Set it if that differs from the data's count.
    triples: Option<u64>,
    /// The server keeps its database in this folder, which a cold run needs to know.
    files: Option<String>,
    /// This command clears the server's caches before each sample.
    #[schemars(default, schema_with = "super::schema::command")]
    reset: Option<Vec<String>>,
    /// Queries are sent to the server by this method.
    method: Option<String>,
    /// The server is asked for results in this format.
    format: Option<String>,
    /// The graph that holds the data.
    default_graph: Option<String>,
    /// The environment variable with the user's name.
    user_env: Option<String>,
    /// The environment variable with the password.
    password_env: Option<String>,
    /// The environment variable with a bearer token.
    token_env: Option<String>,
    /// A PEM file with the authorities to trust.
    certificate: Option<String>,
    /// This command builds the server's database from $OPTBENCH_DATA, before the server starts.
    #[schemars(default, schema_with = "super::schema::command")]
    index: Option<Vec<String>>,
    /// This command starts the server.
    #[schemars(default, schema_with = "super::schema::command")]
    start: Option<Vec<String>>,
    /// This command loads the file $OPTBENCH_DATA into the server.
    #[schemars(default, schema_with = "super::schema::command")]
    load: Option<Vec<String>>,
    /// This command stops the server.
    #[schemars(default, schema_with = "super::schema::command")]
    stop: Option<Vec<String>>,
}

impl From<String> for EngineEntry {
    fn from(engine: String) -> Self {
        Self { engine: Some(engine), ..Self::default() }
    }
}

impl EngineEntry {
    /// `folder` holds the file that declares this entry.
    fn spec(&self, folder: &Path) -> Result<String> {
        let line = |words: &Option<Vec<String>>| {
            words
                .as_ref()
                .map(|words| shlex::try_join(words.iter().map(String::as_str)))
                .transpose()
        };
        let options = [
            ("run", line(&self.command)?),
            ("url", self.endpoint.clone()),
            ("method", self.method.clone()),
            ("format", self.format.clone()),
            ("default_graph", self.default_graph.clone()),
            ("user_env", self.user_env.clone()),
            ("password_env", self.password_env.clone()),
            ("token_env", self.token_env.clone()),
            ("certificate", self.certificate.clone()),
            ("start", line(&self.start)?),
            ("load", line(&self.load)?),
            ("stop", line(&self.stop)?),
            ("kind", self.kind.clone()),
            ("plans", self.plans.clone()),
            ("triples", self.triples.map(|triples| triples.to_string())),
            ("files", self.files.clone()),
            ("reset", line(&self.reset)?),
            ("index", line(&self.index)?),
        ];
        let written = |(key, value): (&str, Option<String>)| {
            Some(format!("{key}={},", Spec::escape(&value?)))
        };
        let options: String = options.into_iter().filter_map(written).collect();
        let kind = match (&self.engine, &self.command, &self.endpoint) {
            (Some(engine), ..) if options.is_empty() => return Ok(engine.clone()),
            (None, Some(_), None) => "command",
            (None, None, Some(_)) => "endpoint",
            _ => bail!(
                "an engine needs exactly one of `engine`, `command` and `endpoint`, and only an endpoint takes further keys"
            ),
        };
        ensure!(self.name.is_some() || self.kind.is_some(), "this {kind} has no name; add `name:`");
        let folder = Path::new(".").join(folder).canonicalize()?;
        Ok(format!("{kind}:{options}folder={}", Spec::escape(&folder.to_string_lossy())))
    }
}

/// Resolves `--engine`: a name from the `--engines` list if there is one, else an engine's notation.
pub fn choose_engine(
    written: &str,
    list: Option<&Path>,
    registry: &Registry,
) -> Result<NamedEngine> {
    let listed = load_engines(list, registry)?;
    let mut variants = resolve(&written.to_owned().into(), Path::new(""), &listed, registry)?;
    ensure!(
        variants.len() == 1,
        "`{written}` is a sweep, which only a suite can run; choose one value"
    );
    Ok(variants.remove(0))
}

/// Reads a YAML list of the entries that a suite has under `engines`.
pub fn load_engines(list: Option<&Path>, registry: &Registry) -> Result<Vec<NamedEngine>> {
    let Some(path) = list else { return Ok(Vec::new()) };
    let yaml = Yaml { path, text: files::read_text(path)? };
    resolve_all(&entries_of_list(&yaml)?, &yaml, "", &[], registry)
}

/// Reads a bare list of engines, or the `engines` of a whole suite.
pub(super) fn entries_of_list(yaml: &Yaml) -> Result<Vec<TextOr<EngineEntry>>> {
    #[derive(Deserialize)]
    struct Suite {
        engines: List<TextOr<EngineEntry>>,
    }
    match yaml.parse::<serde_json::Value>()?.is_object() {
        true => Ok(yaml.parse::<Suite>()?.engines.0),
        false => yaml.parse(),
    }
}

/// Each entry can use the names of those before it, and of the `listed` ones.
pub(super) fn resolve_all(
    entries: &[TextOr<EngineEntry>],
    yaml: &Yaml,
    key: &str,
    listed: &[NamedEngine],
    registry: &Registry,
) -> Result<Vec<NamedEngine>> {
    let mut known = listed.to_vec();
    for TextOr(entry) in entries {
        let mention = entry.engine.as_deref().or(entry.name.as_deref()).unwrap_or_default();
        let engine = resolve(entry, yaml.path.parent().unwrap_or(Path::new("")), &known, registry);
        known.extend(engine.with_context(|| yaml.place(key, mention))?);
    }
    Ok(known.split_off(listed.len()))
}

/// Returns one engine, or one for each combination of values if its options have lists.
fn resolve(
    entry: &EngineEntry,
    folder: &Path,
    known: &[NamedEngine],
    registry: &Registry,
) -> Result<Vec<NamedEngine>> {
    let written = entry.spec(folder)?;
    let (fixed, sweeps) = options::separate(&written, &entry.options)?;
    let name = entry.name.clone().or(entry.kind.clone()).unwrap_or(fixed.clone());
    let variants = options::combinations(&sweeps, MOST_VARIANTS)?;
    let engine = |variant: Variant| {
        let spec = expand(&options::with(&fixed, &variant.0), known)?;
        // An engine can name an earlier one twice, and so double its length.
        ensure!(
            spec.len() <= MAX_SPEC_BYTES,
            "the engine's options are over 64 KiB; nest fewer engines"
        );
        NamedEngine::new(name.clone(), variant, spec, folder, registry)
    };
    variants.into_iter().map(engine).collect()
}

/// A worker does not know where the suite is, so the paths among the options become absolute, unless
/// the engine has a `folder` to start from.
fn with_files_in(folder: &Path, written: String, registry: &Registry) -> Result<String> {
    let spec: Spec = written.parse()?;
    let declared = registry
        .entries()
        .iter()
        .filter(|entry| entry.name == spec.name())
        .flat_map(|entry| entry.options);
    let files: Vec<&str> = declared
        .filter(|option| matches!(option.kind, OptionKind::File))
        .map(|option| option.key)
        .collect();
    if spec.get("folder").is_some() || !spec.options().any(|(key, _)| files.contains(&key)) {
        return Ok(written);
    }
    let absolute = |(key, value): (&str, &str)| {
        if !files.contains(&key) {
            return Ok((key.to_owned(), value.to_owned()));
        }
        let path = folder.join(Spec::unescape(value));
        let path = path.canonicalize().with_context(|| {
            format!("{}: the file cannot be read; check its path", path.display())
        })?;
        Ok((key.to_owned(), Spec::escape(&path.to_string_lossy())))
    };
    Ok(options::with(spec.name(), &spec.options().map(absolute).collect::<Result<Vec<_>>>()?))
}

/// Replaces the name of a known engine by its spec, also in the options `host` and `backend`.
fn expand(written: &str, known: &[NamedEngine]) -> Result<String> {
    if let Some(engine) = known.iter().find(|engine| engine.name == written) {
        return Ok(engine.spec.clone());
    }
    let spec: Spec = written.parse()?;
    // The spec is written to the run folder, so it must hold no credentials.
    let authority = spec.get("url").and_then(|url| url.split("://").last()?.split('/').next());
    ensure!(
        !authority.is_some_and(|authority| authority.contains('@')),
        "the address holds credentials; name environment variables in `user_env` and `password_env`"
    );
    let (mut options, mut has_changed) = (Vec::new(), false);
    for (key, value) in spec.options() {
        let expanded =
            if ["host", "backend"].contains(&key) { expand(value, known)? } else { value.into() };
        has_changed |= expanded != value;
        options.push(format!("{key}=({expanded})"));
    }
    Ok(if has_changed { format!("{}:{}", spec.name(), options.join(",")) } else { written.into() })
}
