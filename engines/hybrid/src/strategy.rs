//! Finds the groups of a query, and leaves the other operators to the shared ones.

use optbench_algebra::{Aggregate, Form, Pattern};
use optbench_api::{Chunk, Error, Result, Sink};
use optbench_eval::{Executor, Output, Plain, Request, Sideways, Strategy, emit_count};
use oxrdf::Literal;

use crate::choose::Planner;
use crate::destination::Destination;
use crate::group::Group;
use crate::{Hybrid, Techniques, threads};

pub(crate) struct Evaluation<'a> {
    pub engine: &'a Hybrid,
    pub techniques: Techniques,
}

impl Evaluation<'_> {
    fn group<'q>(&self, pattern: &'q Pattern) -> Option<Group<'q>> {
        Group::of(pattern).filter(|_| self.techniques.lookups)
    }

    pub fn answer(&self, executor: &Executor, pattern: &Pattern, sink: &mut dyn Sink) -> Result {
        let query = executor.query();
        if let (Form::Select, Pattern::Project { input, vars }, Some(_)) =
            (&query.form, pattern, &self.engine.helpers)
            && let Some(group) = self.group(input)
        {
            sink.start(&vars.iter().map(|&var| query.variables.name(var)).collect::<Vec<_>>())?;
            let mut request = Request::new(vars.clone());
            request.graph = executor.default_graph().clone();
            return self.run(executor, &group, &request, Destination::Answer(sink));
        }
        executor.answer(pattern, sink)
    }

    fn run(
        &self,
        executor: &Executor,
        group: &Group,
        request: &Request,
        destination: Destination,
    ) -> Result {
        let (backend, origin) = (&self.engine.backend, executor.query().variables.spare());
        let planner = Planner {
            executor,
            request,
            graph: backend.graph(&request.graph)?,
            techniques: self.techniques,
            origin,
        };
        let mut starts = Vec::new();
        planner.starts(
            group.elements.iter().collect(),
            matches!(destination, Destination::Count(_)),
            &mut starts,
        );
        // A candidate can be a term that only this thread has a number for.
        let is_shareable = group.binds_only_stored_terms()
            && request.candidates.is_empty()
            && request.wanted_rows.is_none();
        let helpers = self.engine.helpers.as_ref();
        let helpers = helpers.filter(|_| is_shareable && !executor.context().is_explaining());
        let helpers = helpers.and_then(|helpers| helpers.try_lock().ok());
        threads::run(&planner, group, &starts, helpers.as_deref(), backend, destination)
    }

    fn count(&self, executor: &Executor, group: &Group, request: &Request) -> Result<i64> {
        let mut count = 0;
        self.run(executor, group, &request.with_vars(Vec::new()), Destination::Count(&mut count))?;
        count
            .try_into()
            .map_err(|_| Error::Unsupported("the answer has more than 2^63 rows".into()))
    }
}

impl Strategy for Evaluation<'_> {
    fn evaluate(
        &self,
        executor: &Executor,
        pattern: &Pattern,
        request: &Request,
        output: Output,
    ) -> Result {
        if let Some(group) = counted(pattern)
            .filter(|_| self.techniques.factorising)
            .and_then(|input| self.group(input))
        {
            let mut inner = request.with_candidates(Default::default());
            inner.wanted_rows = None;
            let count =
                [executor.terms().intern(&Literal::from(self.count(executor, &group, &inner)?))];
            return output(&Chunk::new(request.vars.iter().map(|_| &count[..]), 1));
        }
        match self.group(pattern) {
            Some(group)
                if request.vars.is_empty()
                    && request.wanted_rows.is_none()
                    && self.techniques.factorising =>
            {
                emit_count(self.count(executor, &group, request)? as usize, output)
            }
            // On its own, a BGP can also be planned with hash joins.
            Some(_)
                if matches!(pattern, Pattern::Bgp(_))
                    && self.engine.helpers.is_none()
                    && !self.techniques.reordering =>
            {
                executor.apply(pattern, request, output)
            }
            Some(group) => self.run(executor, &group, request, Destination::Rows(output)),
            None if self.techniques.pruning => {
                Sideways.evaluate(executor, pattern, request, output)
            }
            None => Plain.evaluate(executor, pattern, request, output),
        }
    }
}

/// The pattern whose rows this one only counts.
fn counted(pattern: &Pattern) -> Option<&Pattern> {
    let Pattern::Group { input, keys, aggregates } = pattern else { return None };
    let mut input = &**input;
    while let Pattern::Project { input: inner, .. } | Pattern::OrderBy { input: inner, .. } = input
    {
        input = inner;
    }
    (keys.is_empty() && aggregates.iter().all(|(_, aggregate)| *aggregate == Aggregate::CountRows))
        .then_some(input)
}
