//! Confirms an answer that a LIMIT has cut off, where any rows of the whole answer are right.
//!
//! The source's rows stream past, and are never held. A BGP's rows are looked for in each of its triple patterns. For any
//! other large answer, the source is asked only for the rows that have the values of the answer's outer loops.

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::time::Instant;

use foldhash::HashMap;
use optbench_api::algebra::{
    Algebra, Expression, Form, Operator, Pattern, Slot, TriplePattern, Var,
};
use optbench_api::{Context, Engine, Error, Result, Sink, for_each_row, term};
use oxrdf::{Term, TermRef};
use xxhash_rust::xxh3::xxh3_128;

use super::Source;
use super::witness::{below_modifiers, has_choice};
use crate::answer::{Answer, Columns, Row, Spelling, is_blank};
use crate::criteria::Criteria;
use crate::freedom::{Origin, Tainted};
use crate::verdict::Finding;

/// The whole answer is tried first. That try ends after this many times the answer's rows, or after [`LEAST_TRIED_ROWS`].
const TRIED_FACTOR: usize = 4;
const LEAST_TRIED_ROWS: usize = 100_000;
const FEW_KEYS: usize = 500;

/// Returns `None` for any other kind of answer, and for one with a row that the source lacks.
pub(super) fn confirm(
    source: Source,
    query: &Algebra,
    answer: &Answer,
    spelling: Spelling,
    deadline: Instant,
) -> Result<Option<Finding>> {
    let (modifiers, volatile) = (query.modifiers(), Tainted::by(Origin::Volatile, query));
    let Pattern::Slice { input: whole, offset: 0, limit: Some(limit) } = &query.pattern else {
        return Ok(None);
    };
    let is_fixed = !has_choice(whole) && volatile.vars.is_empty() && !volatile.decides_rows(query);
    let applies = query.form == Form::Select
        && modifiers.order.is_empty()
        && is_fixed
        && answer.rows == *limit as u64;
    let names: Vec<String> =
        query.columns().into_iter().map(|var| query.variables.name(var).to_owned()).collect();
    let columns = Columns::new(&names, answer, &Criteria::of(query).reading, spelling);
    let Some(rows) = applies.then(|| answer.comparable_rows(&columns)).flatten() else {
        return Ok(None);
    };
    if columns.names != names || rows.iter().flatten().any(|text| is_blank(text)) {
        return Ok(None);
    }
    let search = Search { engine: source.engine(), columns: &columns, deadline };
    if let Some(triples) = triples_shown_whole(query, &rows, spelling) {
        return confirm_each_triple(&search, query, whole, triples, &rows);
    }
    let keys = key_columns(query, &rows);
    let mut by_key: HashMap<Vec<&str>, Vec<&Row>> = HashMap::default();
    for row in rows.iter() {
        by_key
            .entry(keys.iter().map(|&(column, _)| &*row[column]).collect())
            .or_default()
            .push(row);
    }
    let mut missing = Missing::of(rows.iter());
    let most_rows = match keys[..] {
        [] => usize::MAX,
        _ => LEAST_TRIED_ROWS.max(TRIED_FACTOR * rows.len()),
    };
    // The reference makes all rows before it gives the first, so a try of the whole could not be ended.
    let has_few_keys = !keys.is_empty() && by_key.len() <= FEW_KEYS;
    let end = match source {
        Source::Reference(_) if has_few_keys => End::OfPatience,
        _ => search.strike_off(&query.with_pattern((**whole).clone()), &mut missing, most_rows)?,
    };
    match end {
        End::OfAnswer => return Ok(None),
        End::AllFound => return Ok(Some(Finding::Fits { unchecked: Vec::new() })),
        End::OfPatience => {}
    }
    for (values, rows) in by_key {
        if !rows.iter().any(|row| missing.counts.contains_key(&hash(row.iter()))) {
            continue;
        }
        let binding = keys
            .iter()
            .zip(values)
            .filter_map(|(&(_, var), text)| Some((var, term::parse(text.as_bytes())?)));
        match search.strike_off(
            &restricted(query, whole, &binding.collect::<Vec<_>>()),
            &mut Missing::of(rows.into_iter()),
            usize::MAX,
        )? {
            End::OfAnswer => return Ok(None),
            End::AllFound => {}
            End::OfPatience => return Ok(Some(Finding::Unfinished)),
        }
    }
    Ok(Some(Finding::Fits { unchecked: Vec::new() }))
}

/// The triple patterns of a query that is one BGP, if the rows tell the term of each of its variables.
fn triples_shown_whole<'a>(
    query: &'a Algebra,
    rows: &[Row],
    spelling: Spelling,
) -> Option<&'a [TriplePattern]> {
    let Pattern::Bgp(bgp) = query.modifiers().body else { return None };
    let are_terms =
        spelling == Spelling::Exact || rows.iter().flatten().all(|text| text.starts_with('<'));
    (are_terms && bgp.vars() == query.columns()[..].into()).then(|| bgp.triples())
}

/// A BGP has each row once, and has just those that match all its patterns. So no join is needed, however large.
fn confirm_each_triple(
    search: &Search,
    query: &Algebra,
    whole: &Pattern,
    triples: &[TriplePattern],
    rows: &[Row],
) -> Result<Option<Finding>> {
    if Missing::of(rows.iter()).counts.len() < rows.len() {
        return Ok(None);
    }
    for triple in triples {
        let is_own: Vec<bool> =
            query.columns().into_iter().map(|var| triple.vars().any(|own| own == var)).collect();
        let part = |row: &Row| {
            hash(row.iter().zip(&is_own).map(|(text, &is_own)| if is_own { &**text } else { "" }))
        };
        let mut missing = Missing { counts: rows.iter().map(|row| (part(row), 1)).collect() };
        let mut matches = query.with_pattern(whole.clone());
        *below_modifiers(&mut matches.pattern) =
            Pattern::Bgp([triple.clone()].into_iter().collect());
        match search.strike_off(&matches, &mut missing, usize::MAX)? {
            End::OfAnswer => return Ok(None),
            End::AllFound => {}
            End::OfPatience => return Ok(Some(Finding::Unfinished)),
        }
    }
    Ok(Some(Finding::Fits { unchecked: Vec::new() }))
}

/// The columns of IRIs that change least often from row to row: those that never do, and the next.
fn key_columns(query: &Algebra, rows: &[Row]) -> Vec<(usize, Var)> {
    let can_be_key = |&(column, var): &(usize, Var)| {
        takes_constant(query.modifiers().body, var)
            && rows.iter().all(|row| row[column].starts_with('<'))
    };
    let changes =
        |column: usize| rows.array_windows().filter(|[a, b]| a[column] != b[column]).count();
    let mut keys: Vec<(usize, Var)> =
        query.columns().into_iter().enumerate().filter(can_be_key).collect();
    keys.sort_by_cached_key(|&(column, _)| changes(column));
    keys.truncate(1 + keys.iter().take_while(|&&(column, _)| changes(column) == 0).count());
    keys
}

/// Whether every row binds `var`, and a constant in its place selects exactly the rows with that value.
fn takes_constant(pattern: &Pattern, var: Var) -> bool {
    let allows =
        |operand: &Pattern| takes_constant(operand, var) || !operand.mentioned().contains(var);
    match pattern {
        Pattern::Bgp(_) | Pattern::Path { .. } => pattern.possible().contains(var),
        Pattern::Join { left, right } => {
            pattern.certain().contains(var) && allows(left) && allows(right)
        }
        Pattern::LeftJoin { left, right, condition: None } => {
            takes_constant(left, var) && allows(right)
        }
        Pattern::Union(branches) => branches.iter().all(|branch| takes_constant(branch, var)),
        _ => false,
    }
}

/// The query for those rows of the `whole` answer that have these values.
fn restricted(query: &Algebra, whole: &Pattern, binding: &[(Var, Term)]) -> Algebra {
    let mut restricted = query.with_pattern(whole.clone());
    let [predicate, other] = [(); 2].map(|()| Slot::Var(restricted.variables.hidden()));
    let value = |slot: &Slot| {
        binding
            .iter()
            .find(|(var, _)| slot.var() == Some(*var))
            .map(|(_, term)| Slot::Term(term.clone()))
    };
    let is_node = |node: Slot| {
        let edge = |subject: &Slot, object: &Slot| {
            let triple = TriplePattern {
                subject: subject.clone(),
                predicate: predicate.clone(),
                object: object.clone(),
            };
            Expression::Exists(Pattern::Bgp([triple].into_iter().collect()).into())
        };
        Expression::Call(Operator::Or, vec![edge(&node, &other), edge(&other, &node)])
    };
    let body = below_modifiers(&mut restricted.pattern);
    body.rewrite(&mut |part| match part {
        Pattern::Bgp(bgp) => {
            *bgp = bgp
                .triples()
                .iter()
                .map(|triple| triple.map(|slot| value(slot).unwrap_or_else(|| slot.clone())))
                .collect()
        }
        Pattern::Path { subject, object, .. } => {
            // Between two variables, a path of length zero matches only at the graph's nodes.
            let were_variables = subject.var().and(object.var()).is_some();
            let constants: Vec<Slot> = [subject, object]
                .into_iter()
                .filter_map(|end| value(end).inspect(|constant| *end = constant.clone()))
                .collect();
            if let Some(condition) =
                Expression::all(constants.into_iter().filter(|_| were_variables).map(is_node))
            {
                let if_nodes = Pattern::Filter { input: Box::default(), condition };
                *part = Pattern::Join { left: if_nodes.into(), right: std::mem::take(part).into() };
            }
        }
        _ => {}
    });
    for (var, term) in binding {
        *body = Pattern::Extend {
            input: std::mem::take(body).into(),
            var: *var,
            value: Expression::Constant(term.clone()),
        };
    }
    restricted
}

fn hash(cells: impl Iterator<Item = impl AsRef<[u8]>>) -> u128 {
    cells.fold(0, |hash, text| {
        xxh3_128(text.as_ref())
            .wrapping_add(hash.wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835))
    })
}

/// How often each row is still to be found.
struct Missing {
    counts: HashMap<u128, usize>,
}

impl Missing {
    fn of<'a>(rows: impl Iterator<Item = &'a Row>) -> Self {
        let mut counts = HashMap::default();
        rows.for_each(|row| *counts.entry(hash(row.iter())).or_default() += 1);
        Self { counts }
    }
}

enum End {
    AllFound,
    OfAnswer,
    OfPatience,
}

struct Search<'a> {
    engine: &'a dyn Engine,
    columns: &'a Columns,
    deadline: Instant,
}

impl Search<'_> {
    fn strike_off(&self, query: &Algebra, missing: &mut Missing, most_rows: usize) -> Result<End> {
        let mut sink =
            Striker { search: self, missing, positions: Vec::new(), rows_left: most_rows };
        let outcome = match Instant::now() < self.deadline {
            true => self.engine.execute(&query.clone().into(), &Context::default(), &mut sink),
            false => Err(Error::Stopped),
        };
        match outcome {
            _ if missing.counts.is_empty() => Ok(End::AllFound),
            Err(Error::Stopped) => Ok(End::OfPatience),
            outcome => outcome.map(|()| End::OfAnswer),
        }
    }
}

struct Striker<'a> {
    search: &'a Search<'a>,
    missing: &'a mut Missing,
    /// Where the source has each of the columns.
    positions: Vec<Option<usize>>,
    rows_left: usize,
}

impl Striker<'_> {
    fn strike(&mut self, cells: &[impl AsRef<[u8]>]) -> Result {
        let comparable = |(column, position): (usize, &Option<usize>)| match position
            .map_or(&[][..], |position| cells[position].as_ref())
        {
            literal @ [b'"', ..] => Cow::from(
                self.search
                    .columns
                    .comparable(column, &String::from_utf8_lossy(literal))
                    .into_bytes(),
            ),
            text => Cow::from(text),
        };
        if let Entry::Occupied(mut count) =
            self.missing.counts.entry(hash(self.positions.iter().enumerate().map(comparable)))
        {
            *count.get_mut() -= 1;
            if *count.get() == 0 {
                count.remove();
            }
        }
        self.rows_left -= 1;
        let is_late = self.rows_left.is_multiple_of(4096) && Instant::now() > self.search.deadline;
        if self.missing.counts.is_empty() || self.rows_left == 0 || is_late {
            Err(Error::Stopped)
        } else {
            Ok(())
        }
    }
}

impl Sink for Striker<'_> {
    fn start(&mut self, names: &[&str]) -> Result {
        self.positions = self
            .search
            .columns
            .names
            .iter()
            .map(|wanted| names.iter().position(|name| name == wanted))
            .collect();
        Ok(())
    }

    fn row(&mut self, cells: &[Option<TermRef<'_>>]) -> Result {
        self.strike(
            &cells.iter().map(|cell| cell.map(term::text).unwrap_or_default()).collect::<Vec<_>>(),
        )
    }

    fn lines(&mut self, text: &[u8], _: usize, width: usize) -> Result {
        for_each_row(text, width, |cells| self.strike(cells))
    }
}
