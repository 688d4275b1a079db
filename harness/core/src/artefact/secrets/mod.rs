//! Finds what may be a secret. Nothing is ever cleaned: the user moves it into the environment.
//!
//! A command or an address passes only if all of its `words` are of kinds that are known to be harmless.
//! A file can hold anything, so it is searched for the `patterns` that credentials are written in. All
//! that is packed is also searched for the values of the variables that hold credentials.

mod patterns;
#[cfg(test)]
mod tests;
mod words;

use std::collections::BTreeSet;
use std::io::Read;
use std::path::Path;

use anstream::eprintln;
use anyhow::{Context, Result, ensure};
use optbench_api::OptionKind;
use patterns::Syntax;

use super::gather::Role;

use crate::downloads::Download;
use crate::local_paths::{is_local_path, without_local_paths};
use crate::programs::command;
use crate::suite::NamedEngine;

/// A shorter value would be found in any text.
const SHORTEST_VALUE: usize = 4;
/// The least length of a value that is looked for, if only its variable's name marks it as a
/// secret.
const SHORTEST_GUESSED_VALUE: usize = 6;
const SHOWN_FINDINGS: usize = 20;

pub(super) struct Secrets<'a> {
    public_words: &'a [String],
    /// The name and the value of each variable that holds a credential.
    variables: Vec<(String, String)>,
    /// Each finding says where a secret is, but never what it is.
    findings: BTreeSet<String>,
}

impl<'a> Secrets<'a> {
    pub fn new<'e>(
        engines: impl Iterator<Item = &'e NamedEngine>,
        public_words: &'a [String],
    ) -> Self {
        let options = engines.flat_map(NamedEngine::given_options);
        let named: Vec<String> = options
            .filter(|option| {
                matches!(option.kind, OptionKind::Variable) && option.key != "user_env"
            })
            .map(|option| option.text)
            .collect();
        let is_secret = |(name, value): &(String, String)| match named.contains(name) {
            true => value.len() >= SHORTEST_VALUE,
            false => {
                patterns::names_credential(name)
                    && value.len() >= SHORTEST_GUESSED_VALUE
                    && !is_local_path(value)
            }
        };
        let variables = std::env::vars_os()
            .filter_map(|(name, value)| name.into_string().ok().zip(value.into_string().ok()));
        let variables =
            variables.filter(is_secret).filter(|(_, value)| !public_words.contains(value));
        Self { public_words, variables: variables.collect(), findings: BTreeSet::new() }
    }

    pub fn inspect_engine(&mut self, suite: &Path, engine: &NamedEngine) {
        // An engine without a name of its own is called by its options.
        let name = engine.entry.split(':').next().unwrap_or_default();
        for option in engine.given_options() {
            let key = if option.key == "run" { "command" } else { option.key };
            let place = format!("{}: `{key}` of the engine `{name}`", suite.display());
            match option.kind {
                OptionKind::Command => {
                    for doubt in words::doubts_in_command(&option.text, &option.folder) {
                        self.note(doubt.word, format!("{place}: {}", doubt.position));
                    }
                }
                OptionKind::Address => {
                    for doubt in words::doubts_in_address(&option.text) {
                        self.note(doubt.word, format!("{place}: {}", doubt.position));
                    }
                }
                OptionKind::Variable if !words::is_name_of_variable(&option.text) => {
                    self.note(option.text, format!("{place}: it is no name of a variable"));
                }
                OptionKind::Text
                    if !words::is_harmless_value(option.key, &option.text, &option.folder) =>
                {
                    self.note(option.text, place);
                }
                _ => {}
            }
        }
    }

    /// The path of a public file often has a commit's hash, so only the parameters are in doubt.
    pub fn inspect_download(&mut self, download: &Download) {
        let parameters = download.url.split_once('?').map_or("", |(_, parameters)| parameters);
        for doubt in words::doubts_in_address(&format!("http://host/?{parameters}")) {
            self.note(doubt.word, format!("the `url` of {}: {}", download.name(), doubt.position));
        }
    }

    pub fn inspect_file(&mut self, path: &Path, role: Role) -> Result<()> {
        let (shown, name) =
            (path.display(), path.file_name().unwrap_or_default().to_string_lossy());
        let is_public = self.public_words.iter().any(|word| path.ends_with(word));
        let is_code = command::is_program(path) || role == Role::Queries;
        if !is_code && !is_public && patterns::is_name_of_credentials(&name) {
            self.findings.insert(format!("{shown}: its name is that of a file with credentials"));
        }
        let mut bytes = Vec::new();
        optbench_store::open_text(path)?
            .read_to_end(&mut bytes)
            .with_context(|| format!("{shown}: the file cannot be read"))?;
        let text = String::from_utf8_lossy(&bytes);
        if text.contains('\0') {
            self.look_for_values(&shown.to_string(), &text);
            if !command::is_program(path) && !is_public {
                self.findings.insert(format!(
                    "{shown}: it is not text, so that nobody can tell what it holds"
                ));
            }
            return Ok(());
        }
        let syntax = Syntax::of(path, is_code, &text);
        if !is_public && syntax == Syntax::Settings && patterns::is_lone_word(&text) {
            self.findings
                .insert(format!("{shown}: it holds a single word, as a file with a password does"));
        }
        for (line, number) in text.lines().zip(1..) {
            let place = || format!("{shown}, line {number}");
            self.look_for_values(&place(), line);
            for word in patterns::credentials_in(line, syntax).filter(|_| !is_public) {
                self.note(word.to_owned(), place());
            }
        }
        let has_path = |line: &str| !line.starts_with("#!") && without_local_paths(line) != line;
        if let Some(index) = text.lines().position(has_path) {
            eprintln!(
                "warning: {shown}, line {}: it names a path that only this machine may have",
                index + 1
            );
        }
        Ok(())
    }

    /// Looks for secrets in a text of a suite or of the run.
    pub fn inspect_part(&mut self, place: &str, text: &str) {
        self.look_for_values(place, text);
        for word in patterns::credentials_in(text, Syntax::Code) {
            self.note(word.to_owned(), place.to_owned());
        }
    }

    pub fn ensure_none(&self) -> Result<()> {
        let mut lines: Vec<&str> = self.findings.iter().map(String::as_str).collect();
        if lines.len() > SHOWN_FINDINGS {
            lines.splice(SHOWN_FINDINGS.., ["and more"]);
        }
        ensure!(
            lines.is_empty(),
            "nothing was packed, since this may be secret:\n  {}\n\
             Move a secret into the environment, and measure again. An endpoint names its variables in \
             `password_env` or `token_env`, and a command reads one itself, or gets it as in \
             [sh, -c, 'engine --password \"$PASSWORD\"'].\n\
             Leave a file out with --exclude FILE. If a word or a file is no secret, name it with --public.",
            lines.join("\n  ")
        );
        Ok(())
    }

    fn note(&mut self, word: String, place: String) {
        // A pattern may take in the punctuation around a word, and all that follows it.
        let rest = |public: &String| word.strip_prefix(public).map(str::to_owned);
        if !self
            .public_words
            .iter()
            .filter_map(rest)
            .any(|rest| !rest.starts_with(char::is_alphanumeric))
        {
            self.findings.insert(place);
        }
    }

    fn look_for_values(&mut self, place: &str, text: &str) {
        for (name, _) in self.variables.iter().filter(|(_, value)| text.contains(value)) {
            self.findings.insert(format!("{place}: it holds the value of ${name}"));
        }
    }
}
