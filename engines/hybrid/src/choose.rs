//! Chooses the next step for some rows, by trying the candidates on a sample of them.

use optbench_algebra::{Bgp, Slot, Var, VarSet};
use optbench_api::Chunk;
use optbench_eval::{Condition, Executor, Extension, Request};
use optbench_store::{Adjacency, Graph};

use crate::Techniques;
use crate::group::{Element, Elements, Kind, components, vars_of};

/// A plan that was made from fewer rows than this is made again when many more arrive.
const TRUSTED_ROWS: usize = 32;
/// A semi-join runs ahead of a step if it is expected to drop at least half of the rows.
const SEMI_JOIN_PASS_RATE: f64 = 0.5;
const MAX_TRIED_UNIONS: usize = 8;
const HUB_DEGREE: usize = 256;
/// Each division plans the rest again.
const MAX_DIVIDED_TRIPLES: usize = 32;

/// What one thread plans with.
pub(crate) struct Planner<'a> {
    pub executor: &'a Executor<'a>,
    pub request: &'a Request,
    pub graph: Graph<'a>,
    pub techniques: Techniques,
    /// The column that tells which input row a row extends.
    pub origin: Var,
}

pub(crate) enum Choice<'a> {
    /// These triple patterns, with their plan unless they have no match.
    Triples(Elements<'a>, Option<Extension<'a>>),
    /// Any other single element.
    One(&'a Element<'a>),
    /// Elements that have nothing to do with the rows.
    Product(Elements<'a>),
}

pub(crate) fn needs_new_plan(planned_rows: usize, rows: usize) -> bool {
    planned_rows == 0 || planned_rows < TRUSTED_ROWS && rows >= 8 * planned_rows.max(4)
}

impl<'a> Planner<'a> {
    pub fn extension(
        &self,
        triples: &[&Element],
        input: &[Var],
        sample: &Chunk,
    ) -> Option<Extension<'a>> {
        let bgp: Bgp = triples.iter().filter_map(|element| element.triple()).cloned().collect();
        Extension::new(&bgp, self.graph, input, sample, self.executor.terms())
    }

    pub fn condition(&self, element: &'a Element<'a>) -> Option<Condition<'a>> {
        let Kind::Filter(condition) = element.kind else { return None };
        Some(Condition::new(
            self.executor,
            condition,
            &self.request.with_vars(Vec::new()),
            &element.needs,
        ))
    }

    /// For a pattern with a constant predicate between a `bound` variable and another that is
    /// not: that variable, and the way from it.
    pub fn edge(&self, element: &Element, bound: &VarSet) -> Option<(Var, Adjacency<'a>)> {
        let [Slot::Var(subject), Slot::Term(predicate), Slot::Var(object)] =
            element.triple()?.slots()
        else {
            return None;
        };
        let predicate = (bound.contains(*subject) != bound.contains(*object))
            .then(|| self.graph.predicate(self.executor.terms().intern(predicate)))??;
        Some(if bound.contains(*subject) {
            (*subject, predicate.forward)
        } else {
            (*object, predicate.backward)
        })
    }

    /// `elements` are not empty. When `counting`, patterns that can be counted without binding
    /// anything are left for later.
    pub fn choose(
        &self,
        elements: &[&'a Element<'a>],
        input: &[Var],
        sample: &Chunk,
        counting: bool,
    ) -> Choice<'a> {
        let triples = |chosen: Elements<'a>| {
            let extension = self.extension(&chosen, input, sample);
            Choice::Triples(chosen, extension)
        };
        if !self.techniques.reordering {
            let continues = |element: &&&Element| {
                matches!(element.kind, Kind::Triple { starts_bgp: false, .. })
            };
            let length = 1 + elements[1..].iter().take_while(continues).count();
            return if elements[0].triple().is_some() {
                triples(elements[..length].to_vec())
            } else {
                Choice::One(elements[0])
            };
        }
        let bound = VarSet::from(input).difference(&[self.origin][..].into());
        let is_filter = |element: &&Element| matches!(element.kind, Kind::Filter(_));
        if let Some(ready) =
            elements.iter().copied().filter(is_filter).find(|filter| filter.needs.is_subset(&bound))
        {
            return Choice::One(ready);
        }

        let all_triples: Elements =
            elements.iter().copied().filter(|element| element.triple().is_some()).collect();
        let (near, far): (Vec<_>, Vec<_>) =
            components(&all_triples, &bound).into_iter().partition(|part| {
                let vars = vars_of(part);
                vars.is_empty() || vars.intersects(&bound)
            });
        let unions = || elements.iter().copied().filter(|element| element.branches().is_some());
        let near_unions: Elements =
            unions().filter(|union| union.vars.intersects(&bound)).collect();
        let mut chosen = near.concat();
        if chosen.is_empty() && near_unions.is_empty() {
            let apart = components(elements, &bound).into_iter().find(|part| {
                !bound.is_empty() && !vars_of(part).intersects(&bound) && !vars_of(part).is_empty()
            });
            match (
                apart.filter(|_| !far.is_empty() || unions().next().is_some()),
                far.into_iter().next(),
            ) {
                (Some(part), _)
                    if part.iter().any(|element| {
                        element.triple().is_some() || element.branches().is_some()
                    }) =>
                {
                    return Choice::Product(part);
                }
                (_, Some(part)) => chosen = part,
                // OPTIONALs come last, as they can only add rows.
                (_, None) => return Choice::One(unions().next().unwrap_or(elements[0])),
            }
        }
        if counting {
            chosen = core(chosen, elements, &bound, 1);
        }
        if chosen.len() > MAX_DIVIDED_TRIPLES && elements.iter().any(is_filter) {
            chosen = nearest(chosen, &bound);
        }
        if let ([only], true) = (&near_unions[..], chosen.is_empty()) {
            return Choice::One(only);
        }

        let extension = self.extension(&chosen, input, sample);
        let fan_out = |extension: &Option<Extension>| {
            extension.as_ref().map_or(0.0, |extension| extension.estimate().rows)
        };
        let of_union = |union: &Element| -> f64 {
            let branches = union.branches().into_iter().flatten();
            branches
                .map(|branch| {
                    fan_out(&self.extension(
                        &branch.elements.iter().collect::<Vec<_>>(),
                        input,
                        sample,
                    ))
                })
                .sum()
        };
        let own = if chosen.is_empty() { f64::INFINITY } else { fan_out(&extension) };
        let best_union = near_unions
            .iter()
            .take(MAX_TRIED_UNIONS)
            .filter(|_| own > 1.0 && (self.techniques.merging || chosen.is_empty()))
            .map(|union| (of_union(union), *union))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, union)) = best_union.filter(|(rows, _)| *rows < own || chosen.is_empty()) {
            return Choice::One(union);
        }

        let filters: Elements = elements.iter().copied().filter(is_filter).collect();
        match extension.as_ref().and_then(|own| first_part(own, &chosen, &filters, &bound)) {
            Some(part) => triples(part),
            None => Choice::Triples(chosen, extension),
        }
    }

    /// A semi-join reduction, as in LBR: the mandatory edges that most rows lack. Testing those
    /// first spares expanding rows that are bound to fail. Each comes with its input column.
    pub fn semi_joins(
        &self,
        elements: &[&Element],
        input: &[Var],
        sample: &Chunk,
    ) -> Vec<(usize, Adjacency<'a>)> {
        let edges = elements.iter().filter(|_| {
            self.techniques.semi_joins && elements.len() > 1 && sample.rows() >= TRUSTED_ROWS
        });
        let edges = edges.filter_map(|element| self.edge(element, &input.into()));
        let worthwhile = |(var, adjacency): (Var, Adjacency<'a>)| {
            let column = input.iter().position(|&own| own == var)?;
            let ids = sample
                .column(column)
                .iter()
                .step_by(sample.rows() / TRUSTED_ROWS)
                .take(TRUSTED_ROWS);
            let (passed, matches) = ids
                .map(|&id| adjacency.neighbours(id).len())
                .fold((0, 0), |(passed, matches), degree| {
                    (passed + degree.min(1), matches + degree)
                });
            // An edge that shrinks the rows on the whole is the planner's first choice anyway.
            ((passed as f64) < SEMI_JOIN_PASS_RATE * TRUSTED_ROWS as f64 && matches > TRUSTED_ROWS)
                .then_some((column, adjacency))
        };
        edges.filter_map(worthwhile).collect()
    }
}

/// A connected choice of the triples, of a size that can be planned again and again.
fn nearest<'a>(mut triples: Elements<'a>, bound: &VarSet) -> Elements<'a> {
    let (mut near, mut reached) = (Vec::new(), bound.clone());
    while near.len() < MAX_DIVIDED_TRIPLES {
        let next = triples.iter().position(|triple| triple.vars.intersects(&reached));
        let Some(next) = next.or(near.is_empty().then_some(0)) else { break };
        reached = reached.union(&triples[next].vars);
        near.push(triples.remove(next));
    }
    near
}

/// Whether the variable may be reached through a hub.
pub(crate) fn may_swell(extension: &Extension, var: Var) -> bool {
    extension.max_degree(var).is_some_and(|degree| degree >= HUB_DEGREE)
}

/// The triples to take for now, if not all. A step ends where a filter can first be tested. It also
/// ends before a hub, which the next step then meets with real rows, a memo and a hash join to fall
/// back on.
fn first_part<'a>(
    extension: &Extension,
    triples: &[&'a Element<'a>],
    filters: &[&Element],
    bound: &VarSet,
) -> Option<Elements<'a>> {
    let has_filter =
        |vars: &VarSet| filters.iter().any(|own| own.needs.is_subset(&vars.union(bound)));
    let is_hub = |var| triples.len() <= MAX_DIVIDED_TRIPLES && may_swell(extension, var);
    let within = |vars: &VarSet| -> Option<Elements<'a>> {
        let part: Elements =
            triples.iter().copied().filter(|own| own.vars.is_subset(vars)).collect();
        (1..triples.len()).contains(&part.len()).then_some(part)
    };
    let mut reached = bound.clone();
    for (index, var) in extension.order().enumerate() {
        if is_hub(var)
            && index > 0
            && let Some(part) = within(&reached)
        {
            return Some(part);
        }
        // Samples miss what a filter drops, so a part that has one goes ahead of another's hub.
        if is_hub(var) && index == 0 {
            let mut filtered = components(triples, bound);
            filtered.retain(|part| has_filter(&vars_of(part)));
            if !filtered.is_empty() && filtered.iter().all(|part| !vars_of(part).contains(var)) {
                return Some(filtered.swap_remove(0));
            }
        }
        reached.insert(var);
        if has_filter(&reached)
            && let Some(part) = within(&reached).filter(|part| has_filter(&vars_of(part)))
        {
            return Some(part);
        }
    }
    None
}

/// The triples without the trees that hang off them: those that lead to variables which no other
/// element has. At least `least` stay.
pub(crate) fn core<'a>(
    mut triples: Elements<'a>,
    elements: &[&'a Element<'a>],
    bound: &VarSet,
    least: usize,
) -> Elements<'a> {
    let mut mentions = Vec::new();
    for var in elements.iter().flat_map(|element| element.vars.iter()).chain(bound.iter()) {
        mentions.resize(mentions.len().max(var.index() + 1), 0);
        mentions[var.index()] += 1;
    }
    loop {
        let is_leaf = |triple: &&Element| {
            let shared = triple.vars.iter().filter(|var| mentions[var.index()] > 1).count();
            shared == 1 && triple.vars.iter().count() > 1
        };
        let Some(leaf) = triples.iter().rposition(is_leaf).filter(|_| triples.len() > least) else {
            return triples;
        };
        triples.remove(leaf).vars.iter().for_each(|var| mentions[var.index()] -= 1);
    }
}
