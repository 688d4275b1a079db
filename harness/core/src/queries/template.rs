//! Queries with `%placeholders%`, and the `#fill` lines that draw their values from the data.

use std::collections::{BTreeMap, HashMap};
use std::ops::{Range, RangeInclusive};

use anyhow::{Context as _, Result, bail, ensure};
use optbench_algebra::{Form, split_prologue, tokens};
use optbench_api::{Context, Engine, Query, Rows, suggest};
use optbench_runs::Group;
use oxrdf::vocab::xsd;
use oxrdf::{NamedNode, Term};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::query::NamedQuery;
use super::written::Written;

/// A fill that depends on another may have no row for some of that one's values.
const ATTEMPTS: usize = 100;
/// Stands for any value while a template is checked. It is valid wherever a term is.
const ANY_TERM: &str = "<e:>";

/// Each placeholder's name, and its value as SPARQL.
type Values = BTreeMap<String, String>;

#[derive(Debug)]
pub struct Template {
    /// Blank lines take the place of the fills, so that errors name the right line.
    written: Written,
    fills: Vec<Fill>,
}

#[derive(Debug)]
struct Fill {
    line: usize,
    names: Vec<String>,
    choices: Choices,
}

#[derive(Debug)]
enum Choices {
    Numbers(RangeInclusive<i64>),
    /// A SELECT, after the template's prologue and at its own lines.
    Rows(String),
}

/// The place and the name of each `%name%` outside strings, IRIs and comments.
fn placeholders(text: &str) -> Vec<(Range<usize>, &str)> {
    let mut found: Vec<(Range<usize>, &str)> = Vec::new();
    for (start, _) in tokens(text).filter(|(_, token)| *token == "%") {
        let rest = &text[start + 1..];
        let name = &rest[..rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(0)];
        let is_new = found.last().is_none_or(|(last, _)| last.end <= start);
        if is_new && !name.is_empty() && rest[name.len()..].starts_with('%') {
            found.push((start..start + name.len() + 2, name));
        }
    }
    found
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text[..offset].matches('\n').count()
}

/// The text after `#fill`, if the line is one.
fn directive(line: &str) -> Option<&str> {
    line.trim_start().strip_prefix("#fill").filter(|rest| rest.starts_with([' ', '\t']))
}

impl Template {
    pub fn is_one(text: &str) -> bool {
        let selects = |rest: &str| rest.trim_start().to_ascii_uppercase().starts_with("SELECT");
        !placeholders(text).is_empty() || text.lines().filter_map(directive).any(selects)
    }

    pub fn parse(mut written: Written) -> Result<Self> {
        let (mut body, mut directives) = (String::new(), Vec::<(usize, String)>::new());
        let mut is_in_fill = false;
        for (number, line) in (1..).zip(written.text.lines()) {
            let further = line.trim_start().strip_prefix("#  ").filter(|_| is_in_fill);
            is_in_fill = true;
            match (directive(line), further.zip(directives.last_mut())) {
                (Some(start), _) => directives.push((number, start.to_owned())),
                (None, Some((further, (_, text)))) => *text += &format!("\n{further}"),
                (None, None) => {
                    body += line;
                    is_in_fill = false;
                }
            }
            body.push('\n');
        }
        written.text = body;
        let mut template = Self { written, fills: Vec::new() };
        for (line, text) in directives {
            template.fills.push(template.parse_fill(line, &text)?);
        }
        template.check_quotes()?;
        template.check(&template.written.text)?;
        Ok(template)
    }

    fn parse_fill(&self, line: usize, text: &str) -> Result<Fill> {
        let place = self.written.place(line);
        let range = || {
            let (name, range) = text.trim().split_once(char::is_whitespace)?;
            let (least, most) = range.split_once("..")?;
            let range = least.trim().parse().ok()?..=most.trim().parse().ok()?;
            Some((name.trim_matches(['?', '%']).to_owned(), range))
        };
        let (names, choices) = if let Some((name, range)) = range() {
            ensure!(!range.is_empty(), "{place}: the range is empty; put its least number first");
            (vec![name], Choices::Numbers(range))
        } else {
            let prologue = tokens(split_prologue(&self.written.text).0).map(|(_, token)| token);
            let prologue = prologue.collect::<Vec<_>>().join(" ");
            let select = format!("{prologue}{}     {text}", "\n".repeat(line - 1));
            let query = self.check(&select)?.algebra;
            ensure!(
                query.form == Form::Select,
                "{place}: only a SELECT gives values; write `#fill SELECT …` or `#fill NAME 1..500`"
            );
            let names = query.columns().into_iter().map(|var| query.variables.name(var).to_owned());
            (names.collect(), Choices::Rows(select))
        };
        if let Some(name) = self.names().find(|known| names.iter().any(|column| column == known)) {
            bail!("{place}: `{name}` is filled twice; rename one, or select it only once");
        }
        Ok(Fill { line, names, choices })
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.fills.iter().flat_map(|fill| fill.names.iter().map(String::as_str))
    }

    /// Parses a text that may use the fills so far.
    fn check(&self, text: &str) -> Result<NamedQuery> {
        let mut values = Values::new();
        for fill in &self.fills {
            let value = match &fill.choices {
                Choices::Numbers(range) => range.end().to_string(),
                Choices::Rows(_) => ANY_TERM.to_owned(),
            };
            values.extend(fill.names.iter().map(|name| (name.clone(), value.clone())));
        }
        if let Some((range, name)) =
            placeholders(text).into_iter().find(|(_, name)| !values.contains_key(*name))
        {
            let known =
                self.names().next().map(|_| format!(", or {}", suggest(name, self.names())));
            bail!(
                "{}: nothing before it fills `%{name}%`; add a line `#fill SELECT ?{name} {{ … }}`{}",
                self.written.place(line_at(text, range.start)),
                known.unwrap_or_default()
            );
        }
        self.written.parse(&substitute(text, &values))
    }

    /// A placeholder stands for a whole term, so that a value can never change the query's syntax.
    fn check_quotes(&self) -> Result<()> {
        let text = &self.written.text;
        for (offset, token) in tokens(text).filter(|(_, token)| token.len() > 1) {
            if let Some(name) = self.names().find(|name| token.contains(&format!("%{name}%"))) {
                bail!(
                    "{}: `%{name}%` is inside `{token}`, where it is not filled; let it stand alone, and build the whole term in its `#fill`",
                    self.written.place(line_at(text, offset))
                );
            }
        }
        Ok(())
    }

    /// The instances depend on the seed, the template and the data's triples alone.
    pub fn instances(&self, engine: &dyn Engine, count: u32, seed: u64) -> Result<Vec<NamedQuery>> {
        let name = &self.written.name;
        let mut drawer = Drawer {
            written: &self.written,
            engine,
            random: fastrand::Rng::with_seed(xxh3_64_with_seed(name.as_bytes(), seed)),
            answers: HashMap::new(),
        };
        let instance = |number| {
            let values = drawer.values(&self.fills)?;
            let query = self.written.parse(&substitute(&self.written.text, &values))?;
            let group = Some(Group::Template(name.clone()));
            Ok(NamedQuery { name: format!("{name}-{number}"), group, ..query })
        };
        (1..=count).map(instance).collect()
    }
}

fn substitute(text: &str, values: &Values) -> String {
    let mut filled = text.to_owned();
    for (range, name) in placeholders(text).into_iter().rev() {
        filled.replace_range(range, &values[name]);
    }
    filled
}

struct Drawer<'a> {
    written: &'a Written,
    engine: &'a dyn Engine,
    random: fastrand::Rng,
    /// The sorted rows of each SELECT that has run.
    answers: HashMap<String, Vec<Vec<String>>>,
}

impl Drawer<'_> {
    fn values(&mut self, fills: &[Fill]) -> Result<Values> {
        let mut empty_line = 0;
        'attempts: for _ in 0..ATTEMPTS {
            let mut values = Values::new();
            for fill in fills {
                let Some(row) = self.row(fill, &values)? else {
                    empty_line = fill.line;
                    continue 'attempts;
                };
                values.extend(fill.names.iter().cloned().zip(row));
            }
            return Ok(values);
        }
        bail!(
            "{}: this `#fill` finds no row of IRIs and literals in the data; use the data that the template is for, or correct the line",
            self.written.place(empty_line)
        )
    }

    fn row(&mut self, fill: &Fill, earlier: &Values) -> Result<Option<Vec<String>>> {
        let select = match &fill.choices {
            Choices::Numbers(range) => {
                return Ok(Some(vec![self.random.i64(range.clone()).to_string()]));
            }
            Choices::Rows(select) => substitute(select, earlier),
        };
        if !self.answers.contains_key(&select) {
            let rows = self.run(&select).with_context(|| self.written.place(fill.line))?;
            self.answers.insert(select.clone(), rows);
        }
        let rows = &self.answers[&select];
        Ok((!rows.is_empty()).then(|| rows[self.random.u64(..rows.len() as u64) as usize].clone()))
    }

    fn run(&self, select: &str) -> Result<Vec<Vec<String>>> {
        let (query, mut answer) = (self.written.parse(select)?.text, Rows::default());
        let query = Query::new(query.text, query.base_iri);
        self.engine.execute(&query, &Context::default(), &mut answer)?;
        let constants =
            |row: Vec<Option<Term>>| row.into_iter().map(|term| constant(term?)).collect();
        let mut rows: Vec<Vec<String>> = answer.rows.into_iter().filter_map(constants).collect();
        rows.sort_unstable();
        Ok(rows)
    }
}

/// `None` for what no query can name: a blank node, or an invalid IRI.
fn constant(term: Term) -> Option<String> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    match &term {
        Term::NamedNode(iri) => NamedNode::new(iri.as_str()).ok().map(|iri| iri.to_string()),
        Term::Literal(literal)
            if literal.datatype() == xsd::INTEGER && is_digits(literal.value()) =>
        {
            Some(literal.value().to_owned())
        }
        Term::Literal(literal) => {
            NamedNode::new(literal.datatype().as_str()).ok().map(|_| literal.to_string())
        }
        _ => None,
    }
}
