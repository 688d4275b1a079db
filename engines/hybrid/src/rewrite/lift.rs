//! The passes `lift-operators` and `lift-graphs`.

use std::mem::take;

use optbench_algebra::{Kinds, Pattern};
use optbench_api::Result;
use optbench_eval::Executor;

use super::is_group;

/// Moves a BIND, a MINUS or a filter above the joins and OPTIONALs that do not depend on it.
///
/// ```sparql
/// ?x :knows ?y BIND(STR(?x) AS ?s) ?x :age ?a . ?y :age ?b
/// ```
///
/// As written, the BIND cuts the patterns in two, and those after it form a product. Without it between
/// them they are one group. A filter comes down again afterwards, as far as it can.
pub(super) fn lift_operators(pattern: &mut Pattern, _: &Executor) -> Result {
    let mut has_liftable_operand = false;
    pattern.walk(&mut |part| {
        let liftable = Kinds::EXTEND.or(Kinds::MINUS).or(Kinds::FILTER);
        has_liftable_operand |= part.kind().intersects(Kinds::JOIN.or(Kinds::LEFT_JOIN))
            && part.children().iter().any(|operand| operand.kind().intersects(liftable));
    });
    if has_liftable_operand {
        lift(pattern);
    }
    Ok(())
}

fn lift(pattern: &mut Pattern) {
    let is_join = matches!(pattern, Pattern::Join { .. } | Pattern::LeftJoin { .. });
    if !(is_join && is_group(pattern)) {
        pattern.children_mut().into_iter().for_each(lift);
        lift_from_operands(pattern);
    }
}

fn lift_from_operands(join: &mut Pattern) {
    let sides = match join {
        Pattern::Join { .. } => 0..2,
        Pattern::LeftJoin { .. } => 0..1,
        _ => return,
    };
    let Some(side) = sides.into_iter().find(|&side| can_leave(join, side)) else { return };
    let mut lifted = take(operand(join, side));
    *operand(join, side) = take(operand(&mut lifted, 0));
    lift_from_operands(join);
    *operand(&mut lifted, 0) = take(join);
    *join = lifted;
}

fn operand(pattern: &mut Pattern, index: usize) -> &mut Pattern {
    pattern.children_mut().swap_remove(index)
}

/// Whether the top operator of one side of a join can be applied after the join.
fn can_leave(join: &Pattern, side: usize) -> bool {
    let operands = join.children();
    let is_unread = match operands[side] {
        Pattern::Extend { var, .. } => {
            join.expressions().iter().all(|expression| !expression.vars().contains(*var))
        }
        operator => matches!(operator, Pattern::Minus { .. } | Pattern::Filter { .. }),
    };
    is_unread && operands[side].admits(&operands[1 - side].possible())
}

/// Moves a GRAPH out of another, if it is joined there.
///
/// ```sparql
/// GRAPH ?page { ?show :venue ?hall GRAPH ?about { ?hall :seats ?seats } }
/// ```
///
/// The inner one has the same rows in every outer graph, and is now evaluated only once.
pub(super) fn lift_graph(pattern: &mut Pattern) {
    fn take_graphs(pattern: &mut Pattern, graphs: &mut Vec<Pattern>) {
        match pattern {
            Pattern::Graph { .. } => graphs.push(take(pattern)),
            Pattern::Join { left, right } => {
                take_graphs(left, graphs);
                take_graphs(right, graphs);
                *pattern = Pattern::join(take(left), take(right));
            }
            _ => {}
        }
    }
    let Pattern::Graph { input, .. } = pattern else { return };
    let mut graphs = Vec::new();
    take_graphs(input, &mut graphs);
    *pattern = graphs.into_iter().fold(take(pattern), Pattern::join);
}
