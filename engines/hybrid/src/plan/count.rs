//! The rules of a factorised count, which counts each row's extensions without making them.
//!
//! Where these decline, the [step rules](super::step) choose, and their step is counted.

use optbench_algebra::TriplePattern;
use optbench_eval::Extension;
use optbench_eval::lookup::{
    Decision, Element, Elements, Kind, PlanInput, Step, components, merged, vars_of,
};
use optbench_store::Adjacency;

use super::goal::Goal;
use super::statistics::outgoing_edge;
use super::step::next_step;
use crate::techniques::Techniques;

/// How the extensions of one row are counted.
pub(crate) enum CountStep<'a> {
    NoMatch,
    /// The number of the key's edges in an index.
    Degree(Adjacency<'a>),
    /// The number of a triple pattern's matches, from the sizes of the store's lists.
    Matches(&'a TriplePattern),
    /// One if the row passes, and else none.
    Filter(&'a Element<'a>),
    /// The product of the parts' counts.
    Multiply(Vec<Elements<'a>>),
    /// The sum of the counts of a UNION's branches, each with the other elements.
    Add(Vec<Elements<'a>>),
    /// An OPTIONAL's count, or one for a row without a match.
    AtLeastOne(Elements<'a>),
    /// The sum of the other elements' counts over the matches of these triple patterns.
    Lookup(Elements<'a>, Extension<'a>),
    /// The same over the rows of a path or of VALUES.
    Table(&'a Element<'a>),
}

pub(super) type Rule = for<'a> fn(PlanInput<'a, '_>) -> Option<CountStep<'a>>;

/// The first that does not decline decides.
pub(super) const RULES: [(&str, Rule); 3] =
    [("independent-parts", independent_parts), ("degree", degree), ("statistics", statistics)];

/// The elements hold no BIND, which changes no count.
pub(crate) fn count_step<'a>(
    input: PlanInput<'a, '_>,
    techniques: &Techniques,
) -> Decision<CountStep<'a>> {
    let decision = RULES.iter().find_map(|(name, rule)| Some(Decision::by(name, rule(input)?)));
    decision.unwrap_or_else(|| {
        let Decision { choice: step, rule } = next_step(input, Goal::Count, techniques);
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
    let triple = only.triple().filter(|own| own.predicate.var().is_some())?;
    (triple.vars().count() == only.vars.iter().count()).then_some(CountStep::Matches(triple))
}

fn counted<'a>(step: Step<'a>, elements: &[&'a Element<'a>]) -> CountStep<'a> {
    match step {
        Step::Lookup(_, None) => CountStep::NoMatch,
        Step::Lookup(triples, Some(extension)) => CountStep::Lookup(triples, extension),
        // A ready filter and an OPTIONAL are independent parts, so here each is the only element.
        Step::Apply(element) => match &element.kind {
            Kind::Optional(group) => CountStep::AtLeastOne(group.to_elements()),
            Kind::Union { branches, .. } => {
                CountStep::Add(branches.iter().map(|own| merged(elements, element, own)).collect())
            }
            Kind::Table(_) => CountStep::Table(element),
            _ => CountStep::Filter(element),
        },
        Step::Product(_) => unreachable!("a product has independent parts"),
    }
}
