//! A query's text as its author wrote it, and errors that point into it.

use anyhow::{Result, anyhow};
use optbench_algebra::ParseError;

use super::prefixes::Prefixes;
use super::query::NamedQuery;

#[derive(Clone, Debug, Default)]
pub struct Written {
    pub name: String,
    pub text: String,
    pub base_iri: Option<String>,
    pub prefixes: Prefixes,
    /// The file's name, as errors give it.
    pub file: String,
    /// The line of the file, if that holds other queries too.
    pub line: Option<usize>,
}

impl Written {
    /// `line` is counted within the text.
    pub fn place(&self, line: usize) -> String {
        format!("{}, line {}", self.file, self.line.unwrap_or(line))
    }

    /// Parses the text, or another whose lines correspond to its own.
    pub fn parse(&self, text: &str) -> Result<NamedQuery> {
        let declarations = self.prefixes.declarations(text);
        let parsed =
            NamedQuery::parse(&self.name, &(declarations.clone() + text), self.base_iri.clone());
        parsed.map_err(|error| match (error, self.line) {
            (ParseError::Syntax { line, mut column, cause }, _) => {
                if line == 1 {
                    column = column.saturating_sub(declarations.chars().count()).max(1);
                }
                anyhow!("{}, column {column}: {cause}", self.place(line))
            }
            (other, Some(line)) => anyhow!("{}: {other}", self.place(line)),
            (other, None) => anyhow!("{}: {other}", self.file),
        })
    }
}
