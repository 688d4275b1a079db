//! The lists of values that some elements could start from.

use optbench_algebra::{Expression, Operator, Var, VarSet};
use optbench_eval::lookup::{Domain, Element, GroupEnv, Kind, select, vars_of, without};
use oxrdf::{NamedNode, Term};

/// Reading one value from the value index costs about as much as filtering this many values of a
/// domain.
const RANGE_COST: usize = 4;
/// A table with this many times the rows of the smallest domain is rejected as a start, without
/// being read to its end.
const MAX_TABLE_FACTOR: usize = 64;

pub(super) struct Domains<'a> {
    /// Each variable's smallest domain, sorted by size.
    pub domains: Vec<Domain<'a>>,
    /// The variables that a filter equates with an IRI.
    pub narrowed: VarSet,
}

impl<'a> Domains<'a> {
    pub fn of(env: &'a GroupEnv<'a>, elements: &[&'a Element<'a>]) -> Self {
        let matched = select(elements, |element| element.is_triple() || element.is_table());
        let (mut domains, mut narrowed) = (Domain::all(env, &matched), VarSet::default());
        for (var, iri) in elements.iter().filter_map(|element| equated_with_iri(element)) {
            let id = env.executor.terms().intern(iri);
            // A variable may have no domain yet, for example if it is a predicate.
            if vars_of(&matched).contains(var) && domains.iter().all(|domain| domain.var != var) {
                domains.push(Domain::listed(env, var, vec![id]));
            }
            for domain in domains.iter_mut().filter(|domain| domain.var == var) {
                domain.ids = domain.ids.binary_search(&id).map_or(&[], |at| &domain.ids[at..=at]);
            }
            narrowed.insert(var);
        }
        let stored = vars_of(&select(elements, Element::is_triple));
        for filter in select(elements, Element::is_filter) {
            let implied = Domain::of_exists(env, filter)
                .into_iter()
                .chain(Domain::of_blank_nodes(env, filter));
            domains.extend(implied.filter(|domain| stored.contains(domain.var)));
        }
        Domain::keep_smallest(&mut domains);

        let smallest = domains.first().map_or(usize::MAX, |domain| domain.ids.len());
        for table in select(elements, Element::is_anchored) {
            // A table that restricts no other element only multiplies the rows, and goes last.
            let restricted = vars_of(&without(&matched, &[table]));
            if table.vars.intersects(&restricted) {
                let columns =
                    Domain::of_anchored(env, table, smallest.saturating_mul(MAX_TABLE_FACTOR));
                domains
                    .extend(columns.into_iter().filter(|domain| restricted.contains(domain.var)));
            }
        }
        if domains.is_empty() {
            domains.extend(
                matched
                    .iter()
                    .filter(|table| !table.is_anchored())
                    .find_map(|table| Domain::of_closure(env, table)),
            );
        }
        // A small domain is filtered sooner than a range is found in the value index.
        let least_values = env.executor.thresholds().narrowed_values;
        for domain in domains.iter_mut().filter(|domain| domain.ids.len() >= least_values) {
            domain.narrow(env, elements, domain.ids.len() / RANGE_COST);
        }
        Domain::keep_smallest(&mut domains);
        Self { domains, narrowed }
    }
}

/// Returns the variable and the IRI that a filter equates. Only that very term passes the filter.
fn equated_with_iri<'q>(element: &Element<'q>) -> Option<(Var, &'q NamedNode)> {
    use Expression::{Call, Constant};
    let Kind::Filter(Call(Operator::Equal | Operator::SameTerm, sides)) = element.kind else {
        return None;
    };
    let ([Expression::Var(var), Constant(Term::NamedNode(iri))]
    | [Constant(Term::NamedNode(iri)), Expression::Var(var)]) = &sides[..]
    else {
        return None;
    };
    element.needs.contains(*var).then_some((*var, iri))
}
