//! The aggregates (SPARQL 1.1, section 18.5.1), for all groups at once.
//!
//! COUNT and SAMPLE skip an error or an unbound value. It leaves the others unbound.

use optbench_algebra::{Aggregate, AggregateFunction, Var};
use optbench_api::term::View;
use optbench_api::{Chunk, Error, Id, Result, TermTexts, UNBOUND};
use oxrdf::LiteralRef;

use super::ranks::ranks;
use crate::evaluator::Evaluator;
use crate::expression::{Compiled, Input, intern_number};
use crate::key_table::KeyTable;
use crate::table::{Picker, rearrange};
use crate::value::{Datum, Number, Ties, unless_type_error};
use crate::{Request, Terms};

pub(super) struct Accumulator<'a> {
    argument: Argument<'a>,
    /// With DISTINCT, the groups and arguments already added.
    seen: Option<KeyTable>,
    state: State<'a>,
}

enum Argument<'a> {
    /// `*`, with the input's columns and those that it stands for.
    Row {
        from: &'a [Var],
        vars: &'a [Var],
    },
    Value(Compiled<'a>),
}

/// One entry per group. `None` marks a group in which an error occurred.
enum State<'a> {
    Count(Vec<i64>),
    Sum {
        totals: Vec<Option<(Number, i64)>>,
        average: bool,
    },
    /// MIN or MAX. A group without rows so far is unbound.
    Extreme {
        best: Vec<Option<Id>>,
        greatest: bool,
    },
    Sample(Vec<Id>),
    Concat {
        texts: Vec<Option<(String, bool)>>,
        separator: &'a str,
    },
}

impl<'a> Accumulator<'a> {
    pub fn new(
        evaluator: &'a dyn Evaluator,
        aggregate: &'a Aggregate,
        input: &'a Request,
    ) -> Result<Self> {
        let (function, argument, distinct) = match aggregate {
            Aggregate::Call { function, argument, distinct } => (function, argument, *distinct),
            _ => {
                let counted = if let Aggregate::CountDistinctRows(vars) = aggregate {
                    Some(&vars[..])
                } else {
                    None
                };
                return Ok(Self {
                    argument: Argument::Row {
                        from: &input.vars,
                        vars: counted.unwrap_or_default(),
                    },
                    seen: counted.map(|vars| KeyTable::new(1 + vars.len())),
                    state: State::Count(Vec::new()),
                });
            }
        };
        let state = match function {
            AggregateFunction::Count => State::Count(Vec::new()),
            AggregateFunction::Sum => State::Sum { totals: Vec::new(), average: false },
            AggregateFunction::Avg => State::Sum { totals: Vec::new(), average: true },
            AggregateFunction::Min => State::Extreme { best: Vec::new(), greatest: false },
            AggregateFunction::Max => State::Extreme { best: Vec::new(), greatest: true },
            AggregateFunction::Sample => State::Sample(Vec::new()),
            AggregateFunction::GroupConcat { separator } => {
                State::Concat { texts: Vec::new(), separator: separator.as_deref().unwrap_or(" ") }
            }
            AggregateFunction::Custom(name) => {
                return Err(Error::Unsupported(format!("the aggregate {name} is unknown")));
            }
        };
        let argument =
            Argument::Value(Compiled::new(evaluator, argument, &input.vars, &input.graph));
        Ok(Self { argument, seen: distinct.then(|| KeyTable::new(2)), state })
    }

    /// `numbers` are the rows' groups, or `None` where all are in one.
    pub fn add(
        &mut self,
        evaluator: &dyn Evaluator,
        chunk: &Chunk,
        numbers: Option<&[u32]>,
        groups: usize,
    ) -> Result {
        static FIRST_GROUP: [u32; Chunk::MAX_ROWS] = [0; Chunk::MAX_ROWS];
        self.state.grow(groups);
        let ids;
        let arguments = match (&self.argument, &mut self.state) {
            (Argument::Row { .. }, State::Count(counts))
                if numbers.is_none() && self.seen.is_none() =>
            {
                counts[0] += chunk.rows() as i64;
                return Ok(());
            }
            (Argument::Row { from, vars }, _) => rearrange(chunk, from, vars),
            (Argument::Value(value), State::Sum { totals, .. }) if self.seen.is_none() => {
                // Sums need no ids for the numbers that they add.
                let groups = numbers.unwrap_or(&FIRST_GROUP);
                return value.for_each_value(&Input::new(evaluator, chunk), |row, value| {
                    add_to(&mut totals[groups[row] as usize], value)
                });
            }
            (Argument::Value(value), _) => {
                ids = value.ids(&Input::new(evaluator, chunk))?;
                Chunk::new([&ids[..]], chunk.rows())
            }
        };
        let columns = [numbers.unwrap_or(&FIRST_GROUP)]
            .into_iter()
            .chain(arguments.columns().iter().copied());
        let mut rows = Chunk::new(columns, chunk.rows());
        let mut picker = Picker::default();
        if let Some(seen) = &mut self.seen {
            let new = seen.first_seen(rows.columns(), rows.rows());
            rows = picker.pick(rows.columns().iter().copied(), &new);
        }
        let ids = matches!(self.argument, Argument::Value(_)).then(|| rows.column(1));
        self.state.add(rows.column(0), ids, evaluator.terms())
    }

    /// Each group's result.
    pub fn finish(self, groups: usize, terms: &Terms) -> Result<Vec<Id>> {
        self.state.finish(groups, terms)
    }
}

/// Adds to a sum and its count.
#[inline]
fn add_to(total: &mut Option<(Number, i64)>, value: &Datum) -> Result {
    if let Some((sum, count)) = total {
        let added = unless_type_error(value.number().and_then(|number| sum.add(number)))?;
        *total = added.map(|sum| (sum, *count + 1));
    }
    Ok(())
}

impl State<'_> {
    fn grow(&mut self, groups: usize) {
        match self {
            Self::Count(counts) => counts.resize(groups, 0),
            Self::Sum { totals, .. } => totals.resize(groups, Some((Number::Integer(0), 0))),
            Self::Extreme { best, .. } => best.resize(groups, Some(UNBOUND)),
            Self::Sample(samples) => samples.resize(groups, UNBOUND),
            Self::Concat { texts, .. } => texts.resize(groups, Some((String::new(), false))),
        }
    }

    /// `ids` are the arguments, of which `COUNT(*)` has none.
    fn add(&mut self, groups: &[u32], ids: Option<&[Id]>, terms: &Terms) -> Result {
        let values = ids.unwrap_or(groups);
        let rows = groups.iter().map(|&group| group as usize).zip(values.iter().copied());
        let decoded = || {
            let mut texts = TermTexts::default();
            optbench_api::Decoder::decode(terms, values, &mut texts);
            texts
        };
        match self {
            Self::Count(counts) => {
                rows.for_each(|(group, id)| counts[group] += i64::from(id != UNBOUND))
            }
            Self::Sum { totals, .. } => {
                let texts = decoded();
                for (row, (group, _)) in rows.enumerate() {
                    add_to(&mut totals[group], &Datum::of(texts.get(row)))?;
                }
            }
            Self::Sample(samples) => {
                rows.for_each(|(group, id)| samples[group] = samples[group].min(id))
            }
            Self::Extreme { best, greatest } => {
                let incumbents =
                    groups.iter().map(|&group| best[group as usize].unwrap_or(UNBOUND));
                let contenders: Vec<Id> = values.iter().copied().chain(incumbents).collect();
                let ranked = ranks(&contenders, Ties::SameValue, terms)?;
                let mut best_ranks = foldhash::HashMap::<usize, u32>::default();
                for (row, (group, id)) in rows.enumerate() {
                    let best_rank = best_ranks.entry(group).or_insert(ranked[values.len() + row]);
                    let is_better =
                        if *greatest { ranked[row] > *best_rank } else { ranked[row] < *best_rank };
                    if id == UNBOUND {
                        best[group] = None;
                    } else if best[group].is_some_and(|incumbent| incumbent == UNBOUND || is_better)
                    {
                        (best[group], *best_rank) = (Some(id), ranked[row]);
                    }
                }
            }
            Self::Concat { texts, separator } => {
                let decoded = decoded();
                for (row, (group, _)) in rows.enumerate() {
                    let view = View::of(decoded.get(row));
                    let part = match &view {
                        Some(View::String(value, _) | View::Typed(value, _)) => Some(&**value),
                        Some(View::Iri(iri)) => Some(*iri),
                        Some(View::Blank(_)) | None => None,
                    };
                    match (&mut texts[group], part) {
                        (Some((text, started)), Some(part)) => {
                            text.extend([
                                if std::mem::replace(started, true) { *separator } else { "" },
                                part,
                            ]);
                        }
                        (text, _) => *text = None,
                    }
                }
            }
        }
        Ok(())
    }

    fn finish(mut self, groups: usize, terms: &Terms) -> Result<Vec<Id>> {
        self.grow(groups);
        Ok(match self {
            Self::Count(counts) => counts
                .into_iter()
                .map(|count| intern_number(&Number::Integer(count), terms))
                .collect(),
            Self::Sum { totals, average } => {
                let result = |total: Option<(Number, i64)>| match total {
                    None => Ok(UNBOUND),
                    Some((sum, count)) if average && count > 0 => {
                        Ok(intern_number(&sum.divide(&Number::Integer(count))?, terms))
                    }
                    Some((sum, _)) => Ok(intern_number(&sum, terms)),
                };
                totals.into_iter().map(result).collect::<Result<_>>()?
            }
            Self::Extreme { best, .. } => {
                best.into_iter().map(|id| id.unwrap_or(UNBOUND)).collect()
            }
            Self::Sample(samples) => samples,
            Self::Concat { texts, .. } => {
                let intern =
                    |(text, _): (String, bool)| terms.intern(LiteralRef::new_simple_literal(&text));
                texts.into_iter().map(|text| text.map_or(UNBOUND, intern)).collect()
            }
        })
    }
}
