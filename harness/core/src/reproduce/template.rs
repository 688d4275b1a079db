//! Fills the `$names` in a paper's file with the values of a scale and the user's inputs.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use optbench_api::suggest;
use optbench_reports::Paper;
use regex::Regex;
use serde_json::{Value, json};

use super::inputs::{DUMPS, Inputs};
use crate::files;
use crate::yaml::Yaml;

/// In the order of each list under a file's `scales`.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Scale {
    /// Under a minute a paper; too small for the verdicts to mean much
    Tiny,
    /// Some minutes a paper
    Default,
    /// The paper's own sizes, as far as they fit 24 GB of memory
    Paper,
}

/// A paper's file, filled in.
pub struct Filled {
    pub paper: Paper,
    /// The release of DBpedia that the paper used.
    pub release: Option<String>,
    /// For each experiment, the paths of the user's dumps that it reads.
    pub(super) dumps: Vec<Vec<PathBuf>>,
}

/// Reads a paper's file or, if there is none at `source`, the built-in paper of that name.
pub fn read(source: &Path, scale: Scale, inputs: &Inputs) -> Result<Filled> {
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
    let malformed =
        |cause| anyhow!("{}: {cause}; see the manual's page on a paper's file", source.display());
    let wanted =
        serde_json::from_value(file.remove("inputs").unwrap_or(json!({}))).map_err(malformed)?;
    let mut values = Vec::new();
    for (name, choices) in file.remove("scales").iter().filter_map(Value::as_object).flatten() {
        let value = choices.get(scale as usize).with_context(|| {
            format!("{}: list a value for tiny, default and paper", yaml.place("scales", name))
        })?;
        values.push((name.clone(), value.clone()));
    }
    let (mut missing, mut given_dumps) = (Vec::new(), Vec::new());
    for (name, input) in inputs.resolve(&wanted)? {
        let mention = Regex::new(&format!(r"\${name}\b"))?;
        match input {
            Ok(value) => {
                given_dumps.extend(DUMPS.contains(&name).then(|| (mention, PathBuf::from(&value))));
                values.push((name.into(), value.into()));
            }
            Err(request) => missing.push((mention, request)),
        }
    }

    let (mut file, mut dumps) = (Value::Object(file), Vec::new());
    for experiment in
        file["experiments"].as_array_mut().into_iter().flatten().filter_map(Value::as_object_mut)
    {
        let text = serde_json::to_string(experiment)?;
        let used = given_dumps.iter().filter(|(mention, _)| mention.is_match(&text));
        dumps.push(used.map(|(_, path)| path.clone()).collect());
        let lacking = missing.iter().filter(|(mention, _)| mention.is_match(&text));
        let requests: Vec<&str> = lacking.map(|(_, request)| request.as_str()).collect();
        if !requests.is_empty() {
            experiment.insert("not_run".into(), requests.join(" ").into());
        }
    }
    fill(&mut file, &values);
    file["scale"] = format!("{scale:?}").to_lowercase().into();
    let paper = Paper::from_file(file).map_err(malformed)?;
    paper.check().map_err(|cause| anyhow!("{}: {cause}", source.display()))?;
    Ok(Filled { paper, release: Inputs::wanted_release(&wanted).map(str::to_owned), dumps })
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
