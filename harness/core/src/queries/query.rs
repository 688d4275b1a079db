//! A query with its name.

use optbench_algebra::{
    Algebra, Expression, Form, Function, Operator, ParseError, Pattern, split_prologue,
};
use optbench_runs::Group;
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
    /// The counts that the query's authors give, each with the name of its data set.
    pub published: Vec<(String, u64)>,
    pub group: Option<Group>,
}

impl NamedQuery {
    pub fn parse(name: &str, text: &str, base_iri: Option<String>) -> Result<Self, ParseError> {
        // A file's base is a local path, which no server and no plan should get without need.
        let without_base =
            Algebra::parse(text, None).ok().filter(|algebra| !makes_iris(&algebra.pattern));
        let base_iri = base_iri.filter(|_| without_base.is_none());
        let algebra = without_base.map_or_else(|| Algebra::parse(text, base_iri.as_deref()), Ok)?;
        Ok(Self {
            name: name.to_owned(),
            text: QueryText { text: text.to_owned(), base_iri },
            algebra,
            pinned: Vec::new(),
            published: Vec::new(),
            group: None,
        })
    }

    /// A query's name may hold a slash or start with a dot, which a file's name must not.
    pub fn file_name(&self, extension: &str) -> String {
        format!("{}.{extension}", self.name.replace(['/', '\\'], "_").trim_start_matches('.'))
    }

    /// The text for a file, which keeps the query's group.
    pub fn as_file(&self) -> String {
        let line = self.group.as_ref().map(|group| format!("#{} {}\n", group.kind(), group.name()));
        line.unwrap_or_default() + &self.text.text
    }

    /// The group that the first line of such a file names.
    pub(super) fn group_in(text: &str) -> Option<Group> {
        let (kind, name) = text.lines().next()?.strip_prefix('#')?.split_once(' ')?;
        let groups = [Group::Template, Group::Family].map(|group| group(name.trim().to_owned()));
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

/// The function IRI resolves its argument against the base.
fn makes_iris(pattern: &Pattern) -> bool {
    let mut found = false;
    pattern.walk(&mut |node| {
        for expression in node.expressions() {
            expression.walk(&mut |part| {
                found |= matches!(part, Expression::Call(Operator::Function(Function::Iri), _));
            });
        }
    });
    found
}

/// Refuses two queries that would share a file.
pub fn ensure_distinct_files(queries: &[NamedQuery]) -> anyhow::Result<()> {
    let mut names = std::collections::HashSet::new();
    for query in queries {
        let is_new = names.insert(query.file_name(""));
        anyhow::ensure!(is_new, "two queries are named `{}`; rename one", query.name);
    }
    Ok(())
}
