//! Searches a query's right answers for a given one.
//!
//! The reference evaluates the query up to its outermost modifiers, under one `script` of choices
//! after another. Each time the answer is fitted to the resulting table (`tabulate`). Three kinds
//! of choice are too many to try, and are decided by the answer instead: aggregates that are only
//! passed on stay open, sums and quotients become ranges (`rounding`), and one inner slice is
//! `exposed`. An engine can stand in for the reference's data, as a `witness`. Most answers that a LIMIT has cut off need none of this, but only a test of `membership`.

mod describe;
mod exposed;
mod membership;
mod rounding;
mod script;
mod tabulate;
mod witness;

use std::time::Instant;

use foldhash::HashSet;
use optbench_api::algebra::{Algebra, Expression, Form, Pattern, SortKey};
use optbench_api::{Engine, Result};
use optbench_reference::oracle::{Dataset, Reference};
use script::Script;
use tabulate::{Tabulated, Tabulator};

use crate::answer::{Answer, Row, Spelling};
use crate::fit::{Fit, Window};
use crate::freedom::{Origin, Tainted};
use crate::verdict::Finding;

const MAX_SCRIPTS: usize = 5_000;

/// The source of the data for a search: the reference, or an engine that stands in for it.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Reference(&'a Reference),
    Engine(&'a dyn Engine),
}

impl<'a> Source<'a> {
    pub fn engine(self) -> &'a dyn Engine {
        match self {
            Self::Reference(reference) => reference,
            Self::Engine(engine) => engine,
        }
    }
}

/// Fails if the source cannot evaluate the query. It starts no new try after the `deadline`.
pub fn search(
    source: Source,
    query: &Algebra,
    answer: &Answer,
    spelling: Spelling,
    deadline: Instant,
) -> Result<Finding> {
    let engine = source.engine();
    if query.form == Form::Describe {
        return describe::check(engine, query, answer, spelling);
    }
    if let Some(finding) = membership::confirm(source, query, answer, spelling, deadline)? {
        return Ok(finding);
    }
    let query = &without_visible_order(query, answer);
    let (evaluated, data, is_exact) = match source {
        Source::Reference(reference) => (query.clone(), reference.data().clone(), true),
        Source::Engine(engine) => match witness::inline_parts(engine, query)? {
            Some(inlined) => (inlined.query, Dataset::default(), inlined.is_exact),
            None => return Ok(Finding::Unfinished),
        },
    };
    let tabulator = Tabulator::new(query, evaluated, data, engine.semantics(), answer, spelling);
    let rows = answer.comparable_rows(&tabulator.columns);
    let script = Script::new(query, tabulator.query(), answer);
    let mut is_finished = is_exact && !Tainted::by(Origin::Random, query).decides_rows(query);
    let mut doubt = None;
    let unfinished = || match script.has_met_tied_extremes() {
        true => Finding::Open("MIN or MAX has several right values".to_owned()),
        false => Finding::Unfinished,
    };
    for tried in 0..MAX_SCRIPTS {
        for table in tabulator.tables(&script)? {
            match fit(&table, rows.as_deref(), answer.rows as usize) {
                Fit::Fits if rows.is_some() => {
                    return Ok(Finding::Fits { unchecked: table.unchecked });
                }
                Fit::Fits if answer.is_only_counted() => {
                    return Ok(Finding::Fits { unchecked: vec!["the rows themselves".into()] });
                }
                Fit::Fits if tried > 0 => return Ok(Finding::Possible),
                // The number of rows alone says less than the digests can.
                Fit::Fits => is_finished = false,
                Fit::Differs => doubt = doubt.or(table.doubt),
                Fit::TooCostly => is_finished = false,
            }
        }
        if !script.advance() {
            return Ok(match doubt {
                Some(cause) => Finding::Open(cause.to_owned()),
                None if is_finished && script.is_exhaustive() => Finding::Refuted(None),
                None => unfinished(),
            });
        }
        if Instant::now() > deadline {
            break;
        }
    }
    Ok(unfinished())
}

/// The order by the answer's own columns was checked as the rows streamed past. It need not be
/// searched, unless it decides what a slice keeps, or leaves ties to keys that are no columns.
fn without_visible_order(query: &Algebra, answer: &Answer) -> Algebra {
    let modifiers = query.modifiers();
    let column = |key: &SortKey| {
        let Expression::Var(var) = key.value else { return None };
        let name = query.columns().contains(&var).then(|| query.variables.name(var))?;
        answer.columns.iter().position(|column| column == name)
    };
    let visible: Vec<usize> = modifiers.order.iter().map_while(column).collect();
    let has_no_ties = |rows: &Vec<Row>| {
        let mut seen = HashSet::default();
        rows.iter()
            .all(|row| seen.insert(visible.iter().map(|&column| &row[column]).collect::<Vec<_>>()))
    };
    let is_checked =
        visible.len() == modifiers.order.len() || answer.kept.as_ref().is_some_and(has_no_ties);
    let mut unordered = query.clone();
    if query.form == Form::Select && !modifiers.is_sliced() && is_checked {
        let mut below = &mut unordered.pattern;
        while let Pattern::Distinct { input } | Pattern::Reduced { input } = below {
            below = input;
        }
        if let Pattern::Project { input, .. } = below {
            **input = modifiers.body.clone();
        }
    }
    unordered
}

/// Without the `rows`, only their `count` is fitted.
fn fit(tabulated: &Tabulated, rows: Option<&[Row]>, count: usize) -> Fit {
    let Tabulated { table, cut, exposed, .. } = tabulated;
    let fit_part = |part: &[&_]| match rows {
        Some(rows) => table.fit_part(part, cut, rows),
        None => {
            let part: Vec<_> = part.iter().map(|row| (row.identity, &row.keys[..])).collect();
            if Window::new(&part, cut).lengths().contains(&count) {
                Fit::Fits
            } else {
                Fit::Differs
            }
        }
    };
    match exposed {
        Some(exposed) => exposed.select(table, cut, rows, &fit_part),
        None => fit_part(&table.rows.iter().collect::<Vec<_>>()),
    }
}
