//! The passes that plan a path as the triple patterns that it stands for.

use std::mem::take;

use optbench_algebra::{
    Bgp, Expression, Operator, Pattern, PropertyPath, Slot, TriplePattern, Var, VarSet,
    connected_components,
};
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
        Expression::Call(_, arguments) => arguments.iter_mut().for_each(split_exists),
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

/// Multiplies out the UNIONs that lie on a cycle of a join, so that each branch is one BGP.
///
/// ```sparql
/// ?a (:knows|^:knows) ?b . ?b (:knows|^:knows) ?c . ?c (:knows|^:knows) ?a
/// ```
///
/// Within a BGP the lists that close a cycle are intersected, and across UNIONs they are not. Each branch
/// repeats the other triple patterns, so it declines if those alone cost less than all branches.
pub(super) fn split_cycles(pattern: &mut Pattern, executor: &Executor) -> Result {
    if !matches!(pattern, Pattern::Join { .. }) {
        return pattern
            .children_mut()
            .into_iter()
            .try_for_each(|child| split_cycles(child, executor));
    }
    let mut operands = Vec::new();
    add_operands(pattern, &mut operands);
    operands.iter_mut().try_for_each(|operand| split_cycles(operand, executor))?;
    if !operands.iter().any(|operand| matches!(operand, Pattern::Union(_))) {
        return Ok(());
    }
    let on_cycles: Vec<usize> =
        (0..operands.len()).filter(|&index| closes_cycle(&operands, index)).collect();
    let unions: Vec<Branches> =
        on_cycles.iter().filter_map(|&index| branches_of(operands[index])).collect();
    let count =
        unions.iter().fold(1, |count: usize, branches| count.saturating_mul(branches.len()));
    if unions.is_empty() || count > MAX_BRANCHES {
        return Ok(());
    }
    let bgps = operands
        .iter()
        .filter_map(|operand| if let Pattern::Bgp(bgp) = operand { Some(bgp) } else { None });
    let common: Bgp = bgps.flat_map(Bgp::triples).cloned().collect();
    let branches =
        unions.iter().fold(vec![common.triples().to_vec()], |all, next| product(&all, next));
    if !pays(&common, &branches, executor)? {
        return Ok(());
    }
    let others = operands.into_iter().enumerate().filter_map(|(index, operand)| {
        (!on_cycles.contains(&index) && !matches!(operand, Pattern::Bgp(_))).then(|| take(operand))
    });
    *pattern = others.fold(union(branches), Pattern::join);
    Ok(())
}

fn add_operands<'a>(pattern: &'a mut Pattern, operands: &mut Vec<&'a mut Pattern>) {
    match pattern {
        Pattern::Join { left, right } => {
            add_operands(left, operands);
            add_operands(right, operands);
        }
        other => operands.push(other),
    }
}

/// Whether the operand is a UNION of BGPs, two of whose variables the other operands connect too.
fn closes_cycle(operands: &[&mut Pattern], index: usize) -> bool {
    let ends = operands[index].certain();
    if ends.iter().count() < 2 || branches_of(operands[index]).is_none() {
        return false;
    }
    let mut links: Vec<VarSet> = Vec::new();
    for (_, operand) in operands.iter().enumerate().filter(|(other, _)| *other != index) {
        match operand {
            Pattern::Bgp(bgp) => {
                links.extend(bgp.triples().iter().map(|triple| triple.vars().collect()))
            }
            _ => links.push(operand.certain()),
        }
    }
    let parts = connected_components(&links, |vars| vars.iter().map(Var::index));
    parts.iter().any(|part| part.iter().collect::<VarSet>().intersection(&ends).iter().count() > 1)
}

fn pays(common: &Bgp, branches: &Branches, executor: &Executor) -> Result<bool> {
    let cost = |bgp: &Bgp| {
        let (estimate, _) = executor.estimate(bgp, executor.default_graph())?;
        Result::Ok(estimate.cost + estimate.rows)
    };
    let bgps: Vec<Bgp> = branches.iter().map(|branch| branch.iter().cloned().collect()).collect();
    let thresholds = executor.thresholds();
    let first_cost = cost(&bgps[0])?;
    if first_cost * (bgps.len() as f64) < thresholds.costly_rows {
        return Ok(false);
    }
    if !bgps[0].vars().is_subset(&common.vars()) {
        return Ok(true);
    }
    let total = bgps[1..].iter().map(cost).sum::<Result<f64>>()? + first_cost;
    Ok(total * thresholds.least_gain.min(1.0) <= cost(common)?)
}
