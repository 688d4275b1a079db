//! Reads YAML, with errors that point into its text.

use std::path::Path;

use anyhow::{Result, anyhow};
use optbench_api::suggest;
use serde::de::DeserializeOwned;

const NO_WHOLE_NUMBER: &str = "this is no whole number; write one, without quotes or a sign";

pub struct Yaml<'a> {
    pub path: &'a Path,
    pub text: String,
}

impl Yaml<'_> {
    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        serde_saphyr::from_str(&self.text).map_err(|error| {
            let line = error.location().map_or(1, |location| location.line());
            anyhow!("{}, line {line}: {}", self.path.display(), explain(&error))
        })
    }

    /// The file, and the line at or after `key` that holds `value`.
    pub fn place(&self, key: &str, value: &str) -> String {
        format!("{}, line {}", self.path.display(), self.line(key, value))
    }

    pub fn line(&self, key: &str, value: &str) -> usize {
        let lines =
            || (1..).zip(self.text.lines()).filter(|(_, line)| !line.trim_start().starts_with('#'));
        let start = lines().find(|(_, line)| line.starts_with(key)).map_or(1, |(number, _)| number);
        let found = lines().find(|(number, line)| *number >= start && line.contains(value));
        found.map_or(start, |(number, _)| number)
    }
}

/// The cause and the remedy.
fn explain(error: &serde_saphyr::Error) -> String {
    use serde_saphyr::Error;
    let unknown = |noun: &str, word: &str, known: &[&str]| {
        format!("unknown {noun} `{word}`; {}", suggest(word, known.iter().copied()))
    };
    match error.without_snippet() {
        Error::AliasError { error, .. } => explain(error),
        Error::Budget { .. }
        | Error::AliasReplayLimitExceeded { .. }
        | Error::AliasExpansionLimitExceeded { .. }
        | Error::AliasReplayStackDepthExceeded { .. } => {
            "the YAML is too large or too deep once its aliases are expanded; split it, or name folders in place of their files".to_owned()
        }
        Error::InvalidScalar { ty: "u32" | "u64", .. } => NO_WHOLE_NUMBER.to_owned(),
        Error::SerdeUnknownField { field, expected, .. } => unknown("key", field, expected),
        Error::SerdeUnknownVariant { variant, expected, .. } => unknown("value", variant, expected),
        Error::SerdeMissingField { field, .. } => format!("the key `{field}` is missing; add it"),
        Error::SerdeInvalidType { expected, .. } | Error::SerdeInvalidValue { expected, .. }
            if ["u32", "usize"].contains(&expected.as_str()) =>
        {
            NO_WHOLE_NUMBER.to_owned()
        }
        // Our own values, such as times and sizes, give their remedy.
        Error::Message { msg, .. } => msg.clone(),
        other => {
            let message = other.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            match cause {
                "expected sequence start" => "a list belongs here; write it as [first, second], or with a dash before each item".to_owned(),
                _ => format!("{cause}; correct the YAML there"),
            }
        }
    }
}
