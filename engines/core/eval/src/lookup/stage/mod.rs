//! One stage of a pipeline. It owns the stages after it, and is planned when its first rows arrive.

mod explain;

use std::time::Instant;

use explain::StageMeasures;
use optbench_algebra::{Expression, Var, VarSet};
use optbench_api::{Chunk, Error, Id, Result};

use super::decision::Decision;
use super::elements::{Elements, merged, vars_of, without};
use super::group::{Element, Group, Kind};
use super::group_env::GroupEnv;
use super::nested::{Inner, NestedJoin};
use super::planner::{BuildSide, LookupCost, PlanInput, Planner, Step, needs_new_plan};
use super::start::Start;
use super::table_join::TableJoin;
use crate::join::{HashJoin, built_bytes};
use crate::{Condition, Output, Picker, Pipeline, Reservation, Table, rearrange};

/// Offers a chunk to other threads, with the elements that are left to evaluate and the chunk's
/// columns. Returns whether the offer was taken.
pub(super) type ShareWork<'a> = &'a dyn Fn(&[&Element], &[Var], &Chunk) -> bool;

/// Extends rows by some elements, and sends the finished rows on.
pub(super) struct Stage<'a> {
    env: &'a GroupEnv<'a>,
    planner: &'a dyn Planner,
    /// The elements that this stage and the later ones evaluate.
    elements: Elements<'a>,
    input: Vec<Var>,
    /// The columns of the finished rows.
    wanted: Vec<Var>,
    /// This is `None` on the inner side of a nested join, whose rows must come back to that join.
    share_work: Option<ShareWork<'a>>,
    /// The lookups from a start are the best way to match the elements, so no hash join is tried.
    follows_start: bool,

    operator: Operator<'a>,
    rule: Option<&'static str>,
    /// The number of rows that the planner was shown, or zero before it is asked.
    planned_rows: usize,
    /// This is set while the operator is a lookup that a hash join could replace.
    lookup_cost: Option<LookupCost>,
    rows_in: usize,
    /// This is set only while the query is being explained.
    measures: Option<Box<StageMeasures>>,
}

enum Operator<'a> {
    /// Drops every row. It also stands in until the stage is planned.
    NoMatch,
    /// No element is left.
    Emit,
    Lookup {
        lookups: Pipeline<'a>,
        description: Vec<String>,
        next: Box<Stage<'a>>,
    },
    HashJoin {
        join: Box<HashJoin<'a>>,
        _reservation: Reservation,
        next: Box<Stage<'a>>,
    },
    Table {
        join: Box<TableJoin<'a>>,
        next: Box<Stage<'a>>,
    },
    Filter {
        expression: &'a Expression,
        condition: Condition<'a>,
        picker: Picker,
        next: Box<Stage<'a>>,
    },
    Bind {
        var: Var,
        column: Vec<Id>,
        next: Box<Stage<'a>>,
    },
    /// Each branch goes on with its own copy of what follows the UNION.
    Union(Vec<Stage<'a>>),
    Nested {
        join: Box<NestedJoin>,
        inner: Box<Stage<'a>>,
        next: Box<Stage<'a>>,
    },
}

impl<'a> Stage<'a> {
    /// Makes a stage for rows with the columns `input`. The finished rows have the request's
    /// columns.
    pub fn new(
        env: &'a GroupEnv<'a>,
        planner: &'a dyn Planner,
        elements: Elements<'a>,
        input: Vec<Var>,
    ) -> Self {
        Self::giving(env.request.vars.clone(), env, planner, elements, input)
    }

    /// Makes the first stage for the morsels of a start.
    pub fn after_start(env: &'a GroupEnv<'a>, planner: &'a dyn Planner, start: &Start<'a>) -> Self {
        let stage = Self::new(env, planner, start.elements.clone(), start.vars.clone());
        Self { follows_start: true, ..stage }
    }

    /// Lets this stage and those after it leave chunks to other threads.
    pub fn sharing(self, share_work: ShareWork<'a>) -> Self {
        Self { share_work: Some(share_work), ..self }
    }

    pub fn giving(
        wanted: Vec<Var>,
        env: &'a GroupEnv<'a>,
        planner: &'a dyn Planner,
        elements: Elements<'a>,
        input: Vec<Var>,
    ) -> Self {
        Self {
            operator: if elements.is_empty() { Operator::Emit } else { Operator::NoMatch },
            env,
            planner,
            elements,
            input,
            wanted,
            share_work: None,
            follows_start: false,
            rule: None,
            planned_rows: 0,
            lookup_cost: None,
            rows_in: 0,
            measures: env.is_profiled.then(Box::default),
        }
    }

    /// Evaluates the elements for a chunk of rows.
    pub fn push(&mut self, chunk: &Chunk, output: Output) -> Result {
        // A memo or a hash table can make millions of rows between two lookups.
        self.env.executor.context().check()?;
        let chunk_rows = self.env.executor.thresholds().chunk_rows;
        if chunk.rows() > chunk_rows {
            return chunk.pieces(chunk_rows).try_for_each(|piece| self.push(&piece, output));
        }
        if self.share_work.is_some_and(|share| share(&self.elements, &self.input, chunk)) {
            return Ok(());
        }
        let start = self.measures.is_some().then(Instant::now);
        if !self.elements.is_empty() && needs_new_plan(self.planned_rows, chunk.rows()) {
            self.plan(chunk);
        }
        self.rows_in += chunk.rows();
        self.review_lookups(chunk)?;
        let Some(start) = start else { return self.apply_operator(chunk, output) };
        let before = self.passed_on();
        let outcome = self.apply_operator(chunk, output);
        self.add_measures(chunk.rows(), start.elapsed(), before);
        outcome
    }

    fn apply_operator(&mut self, chunk: &Chunk, output: Output) -> Result {
        if chunk.rows() == 0 {
            return Ok(());
        }
        let input = &self.input[..];
        match &mut self.operator {
            Operator::NoMatch => Ok(()),
            Operator::Emit => output(&rearrange(chunk, input, &self.wanted)),
            Operator::Lookup { lookups, next, .. } => {
                let context = self.env.executor.context();
                lookups.push(chunk, context, &mut |rows| next.push(rows, output))
            }
            Operator::HashJoin { join, next, .. } => {
                join.probe(chunk, &mut |rows| next.push(rows, output))
            }
            Operator::Table { join, next } => join.push(chunk, &mut |rows| next.push(rows, output)),
            Operator::Filter { condition, picker, next, .. } => {
                let passed = condition.select(&rearrange(chunk, input, condition.vars()))?;
                let kept = rearrange(chunk, input, &next.input);
                let width = kept.columns().len();
                picker.emit(&kept, width, &passed, &mut |rows| next.push(rows, output))
            }
            Operator::Bind { var, column, next } => {
                let columns = chunk.columns().iter().copied().chain([&column[..]]);
                let (extended, vars) =
                    (Chunk::new(columns, chunk.rows()), [input, &[*var]].concat());
                next.push(&rearrange(&extended, &vars, &next.input), output)
            }
            Operator::Union(branches) => {
                branches.iter_mut().try_for_each(|branch| branch.push(chunk, output))
            }
            Operator::Nested { join, inner, next } => {
                join.push(chunk, input, &mut |keys, found| inner.push(keys, found), &mut |rows| {
                    next.push(rows, output)
                })
            }
        }
    }
}

/// These methods turn the planner's steps into operators.
impl<'a> Stage<'a> {
    fn plan(&mut self, sample: &Chunk) {
        let input =
            PlanInput { env: self.env, elements: &self.elements, vars: &self.input, sample };
        let Decision { choice: step, rule } = self.env.decide(|| self.planner.next_step(input));
        self.lookup_cost = match &step {
            Step::Lookup(_, Some(extension)) if !self.follows_start => LookupCost::of(extension),
            _ => None,
        };
        if let Some(measures) = &mut self.measures {
            measures.fan_out = if let Step::Lookup(_, Some(extension)) = &step {
                Some(extension.estimate().rows)
            } else {
                None
            };
        }
        self.operator = self.operator_for(step, sample);
        self.rule = rule;
        self.planned_rows = sample.rows();
    }

    fn operator_for(&self, step: Step<'a>, sample: &Chunk) -> Operator<'a> {
        match step {
            Step::Lookup(_, None) => Operator::NoMatch,
            Step::Lookup(triples, Some(extension)) => {
                let next = self.stage_after(&triples);
                let lookups = extension.pipeline(&next.input);
                Operator::Lookup { lookups, description: self.env.describe(&extension), next }
            }
            Step::Product(part) => self.nested_join(Inner::Product, &part, part.clone(), sample),
            Step::Apply(element) => match &element.kind {
                Kind::Optional(group) => {
                    self.nested_join(Inner::Optional, &[element], group.to_elements(), sample)
                }
                Kind::Union { branches, certain } => self.union(element, branches, certain, sample),
                Kind::Table(_) => {
                    let next = self.stage_after(&[element]);
                    let join = TableJoin::new(self.env, element, &self.input, &next.input).into();
                    Operator::Table { join, next }
                }
                Kind::Bind(var, term) => Operator::Bind {
                    var: *var,
                    column: vec![self.env.executor.terms().intern(*term); Chunk::MAX_ROWS],
                    next: self.stage_after(&[element]),
                },
                Kind::Filter(expression) => Operator::Filter {
                    expression,
                    condition: self.env.condition(element).expect("the element is a filter"),
                    picker: Picker::default(),
                    next: self.stage_after(&[element]),
                },
                Kind::Triple { .. } => unreachable!("triple patterns are looked up, not applied"),
            },
        }
    }

    /// The branches share the stages after them, unless those depend on which branch matched.
    fn union(
        &self,
        union: &'a Element<'a>,
        branches: &'a [Group<'a>],
        certain: &VarSet,
        sample: &Chunk,
    ) -> Operator<'a> {
        let rest = without(&self.elements, &[union]);
        let uncertain = union.vars.difference(certain).difference(&self.input[..].into());
        if !rest.is_empty() && !uncertain.intersects(&vars_of(&rest)) {
            return self.nested_join(Inner::Union, &[union], vec![union], sample);
        }
        let stage = |branch| self.later(merged(&self.elements, union, branch), self.input.clone());
        Operator::Union(branches.iter().map(stage).collect())
    }

    /// Evaluates the elements `taken` by a pipeline of its own for `inner_elements`.
    fn nested_join(
        &self,
        kind: Inner,
        taken: &[&'a Element<'a>],
        inner_elements: Elements<'a>,
        sample: &Chunk,
    ) -> Operator<'a> {
        let next = self.stage_after(taken);
        let keys = vars_of(taken).intersection(&self.input[..].into()).to_vec();
        let mut join = Box::new(NestedJoin::new(kind, keys, &self.input, &next.input));
        join.is_memoised =
            self.planner.memoises(self.env, &rearrange(sample, &self.input, &join.keys));
        let with_origin = |vars: &[Var]| [vars, &[self.env.origin]].concat();
        let (input, wanted) = (with_origin(&join.keys), with_origin(join.added()));
        let inner = Box::new(Self::giving(wanted, self.env, self.planner, inner_elements, input));
        Operator::Nested { join, inner, next }
    }

    /// The stage for what is left after `taken`. It gets only the columns that are still of use.
    fn stage_after(&self, taken: &[&'a Element<'a>]) -> Box<Self> {
        let rest = without(&self.elements, taken);
        let live = vars_of(&rest).union(&self.wanted[..].into());
        let available = vars_of(taken).union(&self.input[..].into());
        Box::new(self.later(rest, available.intersection(&live).to_vec()))
    }

    /// A later stage of the same pipeline.
    fn later(&self, elements: Elements<'a>, input: Vec<Var>) -> Self {
        let stage = Self::giving(self.wanted.clone(), self.env, self.planner, elements, input);
        Self { share_work: self.share_work, ..stage }
    }

    /// Replaces the lookups by a hash join, if the planner now prefers one.
    fn review_lookups(&mut self, chunk: &Chunk) -> Result {
        let Some(cost) = &mut self.lookup_cost else { return Ok(()) };
        cost.add(chunk.rows());
        let input =
            PlanInput { env: self.env, elements: &self.elements, vars: &self.input, sample: chunk };
        let Some(Decision { choice: build_side, rule }) = self.planner.hash_join(input, cost)
        else {
            return Ok(());
        };
        let next = self.stage_after(&build_side.elements);
        let (built, probing) = (vars_of(&build_side.elements), VarSet::from(&self.input[..]));
        let columns = built.intersection(&probing.union(&next.input[..].into())).to_vec();
        let mut reservation = self.env.executor.reservation();
        if let Some(table) = self.build(&build_side, &columns, &mut reservation)? {
            let join = Box::new(HashJoin::with_table(table, &self.input, &next.input)?);
            self.operator = Operator::HashJoin { join, _reservation: reservation, next };
            // With `usize::MAX` planned rows the stage is never planned again, which would discard
            // the table.
            self.rule = rule;
            self.planned_rows = usize::MAX;
            self.lookup_cost = None;
        }
        Ok(())
    }

    /// Matches a hash join's build side. `None` if it has too many rows, or takes too much memory.
    fn build(
        &self,
        side: &BuildSide<'a>,
        columns: &[Var],
        reservation: &mut Reservation,
    ) -> Result<Option<Table>> {
        let mut fits = true;
        let mut table = Table::new(columns);
        let mut append = |chunk: &Chunk| {
            table.append(chunk);
            fits = table.rows() <= side.max_rows && reservation.hold(built_bytes(&table));
            if fits { Ok(()) } else { Err(Error::Stopped) }
        };
        let outcome = side.starts.iter().try_for_each(|start| {
            let mut stage = Self::after_start(self.env, self.planner, start);
            stage.wanted = columns.to_vec();
            while let Some(morsel) = start.next_morsel(Start::LARGE_MORSEL, Chunk::MAX_ROWS) {
                stage.push(&morsel, &mut append)?;
            }
            Ok(())
        });
        if fits { outcome.map(|()| Some(table)) } else { Ok(None) }
    }
}
