//! The triple patterns that a count need not expand.

use optbench_algebra::VarSet;
use optbench_eval::lookup::{Element, Elements, select, vars_of};

/// The triple patterns without the trees that hang off them, which a count need not expand.
///
/// A leaf leads to a variable that is not `bound` and that no other of the `elements` has. Leaves
/// are removed one by one, as in the GYO reduction, until one pattern is left.
pub(super) fn core_of<'a>(
    mut triples: Elements<'a>,
    elements: &[&'a Element<'a>],
    bound: &VarSet,
) -> Elements<'a> {
    let mut mentions = mentions(elements, bound);
    while triples.len() > 1 {
        let Some(leaf) = triples.iter().rposition(|triple| is_leaf(triple, &mentions)) else {
            break;
        };
        triples.remove(leaf).vars.iter().for_each(|var| mentions[var.index()] -= 1);
    }
    triples
}

/// The triple patterns on a cycle or between `bound` variables, with those that only test their variables. The list
/// is empty if they all form trees.
pub(super) fn cycles_of<'a>(triples: &[&'a Element<'a>], bound: &VarSet) -> Elements<'a> {
    let mut edges = select(triples, |triple| triple.vars.iter().count() > 1);
    let mut mentions = mentions(&edges, bound);
    let ends_in_nothing = |edge: &Element, mentions: &[usize]| {
        edge.vars.iter().filter(|var| mentions[var.index()] > 1).count() < 2
    };
    while let Some(leaf) = edges.iter().position(|edge| ends_in_nothing(edge, &mentions)) {
        edges.swap_remove(leaf).vars.iter().for_each(|var| mentions[var.index()] -= 1);
    }
    let vars = vars_of(&edges);
    if vars.is_subset(bound) {
        Elements::new()
    } else {
        select(triples, |triple| triple.vars.is_subset(&vars.union(bound)))
    }
}

/// The triple patterns that a count looks up at some point. It takes only the degrees of the others.
pub(super) fn without_leaves<'a>(
    mut triples: Elements<'a>,
    elements: &[&'a Element<'a>],
    bound: &VarSet,
) -> Elements<'a> {
    let mentions = mentions(elements, bound);
    triples.retain(|triple| !is_leaf(triple, &mentions));
    triples
}

/// Counts how often each variable is mentioned. The result is indexed by variable.
fn mentions(elements: &[&Element], bound: &VarSet) -> Vec<usize> {
    let mut mentions = Vec::new();
    for var in elements.iter().flat_map(|element| element.vars.iter()).chain(bound.iter()) {
        mentions.resize(mentions.len().max(var.index() + 1), 0);
        mentions[var.index()] += 1;
    }
    mentions
}

fn is_leaf(triple: &Element, mentions: &[usize]) -> bool {
    let shared = triple.vars.iter().filter(|var| mentions[var.index()] > 1).count();
    shared == 1 && triple.vars.iter().count() > 1
}
