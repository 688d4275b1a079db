//! Join, OPTIONAL and MINUS: which columns, candidates, keys and condition each side gets.

use std::sync::{Arc, OnceLock};

use optbench_algebra::{Aggregate, AggregateFunction, Expression, Pattern, Var, VarSet};
use optbench_api::{Chunk, Result};

use super::value_keys::{self, ValueKey};
use crate::driver::{Step, Stream, Target};
use crate::join::{
    Blocks, HashJoin, JoinSpec, Kind, Matcher, PairFilter, Side, StreamJoin, built_bytes,
};
use crate::{Candidates, Condition, Executor, Method, Node, Request, Table};

/// With threads, a left side of up to this many rows is built, although the right one may be smaller,
/// so that every thread can probe it.
const MAX_SHARED_ROWS: usize = 1 << 18;

/// Evaluates a join, a left join, a MINUS or a filter that is a join by value, left side first.
///
/// The request's candidates enter both sides of a join, but only the left side of the others, where a
/// dropped right row would change what happens to a left row.
pub(crate) fn join(executor: &Executor, node: &Node, request: &Request, target: Target) -> Result {
    let (kind, sides, condition) = match node.pattern {
        Pattern::LeftJoin { condition, .. } => (Kind::Left, &node.inputs, condition.as_ref()),
        Pattern::Minus { .. } => (Kind::Minus, &node.inputs, None),
        Pattern::Filter { condition, .. } => (Kind::Inner, &node.inputs[0].inputs, Some(condition)),
        _ => (Kind::Inner, &node.inputs, None),
    };
    let (left, right) = (&sides[0], &sides[1]);
    let (left_scope, right_scope) = (left.pattern.possible(), right.pattern.possible());
    let shared = left_scope.intersection(&right_scope);
    if kind == Kind::Minus && shared.is_empty() {
        return executor.produce(left, request, target);
    }
    let scope = left_scope.union(&right_scope);
    let condition = condition.map(|condition| Condition::new(executor, condition, request, &scope));
    let read =
        VarSet::from(condition.as_ref().map_or(&request.vars[..], Condition::vars)).union(&shared);
    let left_request = request.with_vars(read.intersection(&left_scope).to_vec());
    let mut right_request = request.with_vars(read.intersection(&right_scope).to_vec());
    if kind != Kind::Inner {
        right_request.candidates = Candidates::NONE;
    }

    let equated: &[[&Expression; 2]] =
        if let Method::ValueJoin(equated) = &node.method { equated } else { &[] };
    let key = (!equated.is_empty()).then(|| executor.query().variables.spare());
    let columns = |request: &Request| request.vars.iter().copied().chain(key).collect();
    let is_precise = &OnceLock::new();
    let produce = |side, node, request: &Request, target: Target| match key {
        Some(_) => {
            target.behind(executor, &ValueKey { equated, side, request, is_precise }, |target| {
                executor.produce(node, request, target)
            })
        }
        None => executor.produce(node, request, target),
    };
    let candidates = |block: &Table| match &node.method {
        Method::Pruning(pruning) if pruning.values_below > 0.0 => {
            Candidates::of(block, &shared.to_vec())
                .filter(|_, set| (set.size() as f64) < pruning.values_below)
        }
        _ => value_keys::candidates(equated, block, executor.terms()),
    };
    let operands = Operands {
        spec: JoinSpec {
            kind,
            left: columns(&left_request),
            right: columns(&right_request),
            output: request.vars.clone(),
            condition: condition.as_ref().map(|condition| condition as _),
        },
        blocks: blocks(node, request, executor.thresholds().block_rows),
        keys: &|| left.pattern.certain().intersection(&right.pattern.certain()).to_vec(),
        is_right_repeatable: &|| is_repeatable(right.pattern),
        candidates: &candidates,
        left: &|target| produce(0, left, &left_request, target),
        right: &|candidates, target| {
            produce(
                1,
                right,
                &right_request.with_candidates(candidates.and(&right_request.candidates)),
                target,
            )
        },
    };
    operands.join(executor, request, target)
}

fn blocks(node: &Node, request: &Request, block_rows: usize) -> Blocks {
    let usual = Blocks::of(block_rows);
    match (request.wanted_rows, &node.method) {
        // Small first blocks give early rows.
        (Some(rows), _) => {
            Blocks { first_rows: rows.max(Chunk::MAX_ROWS).min(block_rows), ..usual }
        }
        (None, Method::Pruning(pruning)) if let Some(rows) = pruning.held_rows => {
            Blocks { first_rows: rows.max(block_rows), always_prunes: false, ..usual }
        }
        _ => usual,
    }
}

/// Whether each run gives the same rows. Random values do not, nor does a choice among several rows,
/// which depends on the candidates and on the threads.
pub(super) fn is_repeatable(pattern: &Pattern) -> bool {
    let mut is_repeatable = true;
    pattern.walk(&mut |part| {
        is_repeatable &=
            part.expressions().iter().all(|value| value.is_deterministic()) && !chooses(part);
    });
    is_repeatable
}

fn chooses(pattern: &Pattern) -> bool {
    use AggregateFunction::{GroupConcat, Sample};
    match pattern {
        Pattern::Slice { .. } => true,
        Pattern::Group { aggregates, .. } => aggregates.iter().any(|(_, aggregate)| {
            matches!(aggregate, Aggregate::Call { function: Sample | GroupConcat { .. }, .. })
        }),
        _ => false,
    }
}

/// The two sides of a join, each of which can be run into a target.
pub(super) struct Operands<'a> {
    pub spec: JoinSpec<'a>,
    pub blocks: Blocks,
    /// Gives the variables that both sides always bind.
    pub keys: &'a dyn Fn() -> Vec<Var>,
    pub is_right_repeatable: &'a dyn Fn() -> bool,
    /// Derives the candidates for the right side from a block of left rows.
    pub candidates: &'a dyn Fn(&Table) -> Candidates,
    pub left: &'a dyn Fn(Target) -> Result,
    pub right: &'a dyn Fn(Candidates, Target) -> Result,
}

impl Operands<'_> {
    pub fn join(&self, executor: &Executor, request: &Request, mut target: Target) -> Result {
        let (spec, context) = (&self.spec, executor.context());
        let join = StreamJoin {
            spec,
            blocks: self.blocks,
            context,
            budget: &executor.environment().shared.budget,
            keys: self.keys,
            is_right_repeatable: self.is_right_repeatable,
            candidates: self.candidates,
            right: &|candidates, mut output| (self.right)(candidates, Target::of(&mut output)),
        };
        let has_threads = executor.helpers().is_some() && request.wanted_rows.is_none();
        let can_share = has_threads && spec.kind == Kind::Inner && spec.condition.is_none();
        let small_left = target.reborrow().alone(|output| {
            join.run(
                &|mut output| (self.left)(Target::of(&mut output)),
                if can_share { MAX_SHARED_ROWS } else { 0 },
                &mut |chunk| context.check().and_then(|()| output(chunk)),
            )
        })?;
        let Some(left) = small_left else { return Ok(()) };
        let (candidates, mut reservation) = ((self.candidates)(&left), executor.reservation());
        reservation.hold(built_bytes(&left));
        let probe = Probe {
            built: Arc::new(Matcher::new(left, &spec.right)?),
            right: &spec.right,
            output: &spec.output,
        };
        target.behind(executor, &probe, |target| (self.right)(candidates, target))
    }
}

/// An inner join as a step in the pipeline of its right side.
struct Probe<'a> {
    built: Arc<Matcher>,
    right: &'a [Var],
    output: &'a [Var],
}

impl Step for Probe<'_> {
    fn open<'a>(&'a self, executor: &'a Executor<'a>) -> Stream<'a> {
        let spec = JoinSpec::inner(self.built.table().vars(), self.right, self.output);
        let mut join = HashJoin::probing(spec, Side::Left, self.built.clone());
        Box::new(move |chunk, output| {
            join.probe(chunk, &mut |rows| executor.context().check().and_then(|()| output(rows)))
        })
    }
}

impl PairFilter for Condition<'_> {
    fn vars(&self) -> &[Var] {
        self.vars()
    }

    fn select(&self, pairs: &Chunk) -> Result<Vec<u32>> {
        self.select(pairs)
    }
}
