//! Chooses where a group's evaluation starts: a sorted list of one variable's values.

use std::sync::atomic::{AtomicUsize, Ordering};

use optbench_algebra::{Slot, Var, VarSet, Variables};
use optbench_api::{Chunk, Id};

use crate::choose::{Planner, core};
use crate::group::{Element, Elements, Kind, components, merged, vars_of, without};

const MAX_TRIED: usize = 5;
const SAMPLED_IDS: usize = 48;
/// What trying a start costs, in the units of an estimate.
const TRIAL_COST: f64 = 4000.0;
/// What each row of the first step is taken to cost in later ones.
const LATER_COST_PER_ROW: f64 = 8.0;
/// Rows that do not fan out keep the order of the ids, and so find the indexes in the cache.
const LATER_COST_PER_ORDERED_ROW: f64 = 4.0;
/// UNIONs are split into separate starts only up to this many.
const MAX_STARTS: usize = 64;
const MORSELS: usize = 64;

/// Some of a group's rows: those of `elements` for each of `ids`.
pub(crate) struct Start<'a> {
    pub elements: Elements<'a>,
    /// None, to start from the one empty row.
    pub vars: Vec<Var>,
    pub ids: &'a [Id],
    taken: AtomicUsize,
}

impl<'a> Start<'a> {
    /// The next values that no thread has taken.
    pub fn morsel(&self, least: usize) -> Option<Chunk<'a>> {
        let size = (self.ids.len() / MORSELS).clamp(least, Chunk::MAX_ROWS);
        let ids = self
            .ids
            .get(self.taken.fetch_add(size, Ordering::Relaxed)..)
            .filter(|rest| !rest.is_empty())?;
        Some(Chunk::new(self.vars.iter().map(|_| ids), ids.len().min(size)))
    }

    pub fn is_taken(&self) -> bool {
        self.taken.load(Ordering::Relaxed) >= self.ids.len()
    }

    pub fn describe(&self, names: &Variables) -> String {
        match self.vars[..] {
            [var] => format!("Start from {} values of ?{}", self.ids.len(), names.name(var)),
            _ => "Start".to_owned(),
        }
    }
}

/// A list that holds all of a variable's values, with the pattern that it answers in full.
#[derive(Clone, Copy)]
struct List<'a> {
    var: Var,
    ids: &'a [Id],
    answers: Option<&'a Element<'a>>,
}

enum Best<'a> {
    List(List<'a>),
    Union(&'a Element<'a>),
    EmptyRow,
}

impl<'a> Planner<'a> {
    pub fn starts(&self, elements: Elements<'a>, counting: bool, found: &mut Vec<Start<'a>>) {
        let start = |elements, vars, ids| Start { elements, vars, ids, taken: AtomicUsize::new(0) };
        match self.best(&elements, counting, true).0 {
            Best::List(List { var, ids, answers }) => {
                found.push(start(without(&elements, answers.as_slice()), vec![var], ids))
            }
            Best::Union(union) if found.len() < MAX_STARTS => {
                union.branches().into_iter().flatten().for_each(|branch| {
                    self.starts(merged(&elements, union, branch), counting, found)
                });
            }
            _ => found.push(start(elements, Vec::new(), &[0])),
        }
    }

    /// What it costs to match the elements from their best start.
    pub fn cost(&self, elements: &[&'a Element<'a>]) -> f64 {
        self.best(elements, false, false).1
    }

    /// With its cost, which is only a rough one if `may_guess` and one start stands out.
    fn best(
        &self,
        elements: &[&'a Element<'a>],
        counting: bool,
        may_guess: bool,
    ) -> (Best<'a>, f64) {
        let continues =
            |element: &&&Element| matches!(element.kind, Kind::Triple { starts_bgp: false, .. });
        let written =
            elements.get(1..).map_or(0, |later| 1 + later.iter().take_while(continues).count());
        let eligible = if self.techniques.reordering { elements } else { &elements[..written] };
        let triples: Elements =
            eligible.iter().copied().filter(|element| element.triple().is_some()).collect();
        let mut lists: Vec<List> = triples.iter().flat_map(|triple| self.lists(triple)).collect();
        let matched = vars_of(&triples);
        let candidates = self.request.candidates.iter().filter(|(var, _)| matched.contains(*var));
        lists.extend(candidates.map(|(var, set)| List { var, ids: set.sorted(), answers: None }));
        for (var, iri) in eligible.iter().filter_map(|element| element.pinned()) {
            let id = self.executor.terms().intern(iri);
            for list in lists.iter_mut().filter(|list| list.var == var) {
                list.ids = list.ids.binary_search(&id).map_or(&[], |at| &list.ids[at..=at]);
            }
        }
        lists.sort_by_key(|list| list.ids.len());
        let mut seen = VarSet::default();
        lists.retain(|list| {
            !seen.contains(list.var) && {
                seen.insert(list.var);
                true
            }
        });

        let may_merge = self.techniques.merging || triples.is_empty();
        let is_union = |element: &&Element| may_merge && element.branches().is_some();
        let unions: Elements = eligible.iter().copied().filter(is_union).collect();
        match (&lists[..], &unions[..]) {
            ([only], []) if may_guess => return (Best::List(*only), 0.0),
            ([], [only]) if may_guess && triples.is_empty() => return (Best::Union(only), 0.0),
            ([first, ..], _) if may_guess && first.ids.len() <= 1 => {
                return (Best::List(*first), 0.0);
            }
            _ => {}
        }
        let (mut best, parts) =
            ((Best::EmptyRow, f64::INFINITY), components(&triples, &VarSet::default()));
        for (tried, list) in lists.into_iter().take(MAX_TRIED).enumerate() {
            if list.ids.len() as f64 + tried as f64 * TRIAL_COST >= best.1 {
                break;
            }
            let own = parts
                .iter()
                .find(|part| vars_of(part).contains(list.var))
                .map_or(Vec::new(), |part| without(part, list.answers.as_slice()));
            let own = if counting { core(own, elements, &[list.var][..].into(), 0) } else { own };
            let cost = list.ids.len() as f64 * self.cost_per_value(list, &own, elements);
            if cost < best.1 {
                best = (Best::List(list), cost);
            }
        }
        for union in unions.into_iter().take(MAX_TRIED) {
            let mut cost = 0.0;
            for branch in union.branches().into_iter().flatten() {
                cost += if cost + TRIAL_COST < best.1 {
                    self.best(&branch.elements.iter().collect::<Vec<_>>(), false, false).1
                } else {
                    TRIAL_COST
                };
            }
            if cost < best.1 {
                best = (Best::Union(union), cost);
            }
        }
        // A pattern with a variable predicate has no list, but with a constant it can be the best.
        let fewest_open = triples
            .iter()
            .filter_map(|element| element.triple())
            .filter(|triple| triple.predicate.var().is_some());
        let open = fewest_open
            .map(|triple| self.graph.count_matches(triple.slots().map(|slot| self.id(slot))) as f64)
            .fold(f64::INFINITY, f64::min);
        if open * LATER_COST_PER_ROW < best.1 {
            (Best::EmptyRow, open * LATER_COST_PER_ROW)
        } else {
            best
        }
    }

    /// Tries the filters on the list's variable, and then `triples`, on some of its values.
    fn cost_per_value(
        &self,
        list: List,
        triples: &[&Element],
        elements: &[&'a Element<'a>],
    ) -> f64 {
        let stride = list.ids.len().div_ceil(SAMPLED_IDS).max(1);
        let ids: Vec<Id> = list.ids.iter().copied().step_by(stride).collect();
        let (vars, sample) = ([list.var], Chunk::new([&ids[..]], ids.len()));
        let pass_rate = |filter: &&'a Element<'a>| {
            let condition = self.condition(filter).filter(|own| own.vars() == vars)?;
            // A filter that no sampled value passes is rare, but not known to be false.
            Some((condition.select(&sample).ok()?.len() as f64 + 0.5) / (ids.len() as f64 + 0.5))
        };
        let filters = elements.iter().filter(|own| own.needs == vars[..].into());
        let passing: f64 =
            filters.filter(|_| self.techniques.reordering).filter_map(pass_rate).product();
        let each =
            self.extension(triples, &vars, &sample).map(|own| own.estimate()).unwrap_or_default();
        let later = if each.rows < 2.0 { LATER_COST_PER_ORDERED_ROW } else { LATER_COST_PER_ROW };
        1.0 + passing * (each.cost + later * each.rows)
    }

    fn id(&self, slot: &Slot) -> Option<Id> {
        if let Slot::Term(term) = slot { Some(self.executor.terms().intern(term)) } else { None }
    }

    fn lists(&self, element: &'a Element<'a>) -> Vec<List<'a>> {
        let Some(triple) = element.triple() else { return Vec::new() };
        let Some(predicate) = self.id(&triple.predicate).map(|id| self.graph.predicate(id)) else {
            return Vec::new();
        };
        let ends = [
            (&triple.subject, &triple.object, predicate.map(|own| [own.forward, own.backward])),
            (&triple.object, &triple.subject, predicate.map(|own| [own.backward, own.forward])),
        ];
        let list =
            |(near, far, ways): (&Slot, &Slot, Option<[optbench_store::Adjacency<'a>; 2]>)| {
                let (var, far) = (near.var()?, self.id(far));
                let ids = ways.map_or(&[][..], |[away, back]| {
                    far.map_or(away.keys(), |far| back.neighbours(far))
                });
                Some(List { var, ids, answers: far.map(|_| element) })
            };
        ends.into_iter().filter_map(list).collect()
    }
}
