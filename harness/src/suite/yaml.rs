//! Reads YAML, with errors that point into its text.

use std::path::Path;

use anyhow::{Result, anyhow};
use optbench_api::suggest;
use serde::de::DeserializeOwned;

pub struct Yaml<'a> {
    pub path: &'a Path,
    pub text: String,
}

impl Yaml<'_> {
    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        serde_saphyr::from_str(&self.text).map_err(|error| {
            let line = error.location().map_or(1, |location| location.line());
            let message = error.without_snippet().to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            anyhow!("{}, line {line}: {}", self.path.display(), with_remedy(cause))
        })
    }

    /// The file, and the line at or after `key` that holds `value`.
    pub fn place(&self, key: &str, value: &str) -> String {
        let lines =
            || (1..).zip(self.text.lines()).filter(|(_, line)| !line.trim_start().starts_with('#'));
        let start = lines().find(|(_, line)| line.starts_with(key)).map_or(1, |(number, _)| number);
        let found = lines().find(|(number, line)| *number >= start && line.contains(value));
        format!("{}, line {}", self.path.display(), found.map_or(start, |(number, _)| number))
    }
}

fn with_remedy(cause: &str) -> String {
    if cause.starts_with("budget breached") {
        return "the YAML is too large or too deep once its aliases are expanded; split it, or name folders in place of their files".to_owned();
    }
    if ["invalid u32", "invalid u64"].iter().any(|sign| cause.contains(sign)) {
        return "this is no whole number; write one, without quotes or a sign".to_owned();
    }
    for (prefix, noun) in [("unknown field `", "key"), ("unknown variant `", "value")] {
        if let Some((word, expected)) =
            cause.split_once(prefix).and_then(|(_, rest)| rest.split_once('`'))
        {
            let words = expected.split(|c: char| !c.is_alphanumeric() && c != '_');
            let known = words.filter(|word| !["", "expected", "one", "of", "or"].contains(word));
            return format!("unknown {noun} `{word}`; {}", suggest(word, known));
        }
    }
    match cause.split_once("missing field ") {
        Some((_, key)) => format!("the key {key} is missing; add it"),
        None if cause.contains("; ") => cause.to_owned(),
        None => format!("{cause}; correct the YAML there"),
    }
}
