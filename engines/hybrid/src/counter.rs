//! Counts each row's extensions without making them.
//!
//! Given what a row binds, the remaining elements fall into independent parts, whose counts
//! multiply. An OPTIONAL counts at least one, a UNION adds up, and an edge that leads nowhere
//! else is a degree. A part whose key repeats is counted once per key.

use optbench_algebra::{Var, VarSet};
use optbench_api::{Chunk, Diagram, Result};
use optbench_eval::{Condition, KeyTable, Picker, Pipeline, indexes_where, rearrange};
use optbench_store::Adjacency;

use crate::chain::numbered;
use crate::choose::{Choice, Planner, may_swell, needs_new_plan};
use crate::group::{Elements, Kind, components, merged, vars_of, without};
use crate::threads::Share;

/// What a memo costs for each row, in the units of an estimate.
const MEMO_COST: f64 = 8.0;
/// After this many rows, a memo stays only while it saves more than it costs.
const TRIAL_ROWS: usize = 8192;
/// What a filter and a degree are taken to cost for each row.
const FILTER_COST: f64 = 16.0;
const DEGREE_COST: f64 = 2.0;
const MAX_MEMO_KEYS: usize = 1 << 22;

pub(crate) struct Counter<'a> {
    planner: &'a Planner<'a>,
    elements: Elements<'a>,
    /// The bound variables that the elements read.
    keys: Vec<Var>,
    /// Whether it is known that no key comes twice, so that a memo would be of no use.
    are_distinct: bool,
    step: Step<'a>,
    planned_rows: usize,
    memo: Option<(KeyTable, Vec<u64>)>,
    cost_per_row: f64,
    label: String,
    rows: usize,
}

enum Step<'a> {
    Constant(u64),
    Degree(Adjacency<'a>),
    Filter(Condition<'a>),
    Product(Vec<Counter<'a>>),
    Sum(Vec<Counter<'a>>),
    AtLeastOne(Box<Counter<'a>>),
    /// The pipeline gives the rest's keys, and then the origin.
    Lookup(Pipeline<'a>, Box<Counter<'a>>),
}

impl<'a> Counter<'a> {
    /// For rows that bind `bound`, and that may be known to be distinct.
    pub fn new(
        planner: &'a Planner<'a>,
        mut elements: Elements<'a>,
        bound: &VarSet,
        are_distinct: bool,
    ) -> Self {
        elements.retain(|element| !matches!(element.kind, Kind::Constant(..)));
        let keys = vars_of(&elements).intersection(bound).to_vec();
        Self {
            planner,
            elements,
            are_distinct: are_distinct && keys.len() == bound.iter().count(),
            keys,
            step: Step::Constant(1),
            planned_rows: 0,
            memo: None,
            cost_per_row: 0.0,
            label: String::new(),
            rows: 0,
        }
    }

    /// The sum of the rows' [counts](Self::count), less what other threads take over.
    pub fn total(&mut self, chunk: &Chunk, vars: &[Var], share: Share) -> Result<u64> {
        let chunk = &rearrange(chunk, vars, &self.keys);
        if self.elements.is_empty() {
            return Ok(chunk.rows() as u64);
        }
        if share(&self.elements, &self.keys, chunk) {
            return Ok(0);
        }
        self.admit(chunk);
        let mut total = 0u64;
        match &mut self.step {
            Step::Lookup(pipeline, rest) if self.memo.is_none() => {
                let (vars, context) = (rest.keys.clone(), self.planner.executor.context());
                pipeline.push(&numbered(chunk), context, &mut |found| {
                    rest.total(found, &vars, share).map(|own| total = total.saturating_add(own))
                })?;
            }
            Step::Sum(branches) if self.memo.is_none() => {
                for branch in branches {
                    total = total.saturating_add(branch.total(chunk, &self.keys, share)?);
                }
            }
            _ => total = self.recall(chunk)?.into_iter().fold(0, u64::saturating_add),
        }
        Ok(total)
    }

    /// For rows with the columns `vars`. Counts saturate.
    fn count(&mut self, chunk: &Chunk, vars: &[Var]) -> Result<Vec<u64>> {
        let chunk = &rearrange(chunk, vars, &self.keys);
        self.admit(chunk);
        self.recall(chunk)
    }

    fn admit(&mut self, chunk: &Chunk) {
        if !self.elements.is_empty() && needs_new_plan(self.planned_rows, chunk.rows()) {
            self.plan(chunk);
        }
        self.rows += chunk.rows();
    }

    /// Evaluates only the keys that the memo lacks.
    fn recall(&mut self, chunk: &Chunk) -> Result<Vec<u64>> {
        let Some((mut table, mut counts)) = self.memo.take() else { return self.evaluate(chunk) };
        let mut numbers = Vec::with_capacity(chunk.rows());
        table.insert(chunk.columns(), chunk.rows(), &mut numbers);
        let new = Chunk::new(
            table.keys().iter().map(|key| &key[counts.len()..]),
            table.size() - counts.len(),
        );
        if new.rows() > 0 {
            counts.extend(self.evaluate(&new)?);
        }
        let own = numbers.iter().map(|&number| counts[number as usize]).collect();
        let known = 1.0 - table.size() as f64 / self.rows as f64;
        if self.rows < TRIAL_ROWS || known * self.cost_per_row > MEMO_COST {
            self.memo = Some(if table.size() < MAX_MEMO_KEYS {
                (table, counts)
            } else {
                (KeyTable::new(self.keys.len()), Vec::new())
            });
        }
        Ok(own)
    }

    fn evaluate(&mut self, chunk: &Chunk) -> Result<Vec<u64>> {
        let (keys, rows) = (&self.keys, chunk.rows());
        let mut counts = vec![0; rows];
        match &mut self.step {
            Step::Constant(count) => counts.fill(*count),
            Step::Degree(adjacency) => {
                let mut ranges = Vec::with_capacity(rows);
                adjacency.ranges(chunk.column(0), &mut ranges);
                counts
                    .iter_mut()
                    .zip(ranges)
                    .for_each(|(count, range)| *count = u64::from(range.end - range.start));
            }
            Step::Filter(condition) => {
                condition.select(chunk)?.into_iter().for_each(|row| counts[row as usize] = 1)
            }
            Step::AtLeastOne(inner) => counts
                .iter_mut()
                .zip(inner.count(chunk, keys)?)
                .for_each(|(count, own)| *count = own.max(1)),
            Step::Sum(branches) => {
                for branch in branches {
                    counts
                        .iter_mut()
                        .zip(branch.count(chunk, keys)?)
                        .for_each(|(count, own)| *count = own.saturating_add(*count));
                }
            }
            Step::Product(parts) => {
                counts = parts[0].count(chunk, keys)?;
                for part in &mut parts[1..] {
                    // A row that one part has ruled out is not shown to the next.
                    if !counts.contains(&0) {
                        counts
                            .iter_mut()
                            .zip(part.count(chunk, keys)?)
                            .for_each(|(count, own)| *count = own.saturating_mul(*count));
                        continue;
                    }
                    let alive = indexes_where(counts.iter().map(|&count| count > 0));
                    if alive.is_empty() {
                        break;
                    }
                    let own = part.count(
                        &Picker::default().pick(chunk.columns().iter().copied(), &alive),
                        keys,
                    )?;
                    alive.into_iter().zip(own).for_each(|(row, own)| {
                        counts[row as usize] = own.saturating_mul(counts[row as usize])
                    });
                }
            }
            Step::Lookup(pipeline, rest) => {
                let vars = rest.keys.clone();
                pipeline.push(&numbered(chunk), self.planner.executor.context(), &mut |found| {
                    for (&origin, own) in
                        found.column(vars.len()).iter().zip(rest.count(found, &vars)?)
                    {
                        counts[origin as usize] = own.saturating_add(counts[origin as usize]);
                    }
                    Ok(())
                })?;
            }
        }
        Ok(counts)
    }

    fn plan(&mut self, sample: &Chunk) {
        let (planner, bound) = (self.planner, VarSet::from(&self.keys[..]));
        let counter = |elements| Self::new(planner, elements, &bound, self.are_distinct);
        let mut parts = components(&self.elements, &bound);
        let edge = if let [only] = self.elements[..] { planner.edge(only, &bound) } else { None };
        let input = [&self.keys[..], &[planner.origin]].concat();
        (self.planned_rows, self.cost_per_row) = (sample.rows(), 0.0);
        let (label, step) = if parts.len() > 1 {
            // Tests of what is bound come first, and OPTIONALs, which rule out nothing, last.
            parts.sort_by_key(|part| {
                (
                    matches!(part[0].kind, Kind::Optional(_)) && part.len() == 1,
                    !vars_of(part).is_subset(&bound),
                    part.len(),
                )
            });
            ("Multiply".to_owned(), Step::Product(parts.into_iter().map(counter).collect()))
        } else if let Some((_, adjacency)) = edge {
            ("Degree".to_owned(), Step::Degree(adjacency))
        } else {
            match planner.choose(&self.elements, &input, &numbered(sample), true) {
                Choice::Triples(_, None) => ("No match".to_owned(), Step::Constant(0)),
                Choice::Triples(taken, Some(extension)) => {
                    // The sample may have missed the hubs, and those are the keys that repeat.
                    let has_hub = extension.order().any(|var| may_swell(&extension, var));
                    let unseen = if has_hub { 4.0 * MEMO_COST } else { 0.0 };
                    self.cost_per_row = extension.estimate().cost + unseen;
                    let rest = Self::new(
                        planner,
                        without(&self.elements, &taken),
                        &bound.union(&vars_of(&taken)),
                        self.are_distinct,
                    );
                    let steps = planner
                        .executor
                        .context()
                        .is_explaining()
                        .then(|| extension.describe(&planner.executor.query().variables));
                    let pipeline = extension
                        .pipeline(&[&rest.keys[..], &[planner.origin]].concat())
                        .with_kernels(planner.techniques.kernels);
                    (
                        format!("Look up\n{}", steps.unwrap_or_default().join("\n")),
                        Step::Lookup(pipeline, rest.into()),
                    )
                }
                Choice::One(element) => match &element.kind {
                    Kind::Optional(inner) => (
                        "At least one".to_owned(),
                        Step::AtLeastOne(counter(inner.elements.iter().collect()).into()),
                    ),
                    Kind::Union { branches, .. } => (
                        "Add".to_owned(),
                        Step::Sum(
                            branches
                                .iter()
                                .map(|branch| counter(merged(&self.elements, element, branch)))
                                .collect(),
                        ),
                    ),
                    _ => (
                        "Filter".to_owned(),
                        planner.condition(element).map_or(Step::Constant(1), Step::Filter),
                    ),
                },
                Choice::Product(_) => unreachable!("independent parts were split off"),
            }
        };
        match step {
            Step::Filter(_) => self.cost_per_row = FILTER_COST,
            Step::Product(_) | Step::Sum(_) => {
                let unbound = vars_of(&self.elements).difference(&bound).iter().count();
                self.cost_per_row = DEGREE_COST * unbound as f64;
            }
            _ => {}
        }
        let is_costly = self.cost_per_row > MEMO_COST;
        self.memo = (planner.techniques.memos && is_costly && !self.are_distinct)
            .then(|| (KeyTable::new(self.keys.len()), Vec::new()));
        (self.label, self.step, self.rows) = (label, step, 0);
    }

    pub fn draw(&self, parent: usize, diagram: &mut Diagram) {
        if self.planned_rows == 0 {
            return;
        }
        let memo = self
            .memo
            .as_ref()
            .map_or(String::new(), |(table, _)| format!(", {} distinct", table.size()));
        let mut label = self.label.clone();
        label.insert_str(
            label.find('\n').unwrap_or(label.len()),
            &format!(" ({} rows in{memo})", self.rows),
        );
        let node = diagram.node(label);
        diagram.edge(parent, node, "");
        match &self.step {
            Step::Product(parts) | Step::Sum(parts) => {
                parts.iter().for_each(|part| part.draw(node, diagram))
            }
            Step::AtLeastOne(inner) | Step::Lookup(_, inner) => inner.draw(node, diagram),
            Step::Constant(_) | Step::Degree(_) | Step::Filter(_) => {}
        }
    }
}
