//! Counts each row's extensions without making them.
//!
//! Given what a row binds, the remaining elements fall into independent parts, whose counts
//! multiply. An OPTIONAL counts at least one, a UNION adds up, and an edge that leads nowhere
//! else is a degree. A part whose key repeats is counted once per key.

use optbench_algebra::{Var, VarSet};
use optbench_api::{Chunk, Diagram, Result};
use optbench_eval::{Condition, KeyTable, Picker, Pipeline, indexes_where, rearrange};
use optbench_store::Adjacency;

use crate::chain::ORIGINS;
use crate::choose::{Choice, Planner, needs_new_plan};
use crate::group::{Elements, Kind, components, merged, vars_of, without};

/// After this many rows, a memo stays only while at least half of them were known.
const TRIAL_ROWS: usize = 8192;
const MAX_MEMO_KEYS: usize = 1 << 22;

pub(crate) struct Counter<'a> {
    planner: &'a Planner<'a>,
    elements: Elements<'a>,
    /// The bound variables that the elements read.
    keys: Vec<Var>,
    step: Step<'a>,
    planned_rows: usize,
    memo: Option<(KeyTable, Vec<u64>)>,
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
    pub fn new(planner: &'a Planner<'a>, mut elements: Elements<'a>, bound: &VarSet) -> Self {
        elements.retain(|element| !matches!(element.kind, Kind::Constant(..)));
        let keys = vars_of(&elements).intersection(bound).to_vec();
        Self {
            planner,
            elements,
            keys,
            step: Step::Constant(1),
            planned_rows: 0,
            memo: None,
            label: String::new(),
            rows: 0,
        }
    }

    /// For rows with the columns `vars`. Counts saturate.
    pub fn count(&mut self, chunk: &Chunk, vars: &[Var]) -> Result<Vec<u64>> {
        let chunk = &rearrange(chunk, vars, &self.keys);
        if !self.elements.is_empty() && needs_new_plan(self.planned_rows, chunk.rows()) {
            self.plan(chunk);
        }
        self.rows += chunk.rows();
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
        if self.rows < TRIAL_ROWS || 2 * table.size() < self.rows {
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
                let (numbered, vars) = (
                    Chunk::new(chunk.columns().iter().copied().chain([&ORIGINS[..]]), rows),
                    rest.keys.clone(),
                );
                pipeline.push(&numbered, self.planner.executor.context(), &mut |found| {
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
        let counter = |elements| Self::new(planner, elements, &bound);
        let mut parts = components(&self.elements, &bound);
        let edge = if let [only] = self.elements[..] { planner.edge(only, &bound) } else { None };
        let input = [&self.keys[..], &[planner.origin]].concat();
        let numbered =
            Chunk::new(sample.columns().iter().copied().chain([&ORIGINS[..]]), sample.rows());
        self.planned_rows = sample.rows();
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
            match planner.choose(&self.elements, &input, &numbered, true) {
                Choice::Triples(_, None) => ("No match".to_owned(), Step::Constant(0)),
                Choice::Triples(taken, Some(extension)) => {
                    let rest = Self::new(
                        planner,
                        without(&self.elements, &taken),
                        &bound.union(&vars_of(&taken)),
                    );
                    let steps = planner
                        .executor
                        .context()
                        .is_explaining()
                        .then(|| extension.describe(&planner.executor.query().variables));
                    let pipeline =
                        extension.pipeline(&[&rest.keys[..], &[planner.origin]].concat());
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
        // A degree or a test of bound variables costs no more than a memo does.
        let is_costly = matches!(step, Step::Filter(_) | Step::AtLeastOne(_) | Step::Sum(_))
            || matches!(step, Step::Lookup(..)) && !vars_of(&self.elements).is_subset(&bound);
        self.memo = (planner.techniques.memos && is_costly)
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
