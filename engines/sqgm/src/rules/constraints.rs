//! Moving value constraints towards the graph pattern operators that bind their variables.

use std::mem::take;

use optbench_algebra::{Expression, Pattern};

use crate::model::{Dataflow, Kind, Operator};

/// A filter above a graph pattern operator or another filter becomes part of that.
pub(crate) fn attach(flow: &mut Dataflow) -> bool {
    let filter = &mut flow.provider;
    if !(matches!(filter.kind, Kind::Filter)
        && matches!(filter.input(0).kind, Kind::GraphPattern(_) | Kind::Filter))
    {
        return false;
    }
    let constraints = take(&mut filter.constraints);
    flow.bypass(0);
    flow.provider.constraints.extend(constraints);
    true
}

/// The filter rule: whether a constraint on joined rows can be tested on one input's alone.
/// `!BOUND(?n)` above `?x :p ?y OPTIONAL { ?x :q ?n }` cannot, as it would not see `?n`.
fn is_local_to(constraint: &Expression, join: &Operator, input: usize) -> bool {
    let read = constraint.vars();
    read.intersects(&join.input(input).provided())
        && read
            .intersection(&join.input(1 - input).provided())
            .is_subset(&join.input(input).certain())
}

/// The inputs of `operator` to which a constraint above it can move.
fn destinations(constraint: &Expression, operator: &Operator) -> Vec<usize> {
    let inputs = 0..operator.inputs.len();
    match &operator.kind {
        _ if !constraint.is_deterministic() => Vec::new(),
        Kind::Union => inputs.collect(),
        Kind::Join => inputs
            .filter(|&input| {
                !operator.inputs[input].optional && is_local_to(constraint, operator, input)
            })
            .collect(),
        Kind::Sparql11(pattern) => match **pattern {
            Pattern::Minus { .. } => vec![0],
            Pattern::Extend { var, .. } if !constraint.vars().contains(var) => vec![0],
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}

/// `Filter(F, Op(A, B))` becomes `Op(Filter(F, A), B)`, for each input that can take `F`.
pub(crate) fn move_down(flow: &mut Dataflow) -> bool {
    let Operator { kind: Kind::Filter, inputs, constraints } = &mut flow.provider else {
        return false;
    };
    let (below, before) = (&mut inputs[0].provider, constraints.len());
    let mut arriving = vec![Vec::new(); below.inputs.len()];
    constraints.retain(|constraint| {
        let destinations = destinations(constraint, below);
        destinations.iter().for_each(|&input| arriving[input].push(constraint.clone()));
        destinations.is_empty()
    });
    below
        .inputs
        .iter_mut()
        .zip(arriving)
        .for_each(|(input, constraints)| input.constrain(constraints));
    let remaining = constraints.len();
    if remaining == 0 {
        flow.bypass(0);
    }
    remaining < before
}

/// `A OPTIONAL { B FILTER(F) }` becomes `A OPTIONAL { { B FILTER(F) } }` if `F` needs only `B`.
pub(crate) fn move_into_optional(flow: &mut Dataflow) -> bool {
    let join = &mut flow.provider;
    if !join.is_optional_join() {
        return false;
    }
    let (moving, staying): (Vec<_>, Vec<_>) = take(&mut join.constraints)
        .into_iter()
        .partition(|constraint| constraint.is_deterministic() && is_local_to(constraint, join, 1));
    let moved = !moving.is_empty();
    join.constraints = staying;
    join.inputs[1].constrain(moving);
    moved
}

/// `F && F` becomes `F`, unless `F` is random.
pub(crate) fn drop_repeated(flow: &mut Dataflow) -> bool {
    let all = &mut flow.provider.constraints;
    let repeated = (1..all.len())
        .find(|&index| all[..index].contains(&all[index]) && all[index].is_deterministic());
    repeated.map(|index| all.remove(index)).is_some()
}
