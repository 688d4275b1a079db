//! Carries out what [`plan`] chooses.
//!
//! The shared executor walks the algebra, and asks [`Evaluation`] at every operator. That is the
//! only recursion between modules here. A group goes to one of these:
//!
//! | Wanted | On the query's own thread | With helpers |
//! |---|---|---|
//! | Rows | [`lookup::run`] | [`threads`], each with a pipeline of its own |
//! | Their number | [`counter`] | [`threads`], each with a counter of its own |

mod counter;
mod destination;
#[cfg(test)]
mod lockstep;
mod queue;
#[cfg(test)]
mod thread_tests;
mod threads;
mod worker;

use destination::Destination;
use optbench_algebra::{Form, Pattern};
use optbench_api::{Chunk, Error, Result, Sink};
use optbench_eval::lookup::{self, Group, GroupEnv};
use optbench_eval::{
    Candidates, Executor, NativeBackend, Output, Plain, Request, Sideways, Strategy, emit_count,
};
use oxrdf::Literal;
pub(crate) use threads::Helpers;
use worker::Job;

use crate::plan::{self, Goal, Method, RulePlanner};

/// The evaluation of one query.
pub(crate) struct Evaluation<'a> {
    pub backend: &'a NativeBackend,
    pub planner: &'a RulePlanner,
    pub helpers: Option<&'a Helpers>,
}

impl Strategy for Evaluation<'_> {
    fn evaluate(
        &self,
        executor: &Executor,
        pattern: &Pattern,
        request: &Request,
        output: Output,
    ) -> Result {
        match plan::method(pattern, request, &self.planner.techniques) {
            Method::CountAggregate(group) => {
                let mut all_rows = request.with_candidates(Candidates::NONE);
                all_rows.wanted_rows = None;
                let count = Literal::from(self.count(executor, &group, &all_rows)?);
                let cell = [executor.terms().intern(&count)];
                output(&Chunk::new(request.vars.iter().map(|_| &cell[..]), 1))
            }
            Method::EmptyRows(group) => {
                emit_count(self.count(executor, &group, request)? as usize, output)
            }
            Method::Pipeline(_) if self.leaves_to_bgp_planner(pattern) => {
                executor.apply(pattern, request, output)
            }
            Method::Pipeline(group) => {
                self.run(executor, &group, request, Destination::Rows(output))
            }
            Method::WithCandidates => Sideways.evaluate(executor, pattern, request, output),
            Method::Plain => Plain.evaluate(executor, pattern, request, output),
        }
    }
}

impl Evaluation<'_> {
    pub fn answer(&self, executor: &Executor, pattern: &Pattern, sink: &mut dyn Sink) -> Result {
        let query = executor.query();
        // Where a group's rows are the answer, helpers can share the decoding too.
        if self.helpers.is_some()
            && matches!(query.form, Form::Select)
            && let Pattern::Project { input, vars } = pattern
            && let Some(group) = plan::group_of(input, &self.planner.techniques)
        {
            sink.start(&vars.iter().map(|&var| query.variables.name(var)).collect::<Vec<_>>())?;
            let mut request = Request::new(vars.clone());
            request.graph = executor.default_graph().clone();
            return self.run(executor, &group, &request, Destination::Answer(sink));
        }
        executor.answer(pattern, sink)
    }

    /// In the order written and on one thread, a lone BGP is evaluated as `native` does it.
    fn leaves_to_bgp_planner(&self, pattern: &Pattern) -> bool {
        matches!(pattern, Pattern::Bgp(_))
            && self.helpers.is_none()
            && !self.planner.techniques.reordering
    }

    fn count(&self, executor: &Executor, group: &Group, request: &Request) -> Result<i64> {
        let mut count = 0;
        self.run(executor, group, &request.with_vars(Vec::new()), Destination::Count(&mut count))?;
        count
            .try_into()
            .map_err(|_| Error::Unsupported("the answer has more than 2^63 rows".into()))
    }

    fn run(
        &self,
        executor: &Executor,
        group: &Group,
        request: &Request,
        destination: Destination,
    ) -> Result {
        let (backend, planner) = (self.backend, self.planner);
        let env = &GroupEnv::new(executor, backend, request)?;
        let goal = if let Destination::Count(_) = destination { Goal::Count } else { Goal::Rows };
        let starts = &plan::starts(env, group.to_elements(), goal, &planner.techniques);

        if let Some(pool) = self.helpers.and_then(|helpers| helpers.reserve(group, env)) {
            let job = Job { group, starts, planner, format: destination.format() };
            return threads::run(job, env, backend, &pool, destination);
        }
        match destination {
            Destination::Count(count) => {
                *count = counter::run(env, &planner.techniques, starts)?;
                Ok(())
            }
            Destination::Rows(output) => lookup::run(env, planner, starts, output),
            Destination::Answer(sink) => {
                lookup::run(env, planner, starts, &mut |chunk| sink.chunk(chunk, executor.terms()))
            }
        }
    }
}
