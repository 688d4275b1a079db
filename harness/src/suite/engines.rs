//! A suite's engines. Commands and endpoints become options of the engines of those names.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use optbench_api::{Registry, Spec};
use serde::Deserialize;

use super::values::TextOr;
use crate::files;
use crate::yaml::Yaml;

const MAX_SPEC_BYTES: usize = 64 << 10;

#[derive(Clone)]
pub struct NamedEngine {
    pub name: String,
    pub spec: String,
    pub families: Vec<&'static str>,
    /// Why it cannot run on this machine.
    pub absence: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct EngineEntry {
    name: Option<String>,
    engine: Option<String>,
    command: Option<Vec<String>>,
    endpoint: Option<String>,
    method: Option<String>,
    format: Option<String>,
    default_graph: Option<String>,
    user_env: Option<String>,
    password_env: Option<String>,
    token_env: Option<String>,
    certificate: Option<String>,
    start: Option<Vec<String>>,
    load: Option<Vec<String>>,
    stop: Option<Vec<String>>,
}

impl From<String> for EngineEntry {
    fn from(engine: String) -> Self {
        Self { engine: Some(engine), ..Self::default() }
    }
}

impl EngineEntry {
    /// `folder` is that of the file with this entry.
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
        ensure!(self.name.is_some(), "this {kind} has no name; add `name:`");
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
    resolve(&written.to_owned().into(), Path::new(""), &load_engines(list, registry)?, registry)
}

/// Reads a YAML list of the entries that a suite has under `engines`.
pub fn load_engines(list: Option<&Path>, registry: &Registry) -> Result<Vec<NamedEngine>> {
    let Some(path) = list else { return Ok(Vec::new()) };
    let yaml = Yaml { path, text: files::read_text(path)? };
    resolve_all(&yaml.parse::<Vec<_>>()?, &yaml, "", &[], registry)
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
        known.push(engine.with_context(|| yaml.place(key, mention))?);
    }
    Ok(known.split_off(listed.len()))
}

fn resolve(
    entry: &EngineEntry,
    folder: &Path,
    known: &[NamedEngine],
    registry: &Registry,
) -> Result<NamedEngine> {
    let written = entry.spec(folder)?;
    let spec = expand(&written, known)?;
    // An engine can name an earlier one twice, and so double its length.
    ensure!(
        spec.len() <= MAX_SPEC_BYTES,
        "the engine's options are over 64 KiB; nest fewer engines"
    );
    Ok(NamedEngine {
        name: entry.name.clone().unwrap_or(written),
        families: registry.validate(&spec)?,
        absence: registry.absence(&spec),
        spec,
    })
}

/// Replaces names by what they stand for, also as `host` or `backend`.
fn expand(written: &str, known: &[NamedEngine]) -> Result<String> {
    if let Some(engine) = known.iter().find(|engine| engine.name == written) {
        return Ok(engine.spec.clone());
    }
    let spec: Spec = written.parse()?;
    // A spec is written to the run folder.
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
