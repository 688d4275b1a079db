//! A query with its name.

use optbench_algebra::{Algebra, Form, ParseError, split_prologue};
use optbench_reports::Group;
use optbench_workloads::PinnedAnswer;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct QueryText {
    pub text: String,
    pub base_iri: Option<String>,
}

/// A query that is known to parse.
#[derive(Clone, Debug)]
pub struct NamedQuery {
    pub name: String,
    pub text: QueryText,
    pub algebra: Algebra,
    pub pinned: Vec<PinnedAnswer>,
    pub group: Option<Group>,
}

impl NamedQuery {
    pub fn parse(name: &str, text: &str, base_iri: Option<String>) -> Result<Self, ParseError> {
        let algebra = Algebra::parse(text, base_iri.as_deref())?;
        Ok(Self {
            name: name.to_owned(),
            text: QueryText { text: text.to_owned(), base_iri },
            algebra,
            pinned: Vec::new(),
            group: None,
        })
    }

    /// The text for a file, which keeps the query's group.
    pub fn as_file(&self) -> String {
        let line = self.group.as_ref().map(|group| format!("#{} {}\n", group.kind(), group.name()));
        line.unwrap_or_default() + &self.text.text
    }

    /// The group that the first line of such a file names.
    pub(super) fn group_in(text: &str) -> Option<Group> {
        let (kind, name) = text.lines().next()?.strip_prefix('#')?.split_once(' ')?;
        let groups = [Group::Template, Group::Family].map(|own| own(name.trim().to_owned()));
        groups.into_iter().find(|group| group.kind() == kind)
    }

    /// The query wrapped in `COUNT(*)`. Only a SELECT can be.
    pub fn counting(&self) -> Option<QueryText> {
        if self.algebra.form != Form::Select {
            return None;
        }
        let (wrapper, count) = self.algebra.counting();
        // Engines get the author's own text wherever possible, but a sub-select has no FROM.
        let text = if wrapper.dataset.is_none() {
            let (prologue, body) = split_prologue(&self.text.text);
            format!(
                "{prologue}SELECT (COUNT(*) AS ?{}) WHERE {{ {{\n{body}\n}} }}\n",
                wrapper.variables.name(count)
            )
        } else {
            wrapper.to_string()
        };
        Some(QueryText { text, base_iri: self.text.base_iri.clone() })
    }
}
