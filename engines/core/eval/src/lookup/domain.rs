//! The lists of values that a group can start from, and what it costs to start from each.

use optbench_algebra::{Expression, Pattern, PropertyPath, Slot, TriplePattern, Var, VarSet};
use optbench_api::{Chunk, Id};
use optbench_store::Adjacency;

use super::elements::{Elements, components, vars_of, without};
use super::group::{Element, Kind};
use super::group_env::GroupEnv;

const SAMPLED_IDS: usize = 48;
const MAX_TRIED_DOMAINS: usize = 5;
/// The assumed cost, in later steps, of each row that the first step produces.
const LATER_COST_PER_ROW: f64 = 8.0;
/// Rows that do not fan out keep the order of the ids, and so find the indexes in the cache.
const LATER_COST_PER_ORDERED_ROW: f64 = 4.0;

/// A sorted list that holds every value which a variable can have, and maybe more.
///
/// `?x a :Student` gives `?x` the students as a domain. `?x :advisor ?y` gives `?x` all subjects of
/// `:advisor`, and `?y` all its objects. The store holds these lists, so they cost nothing.
#[derive(Clone, Copy)]
pub struct Domain<'a> {
    pub var: Var,
    pub ids: &'a [Id],
    /// The pattern that each of the values matches, so that it needs no lookup.
    pub answers: Option<&'a Element<'a>>,
}

impl<'a> Domain<'a> {
    /// What it costs to estimate the cost of one start, in the units of an estimate.
    pub const TRIAL_COST: f64 = 4000.0;

    /// The domains that triple patterns give, and the request's candidates for the variables of those
    /// and of any tables among them.
    pub fn all(env: &GroupEnv<'a>, triples: &[&'a Element<'a>]) -> Vec<Self> {
        let starts = || triples.iter().filter(|triple| !triple.must_follow());
        let of_triple =
            |&triple: &&'a Element<'a>| Some(Self::of_triple(env, triple.triple()?, Some(triple)));
        let mut domains: Vec<Self> = starts().filter_map(of_triple).flatten().flatten().collect();
        let matched: VarSet = starts().map(|triple| &triple.vars).collect();
        let handed = starts().flat_map(|triple| triple.candidates.iter());
        for (var, set) in
            env.request.candidates.iter().filter(|(var, _)| matched.contains(*var)).chain(handed)
        {
            domains.push(Self { var, ids: set.sorted(), answers: None });
        }
        domains
    }

    /// Returns the domains of a pattern's subject and object. A variable predicate gives none.
    fn of_triple(
        env: &GroupEnv<'a>,
        triple: &TriplePattern,
        element: Option<&'a Element<'a>>,
    ) -> [Option<Self>; 2] {
        let Some(predicate) = env.id(&triple.predicate) else { return [None; 2] };
        let predicate = env.graph.predicate(predicate);
        let domain = |near: &Slot, far: &Slot, indexes: Option<[Adjacency<'a>; 2]>| {
            let (var, constant) = (near.var()?, env.id(far));
            let ids = indexes.map_or(&[][..], |[from_near, from_far]| match constant {
                Some(constant) => from_far.neighbours(constant),
                None => from_near.keys(),
            });
            Some(Self { var, ids, answers: constant.and(element) })
        };
        [
            domain(&triple.subject, &triple.object, predicate.map(|p| [p.forward, p.backward])),
            domain(&triple.object, &triple.subject, predicate.map(|p| [p.backward, p.forward])),
        ]
    }

    /// Returns the domains that the BGP of a `FILTER EXISTS` gives to the variables which it shares
    /// with the group.
    pub fn of_exists(env: &GroupEnv<'a>, filter: &Element) -> Vec<Self> {
        let Kind::Filter(Expression::Exists(pattern)) = filter.kind else { return Vec::new() };
        let Pattern::Bgp(bgp) = &**pattern else { return Vec::new() };
        let domains =
            bgp.triples().iter().flat_map(|triple| Self::of_triple(env, triple, None)).flatten();
        domains.filter(|domain| filter.needs.contains(domain.var)).collect()
    }

    /// Makes a domain from a list of ids, which may be unsorted and have duplicates.
    pub fn listed(env: &'a GroupEnv<'a>, var: Var, mut ids: Vec<Id>) -> Self {
        ids.sort_unstable();
        ids.dedup();
        Self { var, ids: env.lists.alloc(ids), answers: None }
    }

    /// The columns of an [anchored](Element::is_anchored) table, unless it has more than `most` rows.
    pub fn of_anchored(env: &'a GroupEnv<'a>, table: &'a Element<'a>, most: usize) -> Vec<Self> {
        let request = env.request_for(table.vars.to_vec());
        let rows = table.table().and_then(|pattern| env.rows_of(pattern, &request, most).ok());
        let columns = rows.iter().flat_map(|rows| request.vars.iter().zip(rows.columns()));
        let domain = |(&var, column): (&Var, &Vec<Id>)| {
            let domain = Self::listed(env, var, column.clone());
            let is_whole = request.vars.len() == 1 && domain.ids.len() == column.len();
            Self { answers: is_whole.then_some(table), ..domain }
        };
        columns.map(domain).collect()
    }

    /// The subjects from which a path such as `?x :p+ ?y` can leave.
    pub fn of_closure(env: &GroupEnv<'a>, table: &Element) -> Option<Self> {
        let Pattern::Path { subject, path: PropertyPath::OneOrMore(step), .. } = table.table()?
        else {
            return None;
        };
        let PropertyPath::NamedNode(name) = &**step else { return None };
        let predicate = env.graph.predicate(env.executor.terms().intern(name))?;
        Some(Self { var: subject.var()?, ids: predicate.forward.keys(), answers: None })
    }

    /// Keeps each variable's smallest domain, and puts the smallest of those first.
    pub fn keep_smallest(domains: &mut Vec<Self>) {
        domains.sort_by_key(|domain| domain.ids.len());
        let mut seen = VarSet::default();
        domains.retain(|domain| {
            let is_first = !seen.contains(domain.var);
            seen.insert(domain.var);
            is_first
        });
    }

    /// Returns a few evenly spread values of the domain.
    pub fn sample(&self) -> Vec<Id> {
        let stride = self.ids.len().div_ceil(SAMPLED_IDS).max(1);
        self.ids.iter().copied().step_by(stride).collect()
    }

    /// What it costs to read the values, to look `triples` up for the share `pass_rate` of them,
    /// and to handle the rows which that gives.
    pub fn cost(&self, env: &GroupEnv<'a>, triples: &[&'a Element<'a>], pass_rate: f64) -> f64 {
        let ids = self.sample();
        let extension = env.extension(triples, &[self.var], &Chunk::new([&ids[..]], ids.len()));
        let each = extension.map(|extension| extension.estimate()).unwrap_or_default();
        let later = if each.rows < 2.0 { LATER_COST_PER_ORDERED_ROW } else { LATER_COST_PER_ROW };
        self.ids.len() as f64 * (1.0 + pass_rate * (each.cost + later * each.rows))
    }
}

/// Tries `domains`, smallest first, for as long as a trial can pay for itself. `cost_of` gets each
/// with those of the `triples` that can be looked up from it.
pub fn cheapest_domain<'a>(
    domains: &[Domain<'a>],
    triples: &[&'a Element<'a>],
    cost_of: impl Fn(&Domain<'a>, Elements<'a>) -> f64,
) -> Option<(Domain<'a>, f64)> {
    let parts = components(triples, &VarSet::default());
    let (mut cheapest, mut least) = (None, f64::INFINITY);
    for (tried, domain) in domains.iter().take(MAX_TRIED_DOMAINS).enumerate() {
        if domain.ids.len() as f64 + tried as f64 * Domain::TRIAL_COST >= least {
            break;
        }
        let part = parts.iter().find(|part| vars_of(part).contains(domain.var));
        let reached = part.map_or(Vec::new(), |part| without(part, domain.answers.as_slice()));
        let cost = cost_of(domain, reached);
        if cost < least {
            cheapest = Some((*domain, cost));
            least = cost;
        }
    }
    cheapest
}

/// What it costs to start from the matches of a pattern such as `:alice ?p ?o`, which gives no
/// domain. Infinite if every predicate is a constant.
pub fn variable_predicate_cost(env: &GroupEnv, triples: &[&Element]) -> f64 {
    let fewest_matches = triples
        .iter()
        .filter_map(|element| element.triple())
        .filter(|triple| triple.predicate.var().is_some())
        .map(|triple| env.graph.count_matches(triple.slots().map(|slot| env.id(slot))) as f64)
        .fold(f64::INFINITY, f64::min);
    fewest_matches * LATER_COST_PER_ROW
}
