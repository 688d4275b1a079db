//! The pass `expand-paths`, which plans a path as the triple patterns that it stands for.

use optbench_algebra::{Bgp, Expression, Operator, Pattern, PropertyPath, Slot, TriplePattern};
use optbench_api::Result;
use optbench_eval::Executor;

/// Each branch of a UNION is planned on its own, and their number multiplies.
const MAX_BRANCHES: usize = 16;

/// The BGPs of a UNION.
type Branches = Vec<Vec<TriplePattern>>;

/// Turns a path without `*`, `+`, `?` or `!` into a UNION of BGPs, also inside EXISTS.
///
/// ```sparql
/// ?a (:knows|^:knows) ?b FILTER NOT EXISTS { ?a (:likes|^:likes) ?b }
/// ```
///
/// The planner can then estimate it, and a count can use its degrees. An EXISTS of a UNION of single
/// patterns becomes one EXISTS for each, which is a probe of the index.
pub(super) fn expand_paths(pattern: &mut Pattern, executor: &Executor) -> Result {
    pattern.rewrite(&mut |part| match part {
        Pattern::Path { subject, path, object } => {
            if let Some(branches) = expand(subject, path, object, executor) {
                *part = union(branches);
            }
        }
        Pattern::Filter { condition, .. } => split_exists(condition),
        _ => {}
    });
    Ok(())
}

fn expand(from: &Slot, path: &PropertyPath, to: &Slot, executor: &Executor) -> Option<Branches> {
    let branches = match path {
        PropertyPath::NamedNode(name) => {
            let predicate = Slot::Term(name.clone().into());
            vec![vec![TriplePattern { subject: from.clone(), predicate, object: to.clone() }]]
        }
        PropertyPath::Reverse(inner) => expand(to, inner, from, executor)?,
        PropertyPath::Alternative(first, second) => {
            [expand(from, first, to, executor)?, expand(from, second, to, executor)?].concat()
        }
        PropertyPath::Sequence(first, second) => {
            let middle = &Slot::Var(executor.fresh_var()?);
            product(&expand(from, first, middle, executor)?, &expand(middle, second, to, executor)?)
        }
        _ => return None,
    };
    (branches.len() <= MAX_BRANCHES).then_some(branches)
}

fn product(first: &Branches, second: &Branches) -> Branches {
    first.iter().flat_map(|a| second.iter().map(move |b| [&a[..], b].concat())).collect()
}

fn union(branches: Branches) -> Pattern {
    let mut bgps: Vec<_> = branches.into_iter().map(Bgp::from_iter).map(Pattern::Bgp).collect();
    if bgps.len() == 1 { bgps.remove(0) } else { Pattern::Union(bgps) }
}

/// The branches of a UNION of BGPs.
fn branches_of(pattern: &Pattern) -> Option<Branches> {
    let Pattern::Union(branches) = pattern else { return None };
    let triples = |branch: &Pattern| match branch {
        Pattern::Bgp(bgp) => Some(bgp.triples().to_vec()),
        _ => None,
    };
    branches.iter().map(triples).collect()
}

fn split_exists(condition: &mut Expression) {
    match condition {
        Expression::Call(_, arguments) => {
            arguments.iter_mut().for_each(split_exists);
            negate_each(condition);
        }
        Expression::Exists(pattern)
            if let Some(branches) = branches_of(pattern)
                && (1..=MAX_BRANCHES).contains(&branches.len())
                && branches.iter().all(|branch| branch.len() == 1) =>
        {
            let each =
                branches.into_iter().map(|branch| Expression::Exists(union(vec![branch]).into()));
            let any = each.reduce(|a, b| Expression::Call(Operator::Or, vec![a, b]));
            *condition = any.expect("there is a branch");
        }
        _ => {}
    }
}

/// Turns `!(EXISTS {…} || EXISTS {…})` into conjuncts, each of which can be an element of a group.
fn negate_each(condition: &mut Expression) {
    if let Expression::Call(Operator::Not, operand) = condition
        && let [Expression::Call(Operator::Or, alternatives)] = &mut operand[..]
        && alternatives.iter().all(Expression::has_exists)
    {
        let mut each: Vec<_> =
            alternatives.drain(..).map(|one| Expression::Call(Operator::Not, vec![one])).collect();
        each.iter_mut().for_each(negate_each);
        *condition = Expression::Call(Operator::And, each);
    }
}
