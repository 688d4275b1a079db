//! Rewrites of the algebra, before anything is evaluated. All apply, in the table's order.

use optbench_algebra::Pattern;
use optbench_api::{Context, Section};

use crate::techniques::Techniques;

pub(super) type Rule = fn(&mut Pattern);

pub(super) const RULES: [(&str, Rule); 2] =
    [("split-filters", split_filters), ("values-first", values_first)];

pub(crate) fn rewrite(pattern: &Pattern, techniques: &Techniques, context: &Context) -> Pattern {
    let mut pattern = pattern.clone();
    if !techniques.reordering {
        return pattern;
    }
    for (name, rule) in RULES {
        let before = context.is_explaining().then(|| pattern.clone());
        rule(&mut pattern);
        if before.is_some_and(|before| before != pattern) {
            context.explain(|| Section::notes("Rewrite", vec![format!("[{name}]")]));
        }
    }
    pattern
}

/// Parts a filter's conjuncts on variables that are always bound from the others.
///
/// ```sparql
/// ?x :age ?a OPTIONAL { ?x :mail ?m } FILTER(?a > 30 && !BOUND(?m))
/// ```
///
/// A filter that reads `?m` must wait for the OPTIONAL, and so stays outside the group. On its
/// own, `?a > 30` is an element of the group, and is tested before the OPTIONAL.
fn split_filters(pattern: &mut Pattern) {
    pattern.split_filters();
}

/// Moves VALUES to the left of a join.
///
/// ```sparql
/// ?x :knows ?y OPTIONAL { ?y :mail ?m } VALUES ?x { :a }
/// ```
///
/// A join's left side gives candidates to its right, so the group can now start from `:a`.
fn values_first(pattern: &mut Pattern) {
    pattern.rewrite(&mut |pattern| {
        if let Pattern::Join { left, right } = pattern
            && matches!(**right, Pattern::Values { .. })
        {
            std::mem::swap(left, right);
        }
    });
}
