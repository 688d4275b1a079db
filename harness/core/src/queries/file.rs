//! The forms of a query file.

use std::path::Path;

use anstream::eprintln;
use anyhow::{Context, Result, ensure};
use optbench_runs::Group;
use optbench_workloads::Features;
use serde::Deserialize;

use super::prefixes::Prefixes;
use super::source::Source;
use super::written::Written;
use crate::files::{list, read_text};
use crate::yaml::Yaml;

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    !name.starts_with('.') && extensions.iter().any(|extension| name.ends_with(extension))
}

/// Whether the file is one that is taken from a folder of queries, and is not read as a log.
pub fn is_query_file(path: &Path) -> bool {
    has_extension(path, &[".rq", ".sparql", ".benchmark.tsv", ".benchmark.yaml"])
}

pub fn holds_queries(path: &Path) -> bool {
    path.is_file() || list(path).is_ok_and(|paths| paths.iter().any(|entry| is_query_file(entry)))
}

pub(super) fn read_folder(folder: &Path, prefixes: &Prefixes) -> Result<Vec<Source>> {
    let mut sources = Vec::new();
    for path in list(folder)?.iter().filter(|path| is_query_file(path)) {
        sources.extend(read(path, prefixes)?);
    }
    ensure!(
        !sources.is_empty(),
        "{}: the folder holds no query; name query files .rq or .sparql",
        folder.display()
    );
    Ok(sources)
}

/// Reads one query or template, one on each line, or a benchmark in one of Sparqloscope's forms.
pub(super) fn read(path: &Path, prefixes: &Prefixes) -> Result<Vec<Source>> {
    let whole = Written::of_file(path, prefixes)?;
    if has_extension(path, &[".yaml", ".yml"]) {
        return read_yaml(path, &whole);
    }
    let as_whole = match Source::of(whole.clone()) {
        Ok(source) => return Ok(vec![source]),
        Err(error) => error,
    };
    let lines: Vec<(usize, &str)> = (1..)
        .zip(whole.text.lines())
        .filter(|(_, line)| !line.trim().is_empty() && !line.trim_start().starts_with('#'))
        .collect();
    let &(_, first) = lines
        .first()
        .with_context(|| format!("{}: the file holds no query; write one in it", path.display()))?;
    let is_query = |text: &str| whole.parse(text).is_ok();
    if lines.len() > 1 && is_query(first) {
        let numbered = |&(number, line): &(usize, &str)| {
            Source::of(whole.part(&format!("{}-{number}", whole.name), line, number))
        };
        return lines.iter().map(numbered).collect();
    }
    let is_row = |&(_, line): &(usize, &str)| cells(line).is_some_and(|(_, text)| is_query(&text));
    // The first line may be a header.
    let has_rows = first.contains('\t') && lines.iter().take(2).any(is_row);
    if !has_rows && !has_extension(path, &[".tsv"]) {
        return Err(as_whole);
    }
    read_table(&lines, &whole)
}

/// Lines of a name and a query. A header may put those into other columns.
fn read_table(lines: &[(usize, &str)], whole: &Written) -> Result<Vec<Source>> {
    let holds_query = |line: &str| {
        line.contains('{') || cells(line).is_some_and(|(_, text)| whole.parse(&text).is_ok())
    };
    let (above, rows) =
        lines.split_at(lines.iter().position(|(_, line)| holds_query(line)).unwrap_or(0));
    for (number, _) in above {
        eprintln!(
            "Passed over {}: it is a title or a header, without a query",
            whole.place(*number)
        );
    }
    let header: Vec<String> =
        above.last().iter().flat_map(|(_, line)| line.split('\t')).map(unquoted).collect();
    let column = |names: &[&str]| {
        header
            .iter()
            .rposition(|heading| names.iter().any(|name| heading.eq_ignore_ascii_case(name)))
    };
    let columns = column(&["name", "id", "title"]).zip(column(&["query", "sparql", "text"]));
    let named = |&(number, line): &(usize, &str)| {
        let row: Vec<&str> = line.split('\t').collect();
        let by_header = columns.filter(|_| row.len() == header.len());
        let by_header = by_header.map(|(name, text)| (unquoted(row[name]), unquoted(row[text])));
        let (name, text) = by_header.or_else(|| cells(line)).with_context(|| {
            format!("{}: the line has no tab; write a name, a tab and a query", whole.place(number))
        })?;
        // A description follows the name in square brackets.
        let name = name.split_once(" [").map_or(&*name, |(name, _)| name);
        published(whole.part(name.trim(), &text, number))
    };
    rows.iter().map(named).collect()
}

/// Reads lines of `id,pattern`, as WDBench has them. Each takes the place of `PATTERN` in `around`.
pub fn read_patterns(path: &Path, around: &str, prefixes: &Prefixes) -> Result<Vec<Source>> {
    ensure!(
        around.contains("PATTERN"),
        "`around` lacks the word PATTERN; write it like `SELECT * {{ PATTERN }}`"
    );
    let whole = Written::of_file(path, prefixes)?;
    let lines = (1..).zip(whole.text.lines().map(str::trim));
    let query = |(number, line): (usize, &str)| {
        let (id, pattern) = line.split_once(',').with_context(|| {
            format!(
                "{}: the line has no comma; write a name, a comma and a pattern",
                whole.place(number)
            )
        })?;
        let text = around.replace("PATTERN", &format!("{}\n", unquoted(pattern)));
        Ok(Source::Query(
            whole
                .part(&format!("{}-{}", whole.name, unquoted(id)), &text, number)
                .parse(&text)?
                .into(),
        ))
    };
    lines
        .filter(|(_, line)| !["", ",", "id,pattern"].contains(line) && !line.starts_with('#'))
        .map(query)
        .collect()
}

impl Written {
    fn of_file(path: &Path, prefixes: &Prefixes) -> Result<Self> {
        Ok(Self {
            name: path
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .replace(char::is_control, " "),
            text: read_text(path)?,
            base_iri: Some(optbench_store::file_iri(path)),
            prefixes: prefixes.clone(),
            file: path.display().to_string(),
            line: None,
        })
    }

    fn part(&self, name: &str, text: &str, line: usize) -> Self {
        Self {
            name: name.to_owned(),
            text: text.to_owned(),
            base_iri: self.base_iri.clone(),
            prefixes: self.prefixes.clone(),
            file: self.file.clone(),
            line: Some(line),
        }
    }
}

fn cells(line: &str) -> Option<(String, String)> {
    line.split_once('\t').map(|(name, text)| (unquoted(name), unquoted(text)))
}

/// A cell without the quotes that a spreadsheet adds.
fn unquoted(cell: &str) -> String {
    match cell.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(quoted) => quoted.replace("\"\"", "\""),
        None => cell.trim().to_owned(),
    }
}

fn read_yaml(path: &Path, whole: &Written) -> Result<Vec<Source>> {
    #[derive(Deserialize)]
    struct Benchmark {
        queries: Vec<Entry>,
    }

    #[derive(Deserialize)]
    struct Entry {
        name: String,
        query: String,
    }

    let yaml = Yaml { path, text: whole.text.clone() };
    let Benchmark { queries } = yaml.parse()?;
    ensure!(!queries.is_empty(), "{}: the list is empty; add a query", yaml.place("queries", ""));
    let read = |Entry { name, query }: &Entry| {
        published(whole.part(name, query, yaml.line("queries", &format!("name: {name}"))))
    };
    queries.iter().map(read).collect()
}

/// A query under a name that its file gives it.
fn published(written: Written) -> Result<Source> {
    let name = &written.name;
    ensure!(
        !name.is_empty() && !name.contains(char::is_control),
        "{}: the name {name:?} is empty, or holds a control character; choose another",
        written.place(1)
    );
    let mut query = written.parse(&written.text)?;
    query.group = Features::published_family(name).map(|family| Group::Family(family.to_owned()));
    Ok(Source::Query(query.into()))
}
