//! The rules that choose which elements of a group go next, for rows that have just arrived.
//!
//! What drops rows goes first, and what can only add rows goes last. Triple patterns go together,
//! in the order that the shared BGP planner finds on the sample. But a lookup ends at a filter or a
//! hub, where estimates go wrong, so that what follows is planned from real rows.
//!
//! In each example, the rows that arrive bind `?x`.

use optbench_eval::lookup::{
    Decision, Element, Elements, Goal, PlanInput, Step, components, vars_of,
};
use optbench_native::written_order;

use super::first_rule;
use super::frontier::Frontier;

pub(super) type Rule = for<'a> fn(&Frontier<'a, '_>) -> Option<Choice<'a>>;

/// The rules are tried in order, and the first that does not decline decides. If all decline, the
/// next element in written order is taken.
pub(super) const RULES: [(&str, Rule); 13] = [
    ("filter-early", filter_early),
    ("anchored-table", anchored_table),
    ("cross-product", cross_product),
    ("path-next", path_next),
    ("union-next", union_next),
    ("merge-union", merge_union),
    ("filter-before-hub", filter_before_hub),
    ("stop-at-separator", stop_at_separator),
    ("stop-at-filter", stop_at_filter),
    ("stop-before-hub", stop_before_hub),
    ("core-first", core_first),
    ("connected-patterns", connected_patterns),
    ("optional-last", optional_last),
];

/// A [`Step`] whose lookups are not yet ordered.
pub(super) enum Choice<'a> {
    Lookup(Elements<'a>),
    Apply(&'a Element<'a>),
    Product(Elements<'a>),
}

pub(super) fn next_step<'a>(input: PlanInput<'a, '_>, goal: Goal) -> Decision<Step<'a>> {
    if input.env.is_on("reordering") {
        let frontier = Frontier::new(input, goal);
        if let Some((name, choice)) = first_rule(&RULES, input.env, |rule| rule(&frontier)) {
            let step = match choice {
                Choice::Lookup(triples) => frontier.into_lookup(triples),
                Choice::Apply(element) => Step::Apply(element),
                Choice::Product(part) => Step::Product(part),
            };
            return Decision::by(name, step);
        }
    }
    Decision::by("as-written", written_order::next_step(input))
}

/// Tests a filter as soon as its variables are bound.
///
/// ```sparql
/// ?x :knows ?y FILTER(?x != :a)
/// ```
///
/// A row that the filter drops needs no lookup.
fn filter_early<'a>(frontier: &Frontier<'a, '_>) -> Option<Choice<'a>> {
    let ready = frontier.filters.iter().find(|filter| filter.needs.is_subset(&frontier.bound))?;
    Some(Choice::Apply(ready))
}

/// Joins VALUES, or a path with a constant end, as soon as one of its variables is bound.
///
/// ```sparql
/// ?x a ?class ; :knows ?y . ?class :subClassOf* :Person
/// ```
///
/// Its rows are found once, and testing a row against them costs less than any lookup.
fn anchored_table<'a>(frontier: &Frontier<'a, '_>) -> Option<Choice<'a>> {
    let is_ready = |element: &&&Element| {
        element.is_anchored()
            && (element.vars.is_empty() || element.vars.intersects(&frontier.bound))
    };
    frontier.input.elements.iter().find(is_ready).map(|table| Choice::Apply(table))
}

/// When the rows lead to nothing more, takes a part that shares no variable with them.
///
/// ```sparql
/// ?x a :Firm . ?y :knows ?z
/// ```
///
/// The part has the same matches for every row, so a memo finds them once for a whole chunk. It
/// waits for all connected patterns, because it multiplies the rows.
fn cross_product<'a>(frontier: &Frontier<'a, '_>) -> Option<Choice<'a>> {
    let bound = &frontier.bound;
    if bound.is_empty() || frontier.reachable().is_connected {
        return None;
    }
    let is_apart = |part: &Elements| {
        let vars = vars_of(part);
        !vars.is_empty() && !vars.intersects(bound)
    };
    let part = components(frontier.input.elements, bound).into_iter().find(is_apart)?;
    let is_mandatory =
        part.iter().any(|element| element.is_triple() || element.is_union() || element.is_table());
    is_mandatory.then_some(Choice::Product(part))
}

/// Follows a path from its bound end, when no triple pattern can be looked up.
///
/// ```sparql
/// ?x a :Firm . ?y a :Person . ?x :owns+ ?y
/// ```
///
/// The path links the patterns, which would otherwise be multiplied. It goes after the patterns and UNIONs
/// that are reachable, since a search costs more than a lookup. Where nothing is bound, an anchored table goes first.
fn path_next<'a>(frontier: &Frontier<'a, '_>) -> Option<Choice<'a>> {
    let (reachable, elements) = (frontier.reachable(), frontier.input.elements);
    let table = if reachable.is_connected {
        let has_both_ends =
            reachable.tables.iter().find(|table| table.vars.is_subset(&frontier.bound));
        let has_one_end = reachable.tables.first().filter(|_| reachable.unions.is_empty());
        has_both_ends.or(has_one_end).filter(|_| reachable.triples.is_empty())
    } else {
        let has_others = elements.iter().any(|element| element.is_triple() || element.is_union());
        let anchored = elements.iter().find(|element| element.is_anchored());
        anchored.or_else(|| elements.iter().find(|element| element.is_table() && !has_others))
    };
    table.map(|table| Choice::Apply(table))
}

/// Takes a UNION when no triple pattern can be looked up. Of several, it takes the one that gives
/// the fewest rows.
///
/// ```sparql
/// ?x a :Firm OPTIONAL { ?x :mail ?m } { ?x :owns ?y } UNION { ?y :owns ?x }
/// ```
///
/// A UNION can drop rows, which an OPTIONAL cannot.
fn union_next<'a>(frontier: &Frontier<'a, '_>) -> Option<Choice<'a>> {
    let reachable = frontier.reachable();
    if !reachable.triples.is_empty() {
        return None;
    }
    let union = match reachable.unions[..] {
        [] => *frontier.input.elements.iter().find(|element| element.is_union())?,
        [only] => only,
        _ => frontier.narrowest_union()?.0,
    };
    Some(Choice::Apply(union))
}

/// Takes a UNION ahead of triple patterns that multiply the rows, if it gives fewer than they do.
///
/// ```sparql
/// ?x :knows ?y { ?x :name "Ann" } UNION { ?x :name "Bob" }
/// ```
///
/// The patterns are then looked up only for the rows that a branch has kept. This is the BE-tree's
/// *merge*, decided on real rows.
fn merge_union<'a>(frontier: &Frontier<'a, '_>) -> Option<Choice<'a>> {
    if !frontier.input.env.is_on("merging") || frontier.reachable().unions.is_empty() {
        return None;
    }
    let of_triples = frontier.fan_out();
    if of_triples <= 1.0 {
        return None;
    }
    let (union, of_union) = frontier.narrowest_union()?;
    (of_union < of_triples).then_some(Choice::Apply(union))
}

/// If the best order begins with a hub, takes first another part, which ends in a filter.
///
/// ```sparql
/// ?x :owns ?y . ?x :knows ?z FILTER(?z = :b || ?z = :c)    # some firm owns hundreds
/// ```
///
/// The order was estimated without the filter, which may drop the very rows that reach the hub.
fn filter_before_hub<'a>(frontier: &Frontier<'a, '_>) -> Option<Choice<'a>> {
    if frontier.filters.is_empty() {
        return None;
    }
    let first = frontier.extension()?.order().next().filter(|&var| frontier.is_behind_hub(var))?;
    let mut filtered = components(&frontier.reachable().triples, &frontier.bound);
    filtered.retain(|part| frontier.enables_filter(&vars_of(part)));
    if filtered.iter().any(|part| vars_of(part).contains(first)) {
        return None;
    }
    filtered.into_iter().next().map(Choice::Lookup)
}

/// In a count, ends the lookups where the rest falls into parts, or no longer reads a bound variable.
///
/// ```sparql
/// SELECT (COUNT(*) AS ?n) { ?x :knows ?y . ?y :knows ?a, ?b . ?a :knows ?b . ?x :likes ?y }
/// ```
///
/// The triangle at `?y` is then counted once for each `?y`. Cut after cut, this follows a tree decomposition of the
/// pattern, with a memo on each separator. It declines if a filter or a hub ends the lookups sooner.
fn stop_at_separator<'a>(frontier: &Frontier<'a, '_>) -> Option<Choice<'a>> {
    let cut = frontier.cut_at_separator()?;
    let filter = if frontier.filters.is_empty() { None } else { frontier.cut_at_filter() };
    let is_first = filter
        .into_iter()
        .chain(frontier.cut_before_hub())
        .all(|other| cut.position < other.position);
    is_first.then_some(Choice::Lookup(cut.triples))
}

/// Ends the lookups where a filter can first be tested, unless a hub comes before that.
///
/// ```sparql
/// ?x :age ?a . ?x :knows ?y FILTER(?a > 30)
/// ```
///
/// [`filter_early`] then tests it, and `:knows` is looked up only for the rows that pass.
fn stop_at_filter<'a>(frontier: &Frontier<'a, '_>) -> Option<Choice<'a>> {
    if frontier.filters.is_empty() {
        return None;
    }
    let cut = frontier.cut_at_filter()?;
    let is_past_hub = frontier.cut_before_hub().is_some_and(|hub| hub.position < cut.position);
    (!is_past_hub).then_some(Choice::Lookup(cut.triples))
}

/// Ends the lookups before a variable that may be reached through a hub.
///
/// ```sparql
/// ?x :worksFor ?f . ?f :owns ?y    # some firm owns hundreds
/// ```
///
/// A sample is likely to miss the few rows that meet the hub. The next step sees the real rows, and
/// can fall back on a memo or a hash join.
fn stop_before_hub<'a>(frontier: &Frontier<'a, '_>) -> Option<Choice<'a>> {
    frontier.cut_before_hub().map(|cut| Choice::Lookup(cut.triples))
}

/// In a count, looks up only the patterns that hold the others together.
///
/// ```sparql
/// SELECT (COUNT(*) AS ?n) { ?x :knows ?y . ?y :mail ?m }
/// ```
///
/// Once `?y` is bound, the number of its `:mail` edges can be read without binding `?m`.
fn core_first<'a>(frontier: &Frontier<'a, '_>) -> Option<Choice<'a>> {
    let reachable = frontier.reachable();
    reachable.omits_leaves.then(|| Choice::Lookup(reachable.triples.clone()))
}

/// Looks up all the triple patterns that the rows lead to, wherever they were written.
///
/// ```sparql
/// ?x :knows ?y OPTIONAL { ?x :mail ?m } ?y :knows ?x
/// ```
///
/// Taken together, the patterns that lead to one variable are intersected: a worst-case optimal join.
fn connected_patterns<'a>(frontier: &Frontier<'a, '_>) -> Option<Choice<'a>> {
    let triples = &frontier.reachable().triples;
    (!triples.is_empty()).then(|| Choice::Lookup(triples.clone()))
}

/// Takes the OPTIONALs when nothing mandatory is left, in the order written.
///
/// ```sparql
/// ?x a :Person OPTIONAL { ?x :mail ?m } ?x :age ?a
/// ```
///
/// An OPTIONAL never drops a row, so nothing is gained by taking it sooner. Its own elements are
/// planned by these same rules.
fn optional_last<'a>(frontier: &Frontier<'a, '_>) -> Option<Choice<'a>> {
    let first = frontier.input.elements[0];
    first.is_optional().then_some(Choice::Apply(first))
}
