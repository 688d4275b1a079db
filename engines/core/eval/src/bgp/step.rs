//! One step of a BGP's plan.

use optbench_api::Id;
use optbench_store::{Adjacency, Graph};

use super::restriction::{LateBitmap, Node, Restriction};
use crate::table::indexes_where;
use crate::{Estimate, PlannedJoin};

/// The cost of finding a node's neighbours, where reading a neighbour costs 1.
const LOOKUP_COST: f64 = 2.0;

/// What an intersection costs however short its lists are. Long ones are read eight ids at a time.
const INTERSECTION_COST: f64 = 6.0;

/// Binds one or more variables in each input row, then drops the rows that fail a check.
#[derive(Clone)]
pub(crate) struct Step<'a> {
    pub(super) source: Source<'a>,
    pub(super) checks: Vec<Check<'a>>,
    /// The rows after this step, and the cost up to here.
    pub estimate: Estimate,
}

#[derive(Clone)]
pub(super) enum Source<'a> {
    /// Starts an extension by passing the input rows on unchanged.
    Input,
    /// Starts a plan. Any part of `ids` is a morsel that can run on its own.
    Scan { slot: usize, ids: &'a [Id] },
    /// Binds `slot` to the common neighbours of bound variables, within `narrowest` if
    /// the variable has such a restriction.
    Extend { slot: usize, from: Vec<(usize, Adjacency<'a>)>, narrowest: Option<&'a [Id]> },
    /// Matches a pattern whose predicate is a variable. `unbound` are its new variables.
    Match { graph: Graph<'a>, nodes: [Node; 3], unbound: Vec<usize> },
}

impl Source<'_> {
    /// The cost for each input row, and for each value that is read and checked.
    pub fn unit_costs(&self, checks: &[Check]) -> [f64; 2] {
        let (per_row, per_read) = match self {
            Self::Input => (0.0, 0.0),
            Self::Extend { from, .. } if from.len() > 1 => {
                (LOOKUP_COST * from.len() as f64 + INTERSECTION_COST, from.len() as f64 / 2.0)
            }
            _ => (LOOKUP_COST, 1.0),
        };
        [per_row, per_read + LOOKUP_COST * checks.len() as f64]
    }

    /// Returns how many values the step reads per row, according to the statistics.
    pub fn average_size(&self) -> f64 {
        match self {
            Self::Input => 1.0,
            Self::Scan { ids, .. } => ids.len() as f64,
            Self::Extend { from, .. } => {
                let degrees = from.iter().map(|(_, adjacency)| {
                    adjacency.values().len() as f64 / adjacency.keys().len() as f64
                });
                degrees.fold(f64::INFINITY, f64::min)
            }
            Self::Match { unbound, .. } => 1.0 + 2.0 * unbound.len() as f64,
        }
    }
}

#[derive(Clone)]
pub(super) enum Check<'a> {
    Value { slot: usize, restriction: Restriction<'a>, bitmap: LateBitmap },
    Edge { subject: usize, forward: Adjacency<'a>, object: usize },
}

impl Check<'_> {
    pub fn reads(&self) -> [usize; 2] {
        match *self {
            Self::Value { slot, .. } => [slot, slot],
            Self::Edge { subject, object, .. } => [subject, object],
        }
    }

    /// The rows that pass, given the columns that the check [reads](Self::reads).
    pub fn select(&self, first: &[Id], second: &[Id]) -> Vec<u32> {
        match self {
            Self::Value { restriction: Restriction::Candidates(set), .. } => {
                indexes_where(first.iter().map(|&id| set.contains(id)))
            }
            Self::Value { restriction: Restriction::Pattern { matches, .. }, bitmap, .. }
                if let Some(set) = bitmap.after_testing(first.len(), matches) =>
            {
                indexes_where(first.iter().map(|&id| set.contains(id)))
            }
            Self::Value {
                restriction: Restriction::Pattern { matches, towards, constant },
                ..
            } if matches.len() > Restriction::SEARCHED_MATCHES => {
                rows_with_edge(towards, first, |_| *constant)
            }
            Self::Edge { forward, .. } => rows_with_edge(forward, first, |row| second[row]),
            _ => indexes_where(first.iter().zip(second).map(|(&a, &b)| self.passes(a, b))),
        }
    }

    /// Takes the values of the two variables that the check [reads](Self::reads).
    #[inline]
    pub fn passes(&self, first: Id, second: Id) -> bool {
        match self {
            Self::Value { bitmap, .. } if let Some(set) = bitmap.get() => set.contains(first),
            Self::Value { restriction, .. } => restriction.allows(first),
            Self::Edge { forward, .. } => forward.contains(first, second),
        }
    }
}

/// Finding all lists before searching any lets their cache misses overlap.
fn rows_with_edge(adjacency: &Adjacency, keys: &[Id], value: impl Fn(usize) -> Id) -> Vec<u32> {
    let mut ranges = Vec::with_capacity(keys.len());
    adjacency.ranges(keys, &mut ranges);
    let ranges = ranges.into_iter().enumerate();
    indexes_where(ranges.map(|(row, range)| adjacency.holds(range, value(row))))
}

impl Step<'_> {
    /// The step as a join of `left_rows` rows with the triples of its patterns.
    pub(super) fn as_join(&self, left_rows: f64) -> PlannedJoin {
        let right_rows = match &self.source {
            Source::Input | Source::Scan { .. } => self.source.average_size(),
            Source::Extend { from, .. } => {
                from.iter().map(|(_, adjacency)| adjacency.values().len() as f64).sum()
            }
            Source::Match { graph, .. } => graph.triples() as f64,
        };
        PlannedJoin { left_rows, right_rows, average_size: self.source.average_size() }
    }

    pub fn binds(&self) -> Vec<usize> {
        match &self.source {
            Source::Scan { slot, .. } | Source::Extend { slot, .. } => vec![*slot],
            Source::Match { unbound, .. } => unbound.clone(),
            Source::Input => Vec::new(),
        }
    }

    /// The variables that the step reads, some of which it may bind itself.
    pub(super) fn reads(&self) -> Vec<usize> {
        let mut slots: Vec<usize> = self.checks.iter().flat_map(Check::reads).collect();
        match &self.source {
            Source::Input | Source::Scan { .. } => {}
            Source::Extend { from, .. } => slots.extend(from.iter().map(|(slot, _)| slot)),
            Source::Match { nodes, .. } => slots.extend(nodes.iter().filter_map(|node| node.var())),
        }
        slots
    }

    pub fn describe<'n>(&self, name: impl Fn(usize) -> &'n str) -> String {
        let list = |slots: Vec<usize>| {
            slots.into_iter().map(|slot| format!(" ?{}", name(slot))).collect::<String>()
        };
        let action = match &self.source {
            Source::Input => "take each row".to_owned(),
            Source::Scan { ids, .. } => format!("scan {} values of", ids.len()),
            Source::Extend { from, .. } => {
                let verb = if from.len() == 1 { "index join from" } else { "intersect from" };
                format!("{verb}{} to", list(from.iter().map(|(slot, _)| *slot).collect()))
            }
            Source::Match { .. } => "match any predicate for".to_owned(),
        };
        let checks = match self.checks.len() {
            0 => String::new(),
            1 => ", 1 check".to_owned(),
            count => format!(", {count} checks"),
        };
        format!("{action}{}{checks} (≈{:.0} rows)", list(self.binds()), self.estimate.rows)
    }
}

/// What a row knows of a pattern: constants and the values of variables not in `unbound`.
#[inline]
pub(super) fn known(
    nodes: &[Node; 3],
    unbound: &[usize],
    value: impl Fn(usize) -> Id,
) -> [Option<Id>; 3] {
    nodes.map(|node| match node {
        Node::Constant(id) => Some(id),
        Node::Var(slot) => (!unbound.contains(&slot)).then(|| value(slot)),
    })
}

/// Whether a triple gives a repeated variable the same value everywhere.
#[inline]
pub(super) fn is_consistent(nodes: &[Node; 3], triple: [Id; 3]) -> bool {
    [(0, 1), (0, 2), (1, 2)]
        .into_iter()
        .all(|(a, b)| nodes[a] != nodes[b] || triple[a] == triple[b])
}
