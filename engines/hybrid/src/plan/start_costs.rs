//! What a group could start from, and what each start would cost.

use std::cell::OnceCell;

use optbench_algebra::{Expression, Operator, Var, VarSet};
use optbench_api::Chunk;
use optbench_eval::lookup::{
    Domain, Element, Elements, GroupEnv, Kind, cheapest_domain, select, variable_predicate_cost,
};
use oxrdf::{NamedNode, Term};

use super::goal::{Goal, core_of};
use crate::techniques::Techniques;

const MAX_TRIED_UNIONS: usize = 5;

/// The possible starts of some elements. A cost takes a sample, so it is estimated only on demand.
pub(super) struct StartCosts<'a, 'r> {
    env: &'a GroupEnv<'a>,
    elements: &'r [&'a Element<'a>],
    goal: Goal,
    techniques: &'r Techniques,
    pub triples: Elements<'a>,
    /// Each variable's smallest domain, the smallest first.
    pub domains: Vec<Domain<'a>>,
    /// The variables whose domains a filter has narrowed to one IRI.
    pub narrowed: VarSet,
    pub unions: Elements<'a>,
    cheapest_domain: OnceCell<Option<(Domain<'a>, f64)>>,
    cheapest_union: OnceCell<Option<(&'a Element<'a>, f64)>>,
}

impl<'a, 'r> StartCosts<'a, 'r> {
    pub fn new(
        env: &'a GroupEnv<'a>,
        elements: &'r [&'a Element<'a>],
        goal: Goal,
        techniques: &'r Techniques,
    ) -> Self {
        let triples = select(elements, Element::is_triple);
        let (mut domains, mut narrowed) = (Domain::all(env, &triples), VarSet::default());
        for (var, iri) in elements.iter().filter_map(|element| equated_with_iri(element)) {
            let id = env.executor.terms().intern(iri);
            for domain in domains.iter_mut().filter(|domain| domain.var == var) {
                domain.ids = domain.ids.binary_search(&id).map_or(&[], |at| &domain.ids[at..=at]);
            }
            narrowed.insert(var);
        }
        Domain::keep_smallest(&mut domains);
        // To start from a UNION is to merge the triple patterns beside it into its branches.
        let may_split_unions = techniques.merging || triples.is_empty();
        let unions = select(elements, |element| may_split_unions && element.is_union());
        let (cheapest_domain, cheapest_union) = Default::default();
        Self {
            env,
            elements,
            goal,
            techniques,
            triples,
            domains,
            narrowed,
            unions,
            cheapest_domain,
            cheapest_union,
        }
    }

    /// What it costs to match the elements from their best start.
    pub fn least(&self) -> f64 {
        self.of_domain_or_union().min(self.of_variable_predicate())
    }

    pub fn of_domain_or_union(&self) -> f64 {
        self.cheapest_union().map_or(self.of_domain(), |(_, cost)| cost)
    }

    pub fn of_variable_predicate(&self) -> f64 {
        variable_predicate_cost(self.env, &self.triples)
    }

    fn of_domain(&self) -> f64 {
        self.cheapest_domain().map_or(f64::INFINITY, |(_, cost)| cost)
    }

    pub fn cheapest_domain(&self) -> Option<(Domain<'a>, f64)> {
        let cost_of = |domain: &Domain<'a>, mut reached: Elements<'a>| {
            if self.goal == Goal::Count {
                reached = core_of(reached, self.elements, &[domain.var][..].into(), 0);
            }
            domain.cost(self.env, &reached, self.pass_rate(domain))
        };
        *self.cheapest_domain.get_or_init(|| cheapest_domain(&self.domains, &self.triples, cost_of))
    }

    /// The UNION whose branches cost least in all, if that is less than any domain costs.
    pub fn cheapest_union(&self) -> Option<(&'a Element<'a>, f64)> {
        *self.cheapest_union.get_or_init(|| {
            let (mut cheapest, mut least) = (None, self.of_domain());
            for &union in self.unions.iter().take(MAX_TRIED_UNIONS) {
                let cost = self.of_union(union, least);
                if cost < least {
                    (cheapest, least) = (Some((union, cost)), cost);
                }
            }
            cheapest
        })
    }

    /// The sum of the branches' costs. Infinite once a further trial would take it to `limit`.
    fn of_union(&self, union: &'a Element<'a>, limit: f64) -> f64 {
        let mut cost = 0.0;
        for branch in union.branches().into_iter().flatten() {
            if cost + Domain::TRIAL_COST >= limit {
                return f64::INFINITY;
            }
            let elements = branch.to_elements();
            cost += StartCosts::new(self.env, &elements, Goal::Rows, self.techniques).least();
        }
        cost
    }

    /// The share of a domain's values that pass the filters on its variable alone.
    fn pass_rate(&self, domain: &Domain) -> f64 {
        let vars = [domain.var];
        let rate_of = |filter: &&'a Element<'a>| {
            let condition = self.env.condition(filter).filter(|own| own.vars() == vars)?;
            let ids = domain.sample();
            let passed = condition.select(&Chunk::new([&ids[..]], ids.len())).ok()?;
            // A filter that no sampled value passes is rare, but not known to be false.
            Some((passed.len() as f64 + 0.5) / (ids.len() as f64 + 0.5))
        };
        let filters = self.elements.iter().filter(|element| element.needs == vars[..].into());
        filters.filter_map(rate_of).product()
    }
}

/// For a filter that equates a variable with an IRI, which only that very term passes.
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
