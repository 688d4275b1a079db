//! What one thread evaluates a group against.

use std::cell::Cell;
use std::time::Instant;

use optbench_algebra::{Bgp, Expression, Pattern, Slot, TriplePattern, Var, VarSet};
use optbench_api::{Chunk, Error, Id, Result};
use optbench_store::Graph;
use typed_arena::Arena;

use super::decision::Decision;
use super::group::{Element, Group, Kind};
use crate::bgp::Setting;
use crate::{Condition, Executor, Extension, Request, Table, operators};

/// The query, the request and the graph of one evaluation of a group, on one thread.
pub struct GroupEnv<'a> {
    pub executor: &'a Executor<'a>,
    pub request: &'a Request,
    pub graph: Graph<'a>,
    /// The variables that every row of the group binds.
    pub certain: &'a VarSet,
    /// The column that tells which input row a row extends. It is no variable of the query.
    pub origin: Var,
    pub(super) is_profiled: bool,
    setting: Setting<'a>,
    /// This arena owns the ids of the domains that are computed during the evaluation.
    pub(super) lists: Arena<Vec<Id>>,
    /// These own the elements that are made for [exclusions](super::Exclusion), and their parts.
    pub(super) elements: Arena<Element<'a>>,
    pub(super) triples: Arena<TriplePattern>,
    pub(super) expressions: Arena<Expression>,
    /// New elements are numbered downwards from here, and so apart from the group's own.
    last_number: Cell<usize>,
}

impl<'a> GroupEnv<'a> {
    pub(super) fn new(
        executor: &'a Executor<'a>,
        group: &'a Group<'a>,
        request: &'a Request,
        is_profiled: bool,
    ) -> Result<Self> {
        let setting = executor.backend().setting(&request.graph, executor.terms())?;
        Ok(Self {
            executor,
            request,
            graph: setting.graph,
            certain: &group.certain,
            origin: executor.query().variables.spare(),
            is_profiled,
            setting,
            lists: Arena::with_capacity(1),
            elements: Arena::with_capacity(1),
            triples: Arena::with_capacity(1),
            expressions: Arena::with_capacity(1),
            last_number: Cell::new(usize::MAX),
        })
    }

    pub(super) fn new_element(&self, kind: Kind<'a>, vars: VarSet, needs: VarSet) -> Element<'a> {
        self.last_number.update(|number| number - 1);
        Element { number: self.last_number.get(), ..Element::new(kind, vars, needs) }
    }

    /// Whether a rule is enabled, which it is unless `off=` names it.
    pub fn is_on(&self, rule: &str) -> bool {
        self.executor.is_on(rule)
    }

    /// Asks the planner. An explanation gets the time that this takes, under the name of the deciding rule.
    pub(super) fn decide<T>(&self, ask: impl FnOnce() -> Decision<T>) -> Decision<T> {
        let start = self.is_profiled.then(Instant::now);
        let decision = ask();
        if let Some((start, rule)) = start.zip(decision.rule) {
            self.executor.context().add_time(rule, start.elapsed());
        }
        decision
    }

    /// Orders and costs the lookups of the triple patterns among `elements`, for rows like those of
    /// `sample`, which has the columns `input`. `None` if the patterns have no match at all.
    pub fn extension(
        &self,
        elements: &[&'a Element<'a>],
        input: &[Var],
        sample: &Chunk,
    ) -> Option<Extension<'a>> {
        let bgp: Bgp = elements.iter().filter_map(|element| element.triple()).cloned().collect();
        let triples = || elements.iter().filter(|element| element.is_triple());
        let keeps_order =
            triples().all(|triple| matches!(triple.kind, Kind::Triple { is_ordered: true, .. }));
        let candidates = |var| {
            triples().filter_map(|triple| triple.candidates.get(var)).min_by_key(|set| set.size())
        };
        Extension::plan(&bgp, &Setting { keeps_order, ..self.setting }, candidates, input, sample)
    }

    /// Describes an extension's lookups. The list is empty unless the query is being explained.
    pub(super) fn describe(&self, extension: &Extension) -> Vec<String> {
        if self.is_profiled {
            extension.describe(&self.executor.query().variables)
        } else {
            Vec::new()
        }
    }

    /// Compiles the element, if it is a filter.
    pub fn condition(&self, element: &'a Element<'a>) -> Option<Condition<'a>> {
        let Kind::Filter(condition) = element.kind else { return None };
        let request = self.request.with_vars(Vec::new());
        Some(Condition::new(self.executor, condition, &request, &element.needs))
    }

    /// Makes a request for all rows of a part of the group. It has no candidates, because the
    /// group's candidates would lose rows under an OPTIONAL.
    pub(super) fn request_for(&self, vars: Vec<Var>) -> Request {
        Request { graph: self.request.graph.clone(), ..Request::new(vars) }
    }

    /// The rows of a path or of VALUES, or [`Error::Stopped`] if there are more than `most`.
    pub(super) fn rows_of(
        &self,
        pattern: &Pattern,
        request: &Request,
        most: usize,
    ) -> Result<Table> {
        let mut rows = 0;
        self.executor.table(request, |request, output| {
            operators::table(self.executor, pattern, request, &mut |chunk| {
                rows += chunk.rows();
                if rows > most { Err(Error::Stopped) } else { output(chunk) }
            })
        })
    }

    /// The id of a constant.
    pub fn id(&self, slot: &Slot) -> Option<Id> {
        if let Slot::Term(term) = slot { Some(self.executor.terms().intern(term)) } else { None }
    }
}
