//! The rules of a factorised count, which counts each row's extensions without making them.
//!
//! Where these decline, the [step rules](super::step) choose, and their step is counted.

use super::first_rule;
use optbench_eval::lookup::{
    CountStep, Decision, Element, Goal, Kind, PlanInput, Step, components, merged, select, vars_of,
    without,
};

use super::statistics::outgoing_edge;
use super::step::next_step;
use super::subtraction::subtract;

pub(super) type Rule = for<'a> fn(PlanInput<'a, '_>) -> Option<CountStep<'a>>;

/// The rules are tried in order, and the first that does not decline decides.
pub(super) const RULES: [(&str, Rule); 5] = [
    ("independent-parts", independent_parts),
    ("degree", degree),
    ("statistics", statistics),
    ("subtract", subtract),
    ("split-to-intersect", split_to_intersect),
];

pub(super) fn count_step<'a>(input: PlanInput<'a, '_>) -> Decision<CountStep<'a>> {
    let decision = first_rule(&RULES, input.env, |rule| rule(input))
        .map(|(name, step)| Decision::by(name, step));
    decision.unwrap_or_else(|| {
        let Decision { choice: step, rule } = next_step(input, Goal::Count);
        Decision { choice: counted(step, input.elements), rule }
    })
}

/// Multiplies the counts of parts that share only bound variables.
///
/// ```sparql
/// SELECT (COUNT(*) AS ?n) { ?x :knows ?y . ?x :owns ?z OPTIONAL { ?x :mail ?m } }
/// ```
///
/// Given `?x`, every match of one part goes with every match of the others. A part that counts zero
/// spares the later ones, so tests of what is bound come first, and OPTIONALs last.
fn independent_parts<'a>(input: PlanInput<'a, '_>) -> Option<CountStep<'a>> {
    let bound = input.bound();
    let mut parts = components(input.elements, &bound);
    if parts.len() < 2 {
        return None;
    }
    parts.sort_by_key(|part| {
        let is_optional = part.len() == 1 && part[0].is_optional();
        let binds_variables = !vars_of(part).is_subset(&bound);
        (is_optional, binds_variables, part.len())
    });
    Some(CountStep::Multiply(parts))
}

/// Counts a last edge by the length of its list in the index.
///
/// ```sparql
/// SELECT (COUNT(*) AS ?n) { ?x :knows ?y }
/// ```
///
/// Nothing else reads `?y`, so its values need not be read at all.
fn degree<'a>(input: PlanInput<'a, '_>) -> Option<CountStep<'a>> {
    let [only] = input.elements else { return None };
    let (_, index) = outgoing_edge(input.env, only, &input.bound())?;
    Some(CountStep::Degree(index))
}

/// Counts the matches of a last pattern with a variable predicate by the sizes that the store keeps.
///
/// ```sparql
/// SELECT (COUNT(*) AS ?n) { ?s ?p ?o }
/// ```
///
/// It declines if a variable comes twice, which the sizes know nothing of.
fn statistics<'a>(input: PlanInput<'a, '_>) -> Option<CountStep<'a>> {
    let [only] = input.elements else { return None };
    let triple = only.triple().filter(|triple| triple.predicate.var().is_some())?;
    (triple.vars().count() == only.vars.iter().count()).then_some(CountStep::Matches(triple))
}

/// Splits a UNION that leads to the same variable as another element, so that each branch can intersect.
///
/// ```sparql
/// SELECT (COUNT(*) AS ?n) { ?x :knows ?y . ?y :knows ?z . ?z :knows|^:knows ?x }
/// ```
///
/// Otherwise every `?z` that `?y` knows would be made, and then tested.
fn split_to_intersect<'a>(input: PlanInput<'a, '_>) -> Option<CountStep<'a>> {
    let bound = input.bound();
    let is_step = |element: &Element| {
        (element.is_triple() || element.is_union()) && element.vars.intersects(&bound)
    };
    let steps = select(input.elements, is_step);
    let meets_another = |union: &'a Element<'a>| {
        union.vars.difference(&bound).intersects(&vars_of(&without(&steps, &[union])))
    };
    let union = steps.iter().find(|element| element.is_union() && meets_another(element))?;
    Some(counted(Step::Apply(union), input.elements))
}

fn counted<'a>(step: Step<'a>, elements: &[&'a Element<'a>]) -> CountStep<'a> {
    match step {
        Step::Lookup(_, None) => CountStep::NoMatch,
        Step::Lookup(triples, Some(extension)) => CountStep::Lookup(triples, extension),
        Step::Apply(element) => match &element.kind {
            // These are independent parts, and so stand alone unless that rule is switched off.
            Kind::Optional(_) | Kind::Filter(_) if elements.len() > 1 => CountStep::Enumerate,
            Kind::Optional(group) => CountStep::AtLeastOne(group.to_elements()),
            Kind::Union { branches, .. } => CountStep::Add(
                branches.iter().map(|branch| merged(elements, element, branch)).collect(),
            ),
            Kind::Table(_) => CountStep::Table(element),
            _ => CountStep::Filter(element),
        },
        Step::Product(_) => CountStep::Enumerate,
    }
}
