//! What some rows could be joined with next, and what a sample of them says about each choice.

use std::cell::OnceCell;

use optbench_algebra::{Var, VarSet};
use optbench_eval::Extension;
use optbench_eval::lookup::{
    Element, Elements, Exclusion, Goal, PlanInput, Step, components, select, vars_of,
};

use super::leaves::{core_of, cycles_of};
use super::statistics::is_behind_hub;

const MAX_TRIED_UNIONS: usize = 8;
/// Each cut plans the remaining patterns again, so a list of more patterns than this is not cut at
/// every hub.
const MAX_CUT_TRIPLES: usize = 32;

/// A variable multiplies the rows if a node can lead to more of its values than a hub's degree divided by this.
const HUB_OVER_FANNING: usize = 16;

/// What the step rules see. Each part is worked out when a rule first asks for it.
pub(super) struct Frontier<'a, 'r> {
    pub input: PlanInput<'a, 'r>,
    pub bound: VarSet,
    pub filters: Elements<'a>,
    goal: Goal,
    reachable: OnceCell<Reachable<'a>>,
    extension: OnceCell<Option<Extension<'a>>>,
}

/// The mandatory elements that are connected to the rows' bound variables.
pub(super) struct Reachable<'a> {
    /// The triple patterns that connect to a bound variable, directly or through each other. If the
    /// rows lead to nothing, these are the first patterns that connect to each other.
    pub triples: Elements<'a>,
    /// The UNIONs that have a bound variable.
    pub unions: Elements<'a>,
    /// The paths and VALUES that have a bound variable.
    pub tables: Elements<'a>,
    /// Whether any element is connected to the bound variables.
    pub is_connected: bool,
    /// Whether some patterns are left out of `triples`, because a count need not expand them.
    pub omits_leaves: bool,
}

/// The reachable triple patterns up to some point of their best order.
pub(super) struct Cut<'a> {
    /// How many new variables come before that point.
    pub position: usize,
    pub triples: Elements<'a>,
}

impl<'a, 'r> Frontier<'a, 'r> {
    pub fn new(input: PlanInput<'a, 'r>, goal: Goal) -> Self {
        let (bound, filters) = (input.bound(), select(input.elements, Element::is_filter));
        let (reachable, extension) = Default::default();
        Self { input, bound, filters, goal, reachable, extension }
    }

    pub fn reachable(&self) -> &Reachable<'a> {
        self.reachable.get_or_init(|| {
            let (elements, bound) = (self.input.elements, &self.bound);
            let unions =
                select(elements, |element| element.is_union() && element.vars.intersects(bound));
            let tables =
                select(elements, |element| element.is_table() && element.vars.intersects(bound));
            let mut parts = components(&select(elements, Element::is_triple), bound);
            let mut triples = Elements::new();
            for part in &parts {
                let vars = vars_of(part);
                if vars.is_empty() || vars.intersects(bound) {
                    triples.extend(part);
                }
            }
            let is_connected = !triples.is_empty() || !unions.is_empty() || !tables.is_empty();
            if !is_connected && !parts.is_empty() {
                triples = parts.swap_remove(0);
            }
            let with_leaves = triples.len();
            if self.goal == Goal::Count {
                let cycles = cycles_of(&triples, bound);
                let reaches_cycles = vars_of(&cycles).intersects(bound);
                triples = if reaches_cycles { cycles } else { core_of(triples, elements, bound) };
            }
            let omits_leaves = triples.len() < with_leaves;
            if triples.len() > MAX_CUT_TRIPLES && !self.filters.is_empty() {
                triples = nearest(triples, bound);
            }
            Reachable { triples, unions, tables, is_connected, omits_leaves }
        })
    }

    /// The best order of all reachable triple patterns. `None` if there are none, or no match.
    pub fn extension(&self) -> Option<&Extension<'a>> {
        let triples = &self.reachable().triples;
        if triples.is_empty() {
            return None;
        }
        self.extension.get_or_init(|| self.input.extension(triples)).as_ref()
    }

    /// The step that looks up some of the reachable triple patterns, or all.
    pub fn into_lookup(mut self, triples: Elements<'a>) -> Step<'a> {
        match self.extension.take() {
            Some(of_all) if triples.len() == self.reachable().triples.len() => {
                Step::Lookup(triples, of_all)
            }
            _ => Step::lookup(self.input, triples),
        }
    }

    /// Returns the estimated number of rows that the reachable triple patterns produce per input
    /// row.
    pub fn fan_out(&self) -> f64 {
        self.extension().map_or(0.0, |extension| extension.estimate().rows)
    }

    /// Returns the reachable UNION with the smallest fan-out, and that fan-out.
    pub fn narrowest_union(&self) -> Option<(&'a Element<'a>, f64)> {
        let fan_out = |union: &'a Element<'a>| {
            let branches = union.branches().into_iter().flatten();
            let extensions =
                branches.filter_map(|branch| self.input.extension(&branch.to_elements()));
            extensions.fold(0.0, |rows, extension| rows + extension.estimate().rows)
        };
        let unions = self.reachable().unions.iter().take(MAX_TRIED_UNIONS);
        unions.map(|&union| (union, fan_out(union))).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Whether the best order may reach `var` through a hub.
    pub fn is_behind_hub(&self, var: Var) -> bool {
        self.reachable().triples.len() <= MAX_CUT_TRIPLES
            && self
                .extension()
                .is_some_and(|extension| is_behind_hub(self.input.env, extension, var))
    }

    /// Whether a filter can be tested once these variables are bound too.
    pub fn enables_filter(&self, vars: &VarSet) -> bool {
        self.filters.iter().any(|filter| filter.needs.is_subset(&vars.union(&self.bound)))
    }

    /// The first cut after which a filter can be tested.
    pub fn cut_at_filter(&self) -> Option<Cut<'a>> {
        let mut reached = self.bound.clone();
        for (index, var) in self.extension()?.order().enumerate() {
            reached.insert(var);
            if self.enables_filter(&reached)
                && let Some(triples) = self.some_triples_within(&reached)
                && self.enables_filter(&vars_of(&triples))
            {
                return Some(Cut { position: index + 1, triples });
            }
        }
        None
    }

    /// For a count, the first cut after which the elements that multiply the rows fall into several parts, or do
    /// not read all that is bound.
    pub fn cut_at_separator(&self) -> Option<Cut<'a>> {
        let thresholds = self.input.env.executor.thresholds();
        if self.goal != Goal::Count || self.reachable().triples.len() > 4 * MAX_CUT_TRIPLES {
            return None;
        }
        let extension = self.extension()?;
        let rows = self.input.sample.rows();
        if rows < thresholds.memo_rows
            && rows as f64 * extension.estimate().cost < thresholds.costly_rows
        {
            return None;
        }
        let least_degree = thresholds.hub_degree / HUB_OVER_FANNING;
        let fanning: VarSet = extension
            .order()
            .filter(|&var| extension.max_degree(var).is_none_or(|degree| degree > least_degree))
            .collect();
        let joined = select(self.input.elements, |element| Exclusion::of(element).is_none());
        let mut reached = self.bound.clone();
        for (index, var) in extension.order().enumerate() {
            reached.insert(var);
            let parts = components(&joined, &reached).into_iter().map(|part| vars_of(&part));
            let parts: Vec<VarSet> =
                parts.filter(|vars| vars.difference(&reached).intersects(&fanning)).collect();
            let separates = match &parts[..] {
                [] => return None,
                [only] => !reached.is_subset(only),
                _ => true,
            };
            if separates && let Some(triples) = self.some_triples_within(&reached) {
                return Some(Cut { position: index + 1, triples });
            }
        }
        None
    }

    /// The first cut that a hub follows.
    pub fn cut_before_hub(&self) -> Option<Cut<'a>> {
        let mut reached = self.bound.clone();
        for (position, var) in self.extension()?.order().enumerate() {
            if position > 0
                && self.is_behind_hub(var)
                && let Some(triples) = self.some_triples_within(&reached)
            {
                return Some(Cut { position, triples });
            }
            reached.insert(var);
        }
        None
    }

    /// The reachable triple patterns that have only these variables, unless that is none or all.
    fn some_triples_within(&self, vars: &VarSet) -> Option<Elements<'a>> {
        let all = &self.reachable().triples;
        let within = select(all, |triple| triple.vars.is_subset(vars));
        (1..all.len()).contains(&within.len()).then_some(within)
    }
}

/// Picks a connected subset of the triple patterns that is small enough to be planned repeatedly.
fn nearest<'a>(mut triples: Elements<'a>, bound: &VarSet) -> Elements<'a> {
    let (mut near, mut reached) = (Vec::new(), bound.clone());
    while near.len() < MAX_CUT_TRIPLES {
        let next = triples.iter().position(|triple| triple.vars.intersects(&reached));
        let Some(next) = next.or(near.is_empty().then_some(0)) else { break };
        reached = reached.union(&triples[next].vars);
        near.push(triples.remove(next));
    }
    near
}
