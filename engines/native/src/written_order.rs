//! The planner of `native`: whatever is written first goes first. Only the triple patterns within
//! one BGP are ordered by cost.

use optbench_eval::lookup::{
    Domain, Element, GroupEnv, Kind, PlanInput, Source, Step, cheapest_domain,
    variable_predicate_cost,
};

/// Starts from the first element: from each branch of a UNION, or a BGP's cheapest variable.
pub fn source<'a>(env: &GroupEnv<'a>, elements: &[&'a Element<'a>]) -> Source<'a> {
    if let Some(union) = elements.first().filter(|first| first.is_union()) {
        return Source::Union(union);
    }
    let bgp = match elements {
        [first, ..] if first.is_table() => &elements[..1],
        _ => leading_bgp(elements),
    };
    let mut domains = Domain::all(env, bgp);
    Domain::keep_smallest(&mut domains);
    let Some(&smallest) = domains.first() else { return Source::EmptyRow };
    if domains.len() == 1 || smallest.ids.len() <= 1 {
        return Source::Domain(smallest);
    }
    match cheapest_domain(&domains, bgp, |domain, reached| domain.cost(env, &reached, 1.0)) {
        Some((domain, cost)) if cost <= variable_predicate_cost(env, bgp) => Source::Domain(domain),
        _ => Source::EmptyRow,
    }
}

/// Takes the first element, or the whole of its BGP.
pub fn next_step<'a>(input: PlanInput<'a, '_>) -> Step<'a> {
    match leading_bgp(input.elements) {
        [] => Step::Apply(input.elements[0]),
        bgp => Step::lookup(input, bgp.to_vec()),
    }
}

/// The triple patterns of the BGP that the elements begin with, if they begin with one.
fn leading_bgp<'a, 'e>(elements: &'e [&'a Element<'a>]) -> &'e [&'a Element<'a>] {
    if !elements.first().is_some_and(|first| first.is_triple()) {
        return &[];
    }
    let continues_bgp = |kind: &Kind| matches!(kind, Kind::Triple { starts_bgp: false, .. });
    let more = elements[1..].iter().take_while(|element| continues_bgp(&element.kind)).count();
    &elements[..=more]
}
