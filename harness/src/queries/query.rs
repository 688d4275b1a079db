//! Reads queries from files, folders and built-in sets.

use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};
use optbench_algebra::{Algebra, Form, ParseError, split_prologue};
use optbench_api::suggest;
use optbench_workloads::{PinnedAnswer, QuerySet, Walks};
use serde::{Deserialize, Serialize};

use crate::data::Data;
use crate::files::{list, read_text};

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
}

impl NamedQuery {
    pub fn parse(name: &str, text: &str, base_iri: Option<String>) -> Result<Self, ParseError> {
        let algebra = Algebra::parse(text, base_iri.as_deref())?;
        Ok(Self {
            name: name.to_owned(),
            text: QueryText { text: text.to_owned(), base_iri },
            algebra,
            pinned: Vec::new(),
        })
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

/// Reads a file or folder below `base`, a built-in set, or `SET/QUERY`.
pub fn load(name: &Path, base: &Path) -> Result<Vec<NamedQuery>> {
    let path = base.join(name);
    if path.is_dir() {
        return read_folder(&path);
    }
    if path.exists() {
        return read_file(&path);
    }
    let written = name.to_string_lossy();
    let (set_name, wanted) =
        written.split_once('/').map_or((&*written, None), |(set, query)| (set, Some(query)));
    let Some(set) = QuerySet::named(set_name) else {
        let sets = suggest(set_name, QuerySet::all().map(|set| set.name()));
        bail!(
            "{}: no such file, folder or built-in set; check the path, or for a set: {sets}",
            path.display()
        );
    };
    let all = set.queries();
    let chosen = all.iter().filter(|query| wanted.is_none_or(|wanted| wanted == query.name));
    let parse = |query: &optbench_workloads::NamedQuery| {
        Ok(NamedQuery {
            pinned: set.pinned_answers(&query.name),
            ..NamedQuery::parse(&query.name, &query.text, None)?
        })
    };
    let queries: Vec<NamedQuery> = chosen.map(parse).collect::<Result<_>>()?;
    let names = all.iter().map(|query| query.name.as_str());
    ensure!(
        !queries.is_empty(),
        "`{written}` is no built-in query; {}",
        suggest(wanted.unwrap_or_default(), names)
    );
    Ok(queries)
}

pub fn generate(walks: Walks, data: &Data) -> Result<Vec<NamedQuery>> {
    let generated = walks.queries(&data.open()?);
    ensure!(
        !generated.is_empty(),
        "no query can be generated; ask for at least one, on data with triples in its default graph"
    );
    generated.iter().map(|query| Ok(NamedQuery::parse(&query.name, &query.text, None)?)).collect()
}

pub fn is_query_file(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    !name.starts_with('.') && (name.ends_with(".rq") || name.ends_with(".sparql"))
}

fn read_folder(folder: &Path) -> Result<Vec<NamedQuery>> {
    let mut paths = list(folder)?;
    paths.retain(|path| is_query_file(path));
    ensure!(
        !paths.is_empty(),
        "{}: the folder holds no query; name query files .rq or .sparql",
        folder.display()
    );
    Ok(paths.iter().map(|path| read_file(path)).collect::<Result<Vec<_>>>()?.concat())
}

/// Reads one query or, if the first line is a whole query and more follow, one per line.
pub fn read_file(path: &Path) -> Result<Vec<NamedQuery>> {
    let text = read_text(path)?;
    let stem =
        path.file_stem().unwrap_or_default().to_string_lossy().replace(char::is_control, " ");
    let parse = |name: &str, text: &str| {
        NamedQuery::parse(name, text, Some(optbench_store::file_iri(path)))
    };
    let locate = |error: ParseError, own_line: Option<usize>| match (error, own_line) {
        (ParseError::Syntax { line, column, cause }, _) => {
            anyhow!(
                "{}, line {}, column {column}: {cause}",
                path.display(),
                own_line.unwrap_or(line)
            )
        }
        (other, Some(line)) => anyhow!("{}, line {line}: {other}", path.display()),
        (other, None) => anyhow!("{}: {other}", path.display()),
    };
    let as_whole = match parse(&stem, &text) {
        Ok(query) => return Ok(vec![query]),
        Err(error) => error,
    };
    let lines: Vec<(usize, &str)> = (1..)
        .zip(text.lines())
        .filter(|(_, line)| !line.trim().is_empty() && !line.trim_start().starts_with('#'))
        .collect();
    ensure!(!lines.is_empty(), "{}: the file holds no query; write one in it", path.display());
    if lines.len() < 2 || parse(&stem, lines[0].1).is_err() {
        return Err(locate(as_whole, None));
    }
    let parse_line = |&(number, line): &(usize, &str)| {
        parse(&format!("{stem}-{number}"), line).map_err(|error| locate(error, Some(number)))
    };
    lines.iter().map(parse_line).collect()
}
