//! A factorised count: a tree of operators that give each row the number of its extensions.
//!
//! Like a pipeline's stages, each counter is planned when its first rows arrive. Counts saturate.

use optbench_algebra::{TriplePattern, Var, VarSet};
use optbench_api::{Chunk, Context, Result};
use optbench_store::Adjacency;

use super::decision::Decision;
use super::elements::{Elements, vars_of, without};
use super::group::{Element, Kind};
use super::group_env::GroupEnv;
use super::nested::with_origins;
use super::planner::{CountPlanner, CountStep, PlanInput, Planner, needs_new_plan};
use super::stage::{ShareWork, Stage};
use super::start::Start;
use super::table_join::TableJoin;
use crate::profile::{Heading, StepProfile};
use crate::{Condition, KeyTable, Output, Picker, Pipeline, Reservation, indexes_where, rearrange};

/// A memo with this many keys is emptied, as is one for which the query has no memory.
const MAX_MEMO_KEYS: usize = 1 << 22;

/// The two planners of a count. The first plans the parts whose rows must be enumerated.
pub(super) type Planners<'a> = (&'a dyn Planner, &'a dyn CountPlanner);

/// Sends those values of a start's morsel that have any rows, each with the number of its rows.
pub(super) fn weigh(
    counter: &mut Counter,
    morsel: &Chunk,
    vars: &[Var],
    send: &mut dyn FnMut(&Chunk, &[u64]) -> Result,
) -> Result {
    let mut weights = counter.counts(morsel, vars)?;
    let found = indexes_where(weights.iter().map(|&weight| weight > 0));
    weights.retain(|&weight| weight > 0);
    Picker::default().emit(morsel, vars.len(), &found, &mut |values| send(values, &weights))
}

pub(super) struct Counter<'a> {
    env: &'a GroupEnv<'a>,
    planners: Planners<'a>,
    elements: Elements<'a>,
    /// The bound variables that the elements read.
    keys: Vec<Var>,
    /// Whether it is known that no key comes twice, so that a memo would be of no use.
    has_distinct_keys: bool,

    operator: Operator<'a>,
    rule: Option<&'static str>,
    /// The number of rows that the planner was shown, or zero before it is asked.
    planned_rows: usize,
    memo: Option<Memo>,
    rows_in: usize,
}

/// Carries out the [`CountStep`] of the same name.
enum Operator<'a> {
    /// No element is left. It also stands in until the counter is planned.
    One,
    NoMatch,
    Degree(Adjacency<'a>),
    Matches(&'a TriplePattern),
    Filter(Condition<'a>),
    Multiply(Vec<Counter<'a>>),
    Add(Vec<Counter<'a>>),
    /// The first part counts all rows, and the others count the excluded ones.
    Subtract(Vec<Counter<'a>>),
    AtLeastOne(Box<Counter<'a>>),
    /// The lookups give the keys of `rest`, and then the origin.
    Lookup {
        lookups: Lookups<'a>,
        description: Vec<String>,
        rest: Box<Counter<'a>>,
    },
}

enum Lookups<'a> {
    Triples(Pipeline<'a>),
    Table(Box<TableJoin<'a>>),
    Stage(Box<Stage<'a>>),
}

impl Lookups<'_> {
    fn push(&mut self, chunk: &Chunk, context: &Context, output: Output) -> Result {
        match self {
            Self::Triples(pipeline) => pipeline.push(chunk, context, output),
            Self::Table(join) => join.push(chunk, output),
            Self::Stage(stage) => stage.push(chunk, output),
        }
    }
}

struct Memo {
    /// The cost that one hit in the memo saves.
    saving: f64,
    reservation: Reservation,
    keys: KeyTable,
    /// The counts, indexed by the number of their key.
    counts: Vec<u64>,
}

impl<'a> Counter<'a> {
    /// Makes a counter for rows that bind `bound`.
    pub fn new(
        env: &'a GroupEnv<'a>,
        planners: Planners<'a>,
        mut elements: Elements<'a>,
        bound: &VarSet,
    ) -> Self {
        elements.retain(|element| !matches!(element.kind, Kind::Bind(..)));
        Self {
            env,
            planners,
            keys: vars_of(&elements).intersection(bound).to_vec(),
            elements,
            has_distinct_keys: false,
            operator: Operator::One,
            rule: None,
            planned_rows: 0,
            memo: None,
            rows_in: 0,
        }
    }

    /// Makes a counter for the morsels of a start, in which no value occurs twice.
    pub fn after_start(env: &'a GroupEnv<'a>, planners: Planners<'a>, start: &Start<'a>) -> Self {
        let counter = Self::new(env, planners, start.elements.clone(), &start.vars[..].into());
        Self { has_distinct_keys: counter.keys.len() == start.vars.len(), ..counter }
    }

    /// Makes a counter for some of this counter's elements. Rows stay distinct as long as no column
    /// is dropped.
    fn child(&self, elements: Elements<'a>, bound: &VarSet) -> Self {
        let child = Self::new(self.env, self.planners, elements, bound);
        let keeps_all_columns = child.keys.len() == bound.iter().count();
        Self { has_distinct_keys: self.has_distinct_keys && keeps_all_columns, ..child }
    }

    /// Sums the counts of rows with the columns `vars`, except for the parts that other threads
    /// take over.
    pub fn total(&mut self, chunk: &Chunk, vars: &[Var], share_work: ShareWork) -> Result<u64> {
        if self.elements.is_empty() {
            return Ok(chunk.rows() as u64);
        }
        let chunk = &rearrange(chunk, vars, &self.keys);
        if share_work(&self.elements, &self.keys, chunk) {
            return Ok(0);
        }
        self.prepare_for(chunk);
        // A sum of sums need not know which row a count belongs to, so its parts can be shared too.
        let mut total = 0u64;
        match &mut self.operator {
            Operator::Lookup { lookups, rest, .. } if self.memo.is_none() => {
                let (vars, context) = (rest.keys.clone(), self.env.executor.context());
                lookups.push(&with_origins(chunk), context, &mut |found| {
                    total = total.saturating_add(rest.total(found, &vars, share_work)?);
                    Ok(())
                })?;
            }
            Operator::Add(branches) if self.memo.is_none() => {
                for branch in branches {
                    total = total.saturating_add(branch.total(chunk, &self.keys, share_work)?);
                }
            }
            _ => total = self.recall_or_apply(chunk)?.into_iter().fold(0, u64::saturating_add),
        }
        Ok(total)
    }

    /// The count of each row, for rows with the columns `vars`.
    pub fn counts(&mut self, chunk: &Chunk, vars: &[Var]) -> Result<Vec<u64>> {
        self.counts_of_keys(&rearrange(chunk, vars, &self.keys))
    }

    fn counts_of_keys(&mut self, keys: &Chunk) -> Result<Vec<u64>> {
        self.prepare_for(keys);
        self.recall_or_apply(keys)
    }

    fn prepare_for(&mut self, chunk: &Chunk) {
        if !self.elements.is_empty() && needs_new_plan(self.planned_rows, chunk.rows()) {
            self.plan(chunk);
        }
        self.rows_in += chunk.rows();
    }

    fn plan(&mut self, sample: &Chunk) {
        let (env, (_, planner)) = (self.env, self.planners);
        let vars = [&self.keys[..], &[env.origin]].concat();
        let input =
            PlanInput { env, elements: &self.elements, vars: &vars, sample: &with_origins(sample) };
        let Decision { choice: step, rule } = env.decide(|| planner.count_step(input));
        self.memo = if self.has_distinct_keys {
            None
        } else {
            planner.memo_saving(&step, input).map(|saving| self.new_memo(saving))
        };
        self.operator = self.operator_for(step);
        self.rule = rule;
        self.planned_rows = sample.rows();
        self.rows_in = 0;
    }

    fn operator_for(&self, step: CountStep<'a>) -> Operator<'a> {
        let bound = VarSet::from(&self.keys[..]);
        let child = |elements| self.child(elements, &bound);
        match step {
            CountStep::NoMatch => Operator::NoMatch,
            CountStep::Degree(index) => Operator::Degree(index),
            CountStep::Matches(triple) => Operator::Matches(triple),
            CountStep::Filter(filter) => {
                Operator::Filter(self.env.condition(filter).expect("the element is a filter"))
            }
            CountStep::Multiply(parts) => {
                Operator::Multiply(parts.into_iter().map(child).collect())
            }
            CountStep::Add(branches) => Operator::Add(branches.into_iter().map(child).collect()),
            CountStep::Subtract { all, excluded } => {
                Operator::Subtract([all].into_iter().chain(excluded).map(child).collect())
            }
            CountStep::AtLeastOne(inner) => Operator::AtLeastOne(Box::new(child(inner))),
            CountStep::Lookup(triples, extension) => {
                let (rest, wanted) = self.rest_after(&triples);
                let lookups = Lookups::Triples(extension.pipeline(&wanted));
                Operator::Lookup { lookups, description: self.env.describe(&extension), rest }
            }
            CountStep::Enumerate => {
                let (rest, wanted) = self.rest_after(&self.elements);
                let input = [&self.keys[..], &[self.env.origin]].concat();
                let stage =
                    Stage::giving(wanted, self.env, self.planners.0, self.elements.clone(), input);
                Operator::Lookup {
                    lookups: Lookups::Stage(stage.into()),
                    description: vec!["every row".to_owned()],
                    rest,
                }
            }
            CountStep::Table(table) => {
                let (rest, wanted) = self.rest_after(&[table]);
                let input = [&self.keys[..], &[self.env.origin]].concat();
                let join = Box::new(TableJoin::new(self.env, table, &input, &wanted));
                Operator::Lookup {
                    description: join.describe(),
                    lookups: Lookups::Table(join),
                    rest,
                }
            }
        }
    }

    /// The counter for the other elements, and the columns that lead to it.
    fn rest_after(&self, taken: &[&'a Element<'a>]) -> (Box<Self>, Vec<Var>) {
        let bound = vars_of(taken).union(&self.keys[..].into());
        let rest = Box::new(self.child(without(&self.elements, taken), &bound));
        let wanted = [&rest.keys[..], &[self.env.origin]].concat();
        (rest, wanted)
    }

    fn new_memo(&self, saving: f64) -> Memo {
        let reservation = self.env.executor.reservation();
        Memo { saving, reservation, keys: KeyTable::new(self.keys.len()), counts: Vec::new() }
    }

    /// Applies the operator only to the keys that the memo lacks.
    fn recall_or_apply(&mut self, chunk: &Chunk) -> Result<Vec<u64>> {
        let Some(mut memo) = self.memo.take() else { return self.apply_operator(chunk) };
        let (known, mut numbers) = (memo.counts.len(), Vec::with_capacity(chunk.rows()));
        memo.keys.insert(chunk.columns(), chunk.rows(), &mut numbers);
        if memo.keys.size() > known {
            let columns = memo.keys.keys().iter().map(|column| &column[known..]);
            let new_keys = Chunk::new(columns, memo.keys.size() - known);
            memo.counts.extend(self.apply_operator(&new_keys)?);
        }
        let counts = numbers.iter().map(|&number| memo.counts[number as usize]).collect();
        if self.planners.1.memo_pays(memo.saving, memo.keys.size(), self.rows_in) {
            let is_full =
                memo.keys.size() >= MAX_MEMO_KEYS || !memo.reservation.hold(memo.keys.bytes());
            self.memo = Some(if is_full { self.new_memo(memo.saving) } else { memo });
        }
        Ok(counts)
    }

    fn apply_operator(&mut self, chunk: &Chunk) -> Result<Vec<u64>> {
        let (keys, rows) = (&self.keys, chunk.rows());
        match &mut self.operator {
            Operator::One => Ok(vec![1; rows]),
            Operator::NoMatch => Ok(vec![0; rows]),
            Operator::Degree(index) => {
                let mut ranges = Vec::with_capacity(rows);
                index.ranges(chunk.column(0), &mut ranges);
                Ok(ranges.iter().map(|range| u64::from(range.end - range.start)).collect())
            }
            Operator::Matches(triple) => {
                let column =
                    |var| keys.iter().position(|&key| key == var).map(|at| chunk.column(at));
                let slots =
                    triple.slots().map(|slot| (self.env.id(slot), slot.var().and_then(column)));
                let ids = |row: usize| slots.map(|(id, column)| id.or(column.map(|ids| ids[row])));
                Ok((0..rows).map(|row| self.env.graph.count_matches(ids(row))).collect())
            }
            Operator::Filter(condition) => {
                let mut counts = vec![0; rows];
                condition.select(chunk)?.into_iter().for_each(|row| counts[row as usize] = 1);
                Ok(counts)
            }
            Operator::AtLeastOne(inner) => {
                let mut counts = inner.counts(chunk, keys)?;
                counts.iter_mut().for_each(|count| *count = (*count).max(1));
                Ok(counts)
            }
            Operator::Add(branches) => {
                let mut sums = vec![0u64; rows];
                for branch in branches {
                    for (sum, count) in sums.iter_mut().zip(branch.counts(chunk, keys)?) {
                        *sum = sum.saturating_add(count);
                    }
                }
                Ok(sums)
            }
            Operator::Multiply(parts) => combine(parts, chunk, keys, u64::saturating_mul),
            // A count that has saturated is not known, and stays so.
            Operator::Subtract(parts) => {
                combine(
                    parts,
                    chunk,
                    keys,
                    |all, excluded| if all == u64::MAX { all } else { all - excluded },
                )
            }
            Operator::Lookup { lookups, rest, .. } => {
                let (mut sums, vars) = (vec![0u64; rows], rest.keys.clone());
                lookups.push(&with_origins(chunk), self.env.executor.context(), &mut |found| {
                    let origins = found.column(vars.len());
                    for (&origin, count) in origins.iter().zip(rest.counts(found, &vars)?) {
                        sums[origin as usize] = sums[origin as usize].saturating_add(count);
                    }
                    Ok(())
                })?;
                Ok(sums)
            }
        }
    }

    /// Returns the profile of this counter and its children, if any rows have reached it.
    pub fn profile(&self) -> Option<StepProfile> {
        use std::slice::from_ref;
        if self.planned_rows == 0 {
            return None;
        }
        let (title, details, children): (_, &[String], &[Self]) = match &self.operator {
            Operator::One => ("One", &[], &[]),
            Operator::NoMatch => ("No match", &[], &[]),
            Operator::Degree(_) => ("Degree", &[], &[]),
            Operator::Matches(_) => ("Matches", &[], &[]),
            Operator::Filter(_) => ("Filter", &[], &[]),
            Operator::Multiply(parts) => ("Multiply", &[], parts),
            Operator::Add(branches) => ("Add", &[], branches),
            Operator::Subtract(parts) => ("Subtract", &[], parts),
            Operator::AtLeastOne(inner) => ("At least one", &[], from_ref(inner)),
            Operator::Lookup { description, rest, .. } => ("Look up", description, from_ref(rest)),
        };
        Some(StepProfile {
            rules: self.rule.into_iter().collect(),
            rows_in: self.rows_in,
            remark: self
                .memo
                .as_ref()
                .map(|memo| format!("with a memo of {} keys", memo.keys.size())),
            details: details.to_vec(),
            ..StepProfile::new(
                Heading::Step(title),
                children.iter().filter_map(Self::profile).collect(),
            )
        })
    }
}

/// Folds the parts' counts for each row. A row whose count has fallen to zero is not shown to the next part.
fn combine(
    parts: &mut [Counter],
    chunk: &Chunk,
    vars: &[Var],
    fold: impl Fn(u64, u64) -> u64,
) -> Result<Vec<u64>> {
    let mut totals = parts[0].counts(chunk, vars)?;
    for part in &mut parts[1..] {
        if !totals.contains(&0) {
            for (total, count) in totals.iter_mut().zip(part.counts(chunk, vars)?) {
                *total = fold(*total, count);
            }
            continue;
        }
        let alive = indexes_where(totals.iter().map(|&total| total > 0));
        if alive.is_empty() {
            break;
        }
        let (mut picker, keys) = (Picker::default(), rearrange(chunk, vars, &part.keys));
        let counts = part.counts_of_keys(&picker.pick(keys.columns().iter().copied(), &alive))?;
        for (row, count) in alive.into_iter().zip(counts) {
            totals[row as usize] = fold(totals[row as usize], count);
        }
    }
    Ok(totals)
}
