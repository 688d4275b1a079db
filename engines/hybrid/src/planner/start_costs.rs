//! What a group could start from, and what each start would cost.

use std::cell::OnceCell;

use optbench_algebra::VarSet;
use optbench_api::Chunk;
use optbench_eval::lookup::{
    Domain, Element, Elements, Goal, GroupEnv, Kind, cheapest_domain, select,
    variable_predicate_cost,
};

use super::domains::Domains;
use super::leaves::without_leaves;

const MAX_TRIED_UNIONS: usize = 5;
/// A domain of this size is filtered whole, and not by a sample.
const MAX_FILTERED_VALUES: usize = 512;

/// The possible starts of some elements. A cost takes a sample, so it is estimated only on demand.
pub(super) struct StartCosts<'a, 'r> {
    env: &'a GroupEnv<'a>,
    elements: &'r [&'a Element<'a>],
    goal: Goal,
    pub triples: Elements<'a>,
    /// Each variable's smallest domain, the smallest first.
    pub domains: Vec<Domain<'a>>,
    /// The variables whose domains a filter has narrowed to one term or none.
    pub narrowed: VarSet,
    pub unions: Elements<'a>,
    cheapest_domain: OnceCell<Option<(Domain<'a>, f64)>>,
    cheapest_union: OnceCell<Option<(&'a Element<'a>, f64)>>,
}

impl<'a, 'r> StartCosts<'a, 'r> {
    pub fn new(env: &'a GroupEnv<'a>, elements: &'r [&'a Element<'a>], goal: Goal) -> Self {
        let triples = select(elements, Element::is_triple);
        let Domains { domains, narrowed } = Domains::of(env, elements);
        // To start from a UNION is to merge the triple patterns beside it into its branches.
        let may_split_unions = env.is_on("merging") || triples.is_empty();
        let unions = select(elements, |element| may_split_unions && element.is_union());
        let (cheapest_domain, cheapest_union) = Default::default();
        Self {
            env,
            elements,
            goal,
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
        *self.cheapest_domain.get_or_init(|| self.cheapest_of(&self.domains, self.goal))
    }

    pub fn cheapest_of(&self, domains: &[Domain<'a>], goal: Goal) -> Option<(Domain<'a>, f64)> {
        cheapest_domain(domains, &self.triples, |domain, mut reached| {
            if goal == Goal::Count {
                reached = without_leaves(reached, self.elements, &[domain.var][..].into());
            }
            self.cost_after_filters(domain, &reached)
        })
    }

    /// The UNION whose branches cost least in all, if that is less than any domain costs.
    pub fn cheapest_union(&self) -> Option<(&'a Element<'a>, f64)> {
        *self.cheapest_union.get_or_init(|| {
            let (mut cheapest, mut least) = (None, self.of_domain());
            for &union in self.unions.iter().take(MAX_TRIED_UNIONS) {
                let cost = self.of_union(union, least);
                if cost < least {
                    cheapest = Some((union, cost));
                    least = cost;
                }
            }
            cheapest
        })
    }

    /// Sums the costs of the branches. Returns infinity once a further trial would take the sum to
    /// `limit`.
    fn of_union(&self, union: &'a Element<'a>, limit: f64) -> f64 {
        let mut cost = 0.0;
        for branch in union.branches().into_iter().flatten() {
            if cost + Domain::TRIAL_COST >= limit {
                return f64::INFINITY;
            }
            let elements = branch.to_elements();
            cost += StartCosts::new(self.env, &elements, Goal::Rows).least();
        }
        cost
    }

    /// What a start from `domain` costs, if only the values that pass the filters on its variable go on.
    ///
    /// The cost of a value is estimated from those that pass. A range often holds just the most frequent value of
    /// a skewed attribute, as `?downvotes <= 0` does.
    fn cost_after_filters(&self, domain: &Domain<'a>, triples: &[&'a Element<'a>]) -> f64 {
        let vars = [domain.var];
        // Testing an EXISTS costs at least as much as the lookups that it would spare.
        let is_cheap = |element: &Element| matches!(&element.kind, Kind::Filter(condition) if !condition.has_exists());
        let filters = self
            .elements
            .iter()
            .filter(|element| element.needs == vars[..].into() && is_cheap(element));
        let conditions: Vec<_> = filters
            .filter_map(|filter| self.env.condition(filter))
            .filter(|condition| condition.vars() == vars)
            .collect();
        if conditions.is_empty() {
            return domain.cost(self.env, triples, 1.0);
        }
        let is_whole = domain.ids.len() <= MAX_FILTERED_VALUES;
        let mut ids = if is_whole { domain.ids.to_vec() } else { domain.sample() };
        let tested = ids.len() as f64;
        for condition in conditions {
            if let Ok(rows) = condition.select(&Chunk::new([&ids[..]], ids.len())) {
                ids = rows.iter().map(|&row| ids[row as usize]).collect();
            }
        }
        if is_whole {
            return tested + Domain::listed(self.env, domain.var, ids).cost(self.env, triples, 1.0);
        }
        // A filter that no sampled value passes is rare, but not known to be false.
        domain.cost(self.env, triples, (ids.len() as f64 + 0.5) / (tested + 0.5))
    }
}
