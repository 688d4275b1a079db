//! The rules that choose where a group starts.
//!
//! Most groups start from a *domain*: a sorted list in the store that holds all values of one
//! variable. The first four rules take no sample, which would cost a small query more than it saves.

use optbench_algebra::Var;
use optbench_eval::lookup::{Decision, Domain, Element, Goal, GroupEnv, Source};
use optbench_native::written_order;

use super::first_rule;
use super::start_costs::StartCosts;

pub(super) type Rule = for<'a> fn(&StartCosts<'a, '_>) -> Option<Source<'a>>;

/// The rules are tried in order, and the first that does not decline decides.
pub(super) const RULES: [(&str, Rule); 7] = [
    ("iri-filter", iri_filter),
    ("single-value", single_value),
    ("only-domain", only_domain),
    ("only-union", only_union),
    ("variable-predicate", variable_predicate),
    ("cheapest-union", cheapest_union),
    ("cheapest-domain", cheapest_domain),
];

/// `weighted-keys`: for an operator that reads one variable and takes weights, starts from that
/// variable's values and counts the rows of each.
///
/// ```sparql
/// SELECT ?y (COUNT(*) AS ?n) { ?x :knows ?y } GROUP BY ?y
/// ```
///
/// Each value is then grouped, added or compared once. The rule declines if making the rows from another
/// start costs less.
pub(super) fn weighted_keys<'a>(
    env: &'a GroupEnv<'a>,
    elements: &[&'a Element<'a>],
    key: Var,
) -> Option<Domain<'a>> {
    let costs = StartCosts::new(env, elements, Goal::Rows);
    let is_alone = elements.len() == 1;
    let domain = match costs.domains.iter().find(|domain| domain.var == key) {
        Some(&domain) if is_alone && costs.domains.iter().all(|domain| domain.ids.len() > 1) => {
            domain
        }
        Some(&domain) => {
            costs.cheapest_of(&[domain], Goal::Count).filter(|(_, cost)| *cost <= costs.least())?.0
        }
        None if is_alone
            && elements[0].triple()?.predicate.var() == Some(key)
            && costs.domains.is_empty() =>
        {
            let slots = elements[0].triple()?.slots().map(|slot| env.id(slot));
            Domain::listed(
                env,
                key,
                env.graph.candidate_predicates(slots).map(|predicate| predicate.id).collect(),
            )
        }
        None => return None,
    };
    Some(domain)
}

/// If a rule splits a UNION, the rules are asked again for each branch.
pub(super) fn source<'a>(
    env: &'a GroupEnv<'a>,
    elements: &[&'a Element<'a>],
    goal: Goal,
) -> Decision<Source<'a>> {
    if !env.is_on("reordering") {
        return Decision::by("as-written", written_order::source(env, elements));
    }
    let costs = StartCosts::new(env, elements, goal);
    let decision = first_rule(&RULES, env, |rule| rule(&costs))
        .map(|(name, source)| Decision::by(name, source));
    decision.unwrap_or(Decision::by("no-domain", Source::EmptyRow))
}

/// Starts from the IRI that a filter equates a variable with.
///
/// ```sparql
/// ?x :knows ?y FILTER(?x = :a)
/// ```
///
/// No other term equals an IRI, so `?x` has one value at most. That does not hold for a literal:
/// `?n = 1` is also true of `1.0`.
fn iri_filter<'a>(costs: &StartCosts<'a, '_>) -> Option<Source<'a>> {
    let smallest = costs.domains.first()?;
    costs.narrowed.contains(smallest.var).then_some(Source::Domain(*smallest))
}

/// Starts from a variable that has one value, or none.
///
/// ```sparql
/// ?x :name "Ann" . ?x :knows ?y
/// ```
///
/// The variable is then as good as a constant, and there is nothing to gain by a sample.
fn single_value<'a>(costs: &StartCosts<'a, '_>) -> Option<Source<'a>> {
    let smallest = costs.domains.first()?;
    (smallest.ids.len() <= 1).then_some(Source::Domain(*smallest))
}

/// Starts from the only variable that has a domain.
///
/// ```sparql
/// ?x a :Person OPTIONAL { ?x :mail ?m }
/// ```
///
/// The patterns of an OPTIONAL give no domain, because a row need not match them.
fn only_domain<'a>(costs: &StartCosts<'a, '_>) -> Option<Source<'a>> {
    let [only] = costs.domains[..] else { return None };
    costs.unions.is_empty().then_some(Source::Domain(only))
}

/// Splits a UNION that has no triple pattern or other UNION beside it.
///
/// ```sparql
/// { ?x a :Person } UNION { ?x a :Firm } OPTIONAL { ?x :mail ?m }
/// ```
///
/// Nothing else could go first, and each branch has a best start of its own.
fn only_union<'a>(costs: &StartCosts<'a, '_>) -> Option<Source<'a>> {
    let [only] = costs.unions[..] else { return None };
    costs.triples.is_empty().then_some(Source::Union(only))
}

/// Leaves the first step to scan a pattern with a variable predicate, if that is cheapest.
///
/// ```sparql
/// :a ?p ?y . ?y :knows ?z
/// ```
///
/// Such a pattern gives no domain, but with a constant it can have far fewer matches than any.
fn variable_predicate<'a>(costs: &StartCosts<'a, '_>) -> Option<Source<'a>> {
    (costs.of_variable_predicate() < costs.of_domain_or_union()).then_some(Source::EmptyRow)
}

/// Splits a UNION whose branches together cost less than any domain.
///
/// ```sparql
/// ?x :knows ?y { ?x :name "Ann" } UNION { ?y :name "Bob" }
/// ```
///
/// Each branch takes a copy of the patterns beside the UNION, and restricts them from its own end.
/// This is the BE-tree's *merge*.
fn cheapest_union<'a>(costs: &StartCosts<'a, '_>) -> Option<Source<'a>> {
    costs.cheapest_union().map(|(union, _)| Source::Union(union))
}

/// Starts from the domain that costs least: its size, times what a sample of its values costs to
/// filter and to look up.
///
/// ```sparql
/// ?x :knows ?y . ?y a :Firm
/// ```
///
/// The smallest domain need not be the cheapest, since its few values may lead to most of the graph.
fn cheapest_domain<'a>(costs: &StartCosts<'a, '_>) -> Option<Source<'a>> {
    costs.cheapest_domain().map(|(domain, _)| Source::Domain(domain))
}
