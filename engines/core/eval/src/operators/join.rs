//! Join, OPTIONAL and MINUS: which columns, candidates, keys and condition each side gets.

use optbench_algebra::{Bgp, Expression, Pattern, Var, VarSet};
use optbench_api::{Chunk, Error, Result};

use super::grace::join_within_budget;
use super::value_keys::ValueKeys;
use crate::equalities;
use crate::evaluator::Evaluator;
use crate::expression::Condition;
use crate::join::{BLOCK_ROWS, Blocks, JoinSpec, Kind, PairFilter};
use crate::{Candidates, Output, Request, Table};

type Pass<'a> = &'a dyn Fn(&Table, &[Var]) -> Candidates;

struct Operands<'q> {
    kind: Kind,
    left: &'q Pattern,
    right: &'q Pattern,
    condition: Option<&'q Expression>,
}

/// As [`Executor::join`](crate::Executor::join) describes. `blocks` apply unless few rows are wanted.
pub(crate) fn join(
    evaluator: &dyn Evaluator,
    pattern: &Pattern,
    request: &Request,
    blocks: Blocks,
    pass: Pass,
    output: Output,
) -> Result {
    let (kind, left, right, condition) = match pattern {
        Pattern::Join { left, right } => (Kind::Inner, left, right, None),
        Pattern::LeftJoin { left, right, condition } => {
            (Kind::Left, left, right, condition.as_ref())
        }
        Pattern::Minus { left, right } => (Kind::Minus, left, right, None),
        _ => return Err(Error::failed("`Executor::join` was given a pattern that is no join")),
    };
    Operands { kind, left, right, condition }.join(evaluator, request, blocks, pass, output)
}

/// Evaluates a filter as a join, if it [is one](crate::joins_by_value).
pub(super) fn filter_as_join(
    evaluator: &dyn Evaluator,
    input: &Pattern,
    condition: &Expression,
    request: &Request,
    output: Output,
) -> Option<Result> {
    let mut join = |left: &Pattern, right: &Pattern| {
        let operands = Operands { kind: Kind::Inner, left, right, condition: Some(condition) };
        operands.join(evaluator, request, Blocks::default(), &Candidates::of, output)
    };
    match input {
        Pattern::Join { left, right }
            if !equalities::between(condition, left, right).is_empty() =>
        {
            Some(join(left, right))
        }
        Pattern::Bgp(bgp) if evaluator.takes_parts_of_bgps() => {
            let mut sides = equalities::split(bgp, condition)?;
            let rows = |side: &Bgp| {
                let estimate = evaluator.environment().backend.estimate(
                    side,
                    &request.graph,
                    evaluator.terms(),
                );
                estimate.map_or(0, |own| own.rows as u64)
            };
            sides.sort_by_cached_key(rows);
            let [left, right] = sides.map(|side| with_own_conjuncts(side, condition, &bgp.vars()));
            Some(join(&left, &right))
        }
        _ => None,
    }
}

/// A part of a BGP, under those conjuncts of the BGP's filter that read only that part.
fn with_own_conjuncts(part: Bgp, condition: &Expression, scope: &VarSet) -> Pattern {
    let is_own = |own: &&Expression| {
        own.is_deterministic() && own.vars().intersection(scope).is_subset(&part.vars())
    };
    match Expression::all(condition.conjuncts().into_iter().filter(is_own).cloned()) {
        Some(condition) => Pattern::Filter { input: Pattern::Bgp(part).into(), condition },
        None => Pattern::Bgp(part),
    }
}

impl Operands<'_> {
    fn join(
        &self,
        evaluator: &dyn Evaluator,
        request: &Request,
        blocks: Blocks,
        pass: Pass,
        output: Output,
    ) -> Result {
        let Self { kind, left, right, .. } = *self;
        let (left_scope, right_scope) = (left.possible(), right.possible());
        let shared = left_scope.intersection(&right_scope);
        if kind == Kind::Minus && shared.is_empty() {
            return evaluator.run(left, request, output);
        }
        let condition = self.condition.map(|condition| {
            Condition::compile(evaluator, condition, request, &left_scope.union(&right_scope))
        });
        let read = VarSet::from(condition.as_ref().map_or(&request.vars[..], Condition::vars))
            .union(&shared);
        let left_request = request.with_vars(read.intersection(&left_scope).to_vec());
        let mut right_request = request.with_vars(read.intersection(&right_scope).to_vec());
        if kind != Kind::Inner {
            right_request.candidates = Candidates::default();
        }
        let equated =
            self.condition.map_or(Vec::new(), |own| equalities::between(own, left, right));
        let keys = ValueKeys::new(evaluator, equated, [&left_request, &right_request]);
        let spec = JoinSpec {
            kind,
            left: keys.columns(0),
            right: keys.columns(1),
            output: &request.vars,
            condition: condition.as_ref().map(|condition| condition as _),
        };
        // Small first blocks give early rows. But each block would see other random values.
        let blocks = match request.wanted_rows {
            _ if !is_deterministic(right) => Blocks { first_rows: usize::MAX, ..blocks },
            Some(rows) => {
                Blocks { first_rows: rows.clamp(Chunk::MAX_ROWS, BLOCK_ROWS), always_prunes: true }
            }
            None => blocks,
        };
        let shared = shared.to_vec();
        let environment = evaluator.environment();
        join_within_budget(
            environment,
            &spec,
            blocks,
            &|| left.certain().intersection(&right.certain()).to_vec(),
            [
                &|_, output| {
                    evaluator.run(left, &left_request, &mut |chunk| keys.add(0, chunk, output))
                },
                &|candidates, output| {
                    let request =
                        right_request.with_candidates(candidates.and(&right_request.candidates));
                    evaluator.run(right, &request, &mut |chunk| keys.add(1, chunk, output))
                },
            ],
            &|block| pass(block, &shared).and(&keys.candidates(block)),
            &mut |chunk| environment.context.check().and_then(|()| output(chunk)),
        )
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

fn is_deterministic(pattern: &Pattern) -> bool {
    let mut deterministic = true;
    pattern.walk(&mut |node| {
        deterministic &= node.expressions().iter().all(|value| value.is_deterministic())
    });
    deterministic
}
