//! Other orders of a query's patterns.

use fastrand::Rng;
use optbench_algebra::Pattern;

/// Joins commute, so their triple patterns, paths and groups can stand in any order.
pub(super) fn shuffle(pattern: &mut Pattern, random: &mut Rng) {
    if !matches!(pattern, Pattern::Bgp(_) | Pattern::Join { .. }) {
        return;
    }
    let mut operands = Vec::new();
    flatten(std::mem::take(pattern), &mut operands);
    random.shuffle(&mut operands);
    let are_triples =
        |a: &Pattern, b: &Pattern| matches!((a, b), (Pattern::Bgp(_), Pattern::Bgp(_)));
    for run in operands.chunk_by(are_triples) {
        let triples = run
            .iter()
            .flat_map(|operand| if let Pattern::Bgp(bgp) = operand { bgp.triples() } else { &[] });
        let operand =
            if run.len() == 1 { run[0].clone() } else { Pattern::Bgp(triples.cloned().collect()) };
        *pattern = Pattern::join(std::mem::take(pattern), operand);
    }
}

fn flatten(pattern: Pattern, operands: &mut Vec<Pattern>) {
    match pattern {
        Pattern::Join { left, right } => {
            flatten(*left, operands);
            flatten(*right, operands);
        }
        Pattern::Bgp(bgp) => {
            operands.extend(
                bgp.triples()
                    .iter()
                    .map(|triple| Pattern::Bgp([triple.clone()].into_iter().collect())),
            );
        }
        other => operands.push(other),
    }
}
