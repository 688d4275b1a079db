//! Narrowing each dataflow to the variables that later operators use (Section 2.1).

use optbench_algebra::{Pattern, VarSet};

use crate::model::{Dataflow, Kind};

/// Sets `vars` of an operator's inputs from that of its output. Returns whether a dataflow
/// loses a variable.
pub(crate) fn trim(flow: &mut Dataflow) -> bool {
    let (Some(wanted), operator) = (&flow.used, &mut flow.provider) else { return false };
    let mut used = VarSet::from(&wanted[..]);
    match &operator.kind {
        // Sub-selects inside GRAPH are what hosts most often get wrong.
        Kind::GraphScope { .. } => return false,
        Kind::SolutionModifier(modifier) => {
            used = modifier
                .order_by
                .iter()
                .fold(operator.provided(), |all, key| all.union(&key.value.vars()));
        }
        Kind::Sparql11(pattern) => {
            let mentioned = if matches!(**pattern, Pattern::Minus { .. }) {
                VarSet::default()
            } else {
                pattern.without_operands().mentioned()
            };
            used = used.union(&mentioned);
        }
        _ => {}
    }
    used = operator.constraints.iter().fold(used, |all, constraint| all.union(&constraint.vars()));
    let provided: Vec<VarSet> =
        operator.inputs.iter().map(|input| input.provider.provided()).collect();
    if let ([left, right], false) = (&provided[..], matches!(operator.kind, Kind::Union)) {
        used = used.union(&left.intersection(right));
    }
    let mut narrows = false;
    for (input, provided) in
        operator.inputs.iter_mut().zip(provided).filter(|(input, _)| input.used.is_none())
    {
        narrows |= !provided.is_subset(&used);
        input.used = Some(provided.intersection(&used).to_vec());
    }
    narrows
}
