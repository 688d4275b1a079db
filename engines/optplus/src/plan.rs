//! Arranges a pattern as nested loops, in which each row is substituted into what follows.
//!
//! Section 6 substitutes the whole row. That shows `?n` to the inner filter of
//! `?x :p ?n OPTIONAL { { ?x :q ?m FILTER(?n = 1) } }`, and changes nested OPTIONALs and MINUS
//! too. Bindings that fail the entry rule are withheld here, and joined afterwards.

use std::cell::OnceCell;

use foldhash::HashMap;
use optbench_algebra::{Bgp, Expression, Pattern, Var, VarSet};
use optbench_api::{Id, Result, UNBOUND};
use optbench_eval::{Condition, Executor, Request, Table};
use optbench_store::Graph;

use crate::hdt_source::HdtSource;
use crate::source::Lookup;

/// Given a row, a node yields that row's join with the node's pattern.
pub(crate) enum Node<'a> {
    Triples(Vec<Lookup<'a>>),
    Join(Box<[Self; 2]>),
    Optional(Box<[Self; 2]>, Option<Condition<'a>>),
    Minus(Box<Self>, Materialised<'a>),
    Union(Vec<Self>),
    Filter(Box<Self>, Condition<'a>),
    Withhold(Vec<usize>, Box<Self>),
    /// Another operator that is reached once, by the empty row.
    Streamed(&'a Pattern, Request),
    /// Another operator that many rows can reach.
    Materialised(Materialised<'a>),
}

/// Whether the pattern's top operator runs in loops.
pub(crate) fn is_looped(pattern: &Pattern) -> bool {
    use Pattern::{Bgp, Filter, Join, LeftJoin, Minus, Union};
    matches!(
        pattern,
        Bgp(_) | Join { .. } | LeftJoin { .. } | Minus { .. } | Union(_) | Filter { .. }
    )
}

pub(crate) struct Planner<'a> {
    pub executor: &'a Executor<'a>,
    pub request: &'a Request,
    pub graph: Graph<'a>,
    pub hdt: Option<&'a HdtSource>,
}

/// What the rows that reach a node bind.
#[derive(Clone, Default)]
pub(crate) struct Incoming {
    certain: VarSet,
    possible: VarSet,
    are_many: bool,
}

impl Incoming {
    fn after(&self, pattern: &Pattern) -> Self {
        Self {
            certain: self.certain.union(&pattern.certain()),
            possible: self.possible.union(&pattern.possible()),
            are_many: true,
        }
    }
}

impl<'a> Planner<'a> {
    pub fn plan(&self, pattern: &'a Pattern, incoming: &Incoming) -> Node<'a> {
        let is_random = !pattern.expressions().into_iter().all(Expression::is_deterministic);
        if !is_looped(pattern) || is_random && incoming.are_many {
            if !incoming.are_many {
                return Node::Streamed(pattern, self.request_for(pattern));
            }
            self.executor.context().fallback(
                "an operator that takes no bindings is evaluated whole, and then looked up",
            );
            return Node::Materialised(self.materialised(pattern, incoming));
        }
        let withheld = pattern.barred(&incoming.possible).unwrap_or_default();
        if !withheld.is_empty() {
            let [certain, possible] =
                [&incoming.certain, &incoming.possible].map(|vars| vars.difference(&withheld));
            let inner = self.plan(pattern, &Incoming { certain, possible, are_many: true });
            return Node::Withhold(withheld.iter().map(Var::index).collect(), inner.into());
        }
        let both = |left, right| {
            Box::new([self.plan(left, incoming), self.plan(right, &incoming.after(left))])
        };
        let compile = |condition| {
            Condition::new(
                self.executor,
                condition,
                &self.request.with_vars(Vec::new()),
                &pattern.possible(),
            )
        };
        match pattern {
            Pattern::Bgp(bgp) => Node::Triples(self.order(bgp, incoming.certain.clone())),
            Pattern::Join { left, right } => Node::Join(both(left, right)),
            Pattern::LeftJoin { left, right, condition } => {
                Node::Optional(both(left, right), condition.as_ref().map(compile))
            }
            Pattern::Minus { left, right } => Node::Minus(
                self.plan(left, incoming).into(),
                self.materialised(right, &incoming.after(left)),
            ),
            Pattern::Filter { input, condition } => {
                Node::Filter(self.plan(input, incoming).into(), compile(condition))
            }
            _ => Node::Union(
                pattern.children().into_iter().map(|branch| self.plan(branch, incoming)).collect(),
            ),
        }
    }

    fn request_for(&self, pattern: &Pattern) -> Request {
        self.request.with_vars(pattern.possible().to_vec()).with_candidates(Default::default())
    }

    fn materialised(&self, pattern: &'a Pattern, incoming: &Incoming) -> Materialised<'a> {
        let keys = pattern.certain();
        let key = [&incoming.certain, &incoming.possible]
            .into_iter()
            .find_map(|bound| keys.intersection(bound).iter().next());
        Materialised { pattern, request: self.request_for(pattern), key, rows: OnceCell::new() }
    }

    /// Greedily takes the pattern with the fewest matches per request, of those that connect.
    fn order(&self, bgp: &Bgp, mut bound: VarSet) -> Vec<Lookup<'a>> {
        let lookup =
            |pattern| (pattern, Lookup::new(pattern, self.graph, self.hdt, self.executor.terms()));
        let (mut waiting, mut ordered): (Vec<_>, _) =
            (bgp.triples().iter().map(lookup).collect(), Vec::new());
        while !waiting.is_empty() {
            let rank = |index: &usize| {
                let (pattern, lookup) = &waiting[*index];
                let matches = lookup.expected_matches(pattern, &bound);
                (matches > 1.0 && !pattern.vars().any(|var| bound.contains(var)), matches.to_bits())
            };
            let (pattern, lookup) =
                waiting.remove((0..waiting.len()).min_by_key(rank).unwrap_or(0));
            bound.extend(pattern.vars());
            ordered.push(lookup);
        }
        ordered
    }
}

/// A pattern's rows, evaluated without bindings when they are first needed.
pub(crate) struct Materialised<'a> {
    pattern: &'a Pattern,
    request: Request,
    key: Option<Var>,
    /// The table, and the numbers of the rows for each key. The unbound key stands for all rows.
    rows: OnceCell<(Table, HashMap<Id, Vec<usize>>)>,
}

impl Materialised<'_> {
    pub fn vars(&self) -> &[Var] {
        &self.request.vars
    }

    /// The table, and those of its rows that may be compatible with `row`.
    pub fn candidates(&self, row: &[Id], executor: &Executor) -> Result<(&Table, &[usize])> {
        let (table, by_key) = match self.rows.get() {
            Some(rows) => rows,
            None => {
                let table = executor.collect(self.pattern, &self.request)?;
                let mut by_key =
                    HashMap::from_iter([(UNBOUND, (0..table.rows()).collect::<Vec<_>>())]);
                for (index, &id) in self
                    .key
                    .and_then(|key| table.column(key))
                    .unwrap_or_default()
                    .iter()
                    .enumerate()
                {
                    by_key.entry(id).or_default().push(index);
                }
                self.rows.get_or_init(|| (table, by_key))
            }
        };
        Ok((
            table,
            by_key
                .get(&self.key.map_or(UNBOUND, |key| row[key.index()]))
                .map_or(&[], Vec::as_slice),
        ))
    }
}
