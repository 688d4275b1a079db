//! The passes `order-joins` and `split-joins`.

use std::mem::take;

use optbench_algebra::{Pattern, Slot, Var, VarSet, connected_components};
use optbench_api::Result;
use optbench_eval::{Executor, equated_sides, passes};

use super::is_group;
use super::members::{Member, flatten, rebuild, vars_of};

/// A path from a constant is assumed to reach this many nodes.
const ANCHORED_PATH_ROWS: f64 = 100.0;

/// Each variable is tried as the one that two parts share.
const MAX_SPLIT_MEMBERS: usize = 32;
/// A group, or a distinct row, is assumed to stand for this many rows.
const GROUP_ROWS: f64 = 10.0;

/// Orders the operands of joins that are not one group: the smallest first, and then always the
/// smallest that shares a variable with those before it, or that a filter equates with them.
///
/// ```sparql
/// { SELECT ?x (COUNT(*) AS ?n) { ?x :knows ?y } GROUP BY ?x } ?x :name "Ann"
/// ```
///
/// Each gives candidates to the next, so only Ann's friends are counted. Operands that are groups
/// and share variables stay together as one group.
pub(super) fn order_joins(pattern: &mut Pattern, executor: &Executor) -> Result {
    let mut equated = Vec::new();
    pattern.walk(&mut |node| {
        if let Pattern::Filter { condition, .. } = node {
            let sides = condition.conjuncts().into_iter().filter_map(equated_sides);
            equated.extend(sides.map(|[a, b]| a.vars().union(&b.vars())));
        }
    });
    Orderer { executor, equated }.order(pattern);
    Ok(())
}

struct Orderer<'a> {
    executor: &'a Executor<'a>,
    /// The variables of each equality.
    equated: Vec<VarSet>,
}

/// An operand that is joined as a whole.
struct Unit {
    pattern: Pattern,
    vars: VarSet,
    is_group: bool,
}

impl Orderer<'_> {
    fn order(&self, pattern: &mut Pattern) {
        if !matches!(pattern, Pattern::Join { .. } | Pattern::Bgp(_)) {
            return pattern.children_mut().into_iter().for_each(|child| self.order(child));
        }
        let is_bgp = matches!(pattern, Pattern::Bgp(_));
        if self.equated.is_empty() && (is_bgp || is_group(pattern)) {
            return;
        }
        let mut units = Vec::new();
        self.add_units(take(pattern), &mut units);
        if units.len() > 1 {
            units.sort_by_cached_key(|unit| self.size(&unit.pattern) as u64);
        }
        let mut bound = VarSet::default();
        while !units.is_empty() {
            let is_equated = |unit: &Unit| {
                self.equated
                    .iter()
                    .any(|equality| equality.intersects(&bound) && equality.intersects(&unit.vars))
            };
            let joined = units.iter().position(|unit| unit.vars.intersects(&bound));
            let unit =
                units.remove(joined.or_else(|| units.iter().position(is_equated)).unwrap_or(0));
            bound = bound.union(&unit.vars);
            *pattern = Pattern::join(take(pattern), unit.pattern);
        }
    }

    fn add_units(&self, pattern: Pattern, units: &mut Vec<Unit>) {
        match pattern {
            Pattern::Join { left, right } => {
                self.add_units(*left, units);
                self.add_units(*right, units);
            }
            Pattern::Bgp(bgp) => {
                let parts = bgp.components(|triple| triple.vars().collect::<VarSet>());
                parts.into_iter().for_each(|part| add_unit(Pattern::Bgp(part), units));
            }
            mut other => {
                self.order(&mut other);
                add_unit(other, units);
            }
        }
    }

    /// Estimates the rows of the pattern's most selective part.
    fn size(&self, pattern: &Pattern) -> f64 {
        let Self { executor, .. } = self;
        let sizes = || pattern.children().into_iter().map(|child| self.size(child));
        match pattern {
            Pattern::Bgp(bgp) => executor
                .estimate(bgp, executor.default_graph())
                .map_or(f64::INFINITY, |(estimate, _)| estimate.rows),
            Pattern::Values { rows, .. } => rows.len() as f64,
            Pattern::Path { subject: Slot::Var(_), object: Slot::Var(_), .. } => f64::INFINITY,
            Pattern::Path { .. } => ANCHORED_PATH_ROWS,
            Pattern::Group { keys, .. } if keys.is_empty() => 1.0,
            Pattern::Group { input, .. } | Pattern::Distinct { input } => {
                self.size(input) / GROUP_ROWS
            }
            Pattern::Slice { limit: Some(limit), .. } => *limit as f64,
            Pattern::Union(_) => sizes().sum(),
            Pattern::Join { .. } => sizes().fold(f64::INFINITY, f64::min),
            _ => sizes().next().unwrap_or(f64::INFINITY),
        }
    }
}

/// Adds an operand. A group is merged with the groups that it shares a variable with.
fn add_unit(pattern: Pattern, units: &mut Vec<Unit>) {
    let (mut vars, is_group) = (pattern.possible(), is_group(&pattern));
    let is_near = |other: &mut Unit| is_group && other.is_group && other.vars.intersects(&vars);
    let mut earlier = Pattern::default();
    for near in units.extract_if(.., is_near).collect::<Vec<_>>() {
        vars = vars.union(&near.vars);
        earlier = Pattern::join(earlier, near.pattern);
    }
    units.push(Unit { pattern: Pattern::join(earlier, pattern), vars, is_group });
}

/// Parts a join with UNIONs or paths in two, where a filter links the parts by value or by range.
///
/// ```sparql
/// ?a :from|:since ?x . ?b :until ?y FILTER(?x < ?y)
/// ```
///
/// The shared pass `split-bgps` does that for triple patterns alone.
pub(super) fn split_joins(pattern: &mut Pattern, executor: &Executor) -> Result {
    if let Pattern::Filter { input, condition } = pattern
        && matches!(**input, Pattern::Join { .. })
        && passes::compares_variables(condition)
        && let Some(members) = flatten(input).filter(|members| {
            members.len() <= MAX_SPLIT_MEMBERS
                && members.iter().all(|member| member.optional().is_none())
        })
    {
        let vars = vars_of(members.iter()).difference(&condition.vars());
        let mut splits = [None]
            .into_iter()
            .chain(vars.iter().map(Some))
            .flat_map(|shared| splits_at(&members, shared));
        if let Some([left, right]) =
            splits.find(|sides| passes::joins_faster_apart(condition, sides.each_ref(), executor))
        {
            **input = Pattern::Join { left: left.into(), right: right.into() };
        }
    }
    pattern.children_mut().into_iter().try_for_each(|child| split_joins(child, executor))
}

/// Each part that shares no variable but `shared` with the other members, and those.
fn splits_at(members: &[Member], shared: Option<Var>) -> Vec<[Pattern; 2]> {
    let parts = connected_components(members, |member| {
        member.vars.iter().filter(move |&var| Some(var) != shared).map(Var::index)
    });
    let split = |index: usize| {
        [parts[index].clone(), [&parts[..index], &parts[index + 1..]].concat().concat()]
    };
    // A filter must stay with the patterns that bind its variables.
    let is_whole = |side: &Vec<Member>| {
        vars_of(side.iter()) == vars_of(side.iter().filter(|member| member.is_mandatory()))
    };
    (0..parts.len())
        .filter(|_| parts.len() > 1)
        .map(split)
        .filter(|sides| sides.iter().all(is_whole))
        .map(|sides| sides.map(rebuild))
        .collect()
}
