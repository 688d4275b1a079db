//! Carries out what [`plan`] chooses.
//!
//! The shared executor walks the algebra, and asks [`Evaluation`] at every operator. That is the
//! only recursion between modules here. A group goes to one of these:
//!
//! | Wanted | On the query's own thread | With helpers |
//! |---|---|---|
//! | Rows | [`lookup::run`] | [`threads`], each with a pipeline of its own |
//! | Their number | [`counter`] | [`threads`], each with a counter of its own |
//! | To group or sort them | Either of those, into one consumer | [`threads`], each with a consumer of its own too |
//!
//! After a sort or a grouping, the helpers turn the answer into [`lines`].

mod counter;
mod destination;
mod lines;
#[cfg(test)]
mod lockstep;
mod queue;
#[cfg(test)]
mod thread_tests;
mod threads;
mod worker;

use counter::Counter;
use destination::{Destination, Format};
use lines::LineWriter;
use optbench_algebra::{Form, Pattern};
use optbench_api::{Chunk, Error, Result, Sink};
use optbench_eval::lookup::{self, Group, GroupEnv, Start};
use optbench_eval::{
    Binds, Candidates, Executor, Gather, NativeBackend, Output, Plain, Request, Sideways, Strategy,
    emit_count,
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
                self.run(executor, &group, None, request, Destination::Rows(output))
            }
            _ if let Some(group) = self.group_below_binds(executor, pattern) => {
                self.run(executor, &group, Some(pattern), request, Destination::Rows(output))
            }
            Method::WithCandidates => Sideways.evaluate(executor, pattern, request, output),
            Method::Plain => Plain.evaluate(executor, pattern, request, output),
        }
    }

    fn gather(
        &self,
        executor: &Executor,
        pattern: &Pattern,
        request: &Request,
        target: Gather,
    ) -> Result {
        if let Pattern::Project { input, vars } = pattern {
            let candidates = request.candidates.filter(|var, _| vars.contains(&var));
            return self.gather(executor, input, &request.with_candidates(candidates), target);
        }
        let techniques = &self.planner.techniques;
        let group = match plan::group_of(pattern, techniques) {
            Some(group) if !request.vars.is_empty() => group,
            None if self.can_share(executor) && techniques.pruning => {
                return target.through(executor, pattern, request);
            }
            _ => return target.alone(executor, pattern, request),
        };
        let env = &GroupEnv::new(executor, self.backend, request)?;
        let weighted = match request.vars[..] {
            [key] if techniques.factorising && target.takes_weights() => {
                plan::weighted_start(env, group.to_elements(), key, techniques)
            }
            _ => None,
        };
        let is_weighted = weighted.is_some();
        let starts = weighted
            .unwrap_or_else(|| plan::starts(env, group.to_elements(), Goal::Rows, techniques));
        let mut consumer = target.consumer(executor)?;
        let destination = Destination::Gather { target, consumer: &mut *consumer, is_weighted };
        self.run_starts(self.job(&group, &starts, request, &destination), env, None, destination)?;
        consumer.finish()
    }

    fn prefers_gathering(&self) -> bool {
        true
    }

    fn takes_parts_of_bgps(&self) -> bool {
        true
    }
}

impl Evaluation<'_> {
    pub fn answer(&self, executor: &Executor, pattern: &Pattern, sink: &mut dyn Sink) -> Result {
        let query = executor.query();
        let (Some(helpers), Form::Select, true) =
            (self.helpers, &query.form, self.can_share(executor))
        else {
            return executor.answer(pattern, sink);
        };
        let start = |sink: &mut dyn Sink| {
            let vars = query.columns();
            sink.start(&vars.iter().map(|&var| query.variables.name(var)).collect::<Vec<_>>())?;
            let mut request = Request::new(vars);
            request.graph = executor.default_graph().clone();
            Ok::<_, Error>(request)
        };
        // Where a group's rows are the answer, each thread decodes those that it finds.
        if let Pattern::Project { input, .. } = pattern
            && let Some(group) = plan::group_of(below_binds(input), &self.planner.techniques)
        {
            let top = matches!(**input, Pattern::Extend { .. }).then_some(&**input);
            self.run(executor, &group, top, &start(sink)?, Destination::Answer(sink))
        } else if sink.wants_lines() && lines::follows_breaker(pattern) {
            let (backend, reuses_texts) = (self.backend, self.planner.techniques.decoding);
            let writer = LineWriter { executor, backend, helpers, reuses_texts };
            writer.answer(pattern, &start(sink)?, sink)
        } else {
            executor.answer(pattern, sink)
        }
    }

    fn can_share(&self, executor: &Executor) -> bool {
        self.helpers.is_some() && !executor.context().is_explaining()
    }

    /// The group below a chain of BINDs, if there are helpers to share those.
    fn group_below_binds<'q>(
        &self,
        executor: &Executor,
        pattern: &'q Pattern,
    ) -> Option<Group<'q>> {
        let has_binds = matches!(pattern, Pattern::Extend { .. }) && self.can_share(executor);
        has_binds.then(|| plan::group_of(below_binds(pattern), &self.planner.techniques)).flatten()
    }

    /// In the order written and on one thread, a lone BGP is evaluated as `native` does it.
    fn leaves_to_bgp_planner(&self, pattern: &Pattern) -> bool {
        matches!(pattern, Pattern::Bgp(_))
            && self.helpers.is_none()
            && !self.planner.techniques.reordering
    }

    fn count(&self, executor: &Executor, group: &Group, request: &Request) -> Result<i64> {
        let mut count = 0;
        self.run(
            executor,
            group,
            None,
            &request.with_vars(Vec::new()),
            Destination::Count(&mut count),
        )?;
        count
            .try_into()
            .map_err(|_| Error::Unsupported("the answer has more than 2^63 rows".into()))
    }

    /// `top` is the chain of BINDs above the group, if the request is for that.
    fn run(
        &self,
        executor: &Executor,
        group: &Group,
        top: Option<&Pattern>,
        request: &Request,
        destination: Destination,
    ) -> Result {
        let binds = top.map(|top| Binds::new(executor, top, request, destination.lifetime()));
        let env =
            &GroupEnv::new(executor, self.backend, binds.as_ref().map_or(request, Binds::request))?;
        let goal = if let Destination::Count(_) = destination { Goal::Count } else { Goal::Rows };
        let starts = &plan::starts(env, group.to_elements(), goal, &self.planner.techniques);
        let job = Job { binds: top, ..self.job(group, starts, request, &destination) };
        self.run_starts(job, env, binds.as_ref(), destination)
    }

    fn job<'j, 'd: 'j>(
        &'j self,
        group: &'j Group,
        starts: &'j [Start],
        request: &'j Request,
        destination: &Destination<'d>,
    ) -> Job<'j> {
        let (format, target) = (destination.format(), destination.target());
        Job { group, starts, planner: self.planner, format, binds: None, request, target }
    }

    fn run_starts(
        &self,
        job: Job,
        env: &GroupEnv,
        binds: Option<&Binds>,
        mut destination: Destination,
    ) -> Result {
        let Job { starts, planner, .. } = job;
        if let Some(pool) = self.helpers.and_then(|helpers| helpers.reserve(env)) {
            return threads::run(job, env, binds, self.backend, &pool, destination);
        }
        if let Destination::Count(count) = destination {
            *count = counter::run(env, &planner.techniques, starts)?;
            return Ok(());
        }
        if job.format == Format::Weighted {
            let open = |start: &_| Counter::after_start(env, &planner.techniques, start);
            let push = |counter: &mut Counter, start: &Start, morsel: &Chunk| {
                counter::weigh(counter, morsel, &start.vars, &mut |values, weights| {
                    destination.weighted(values, weights)
                })
            };
            return lookup::run_starts(env, starts, open, push, Counter::draw);
        }
        let output: Output = &mut |chunk| destination.chunk(chunk, env.executor.terms());
        match binds {
            Some(binds) => lookup::run(env, planner, starts, &mut |rows| binds.apply(rows, output)),
            None => lookup::run(env, planner, starts, output),
        }
    }
}

fn below_binds(pattern: &Pattern) -> &Pattern {
    if let Pattern::Extend { input, .. } = pattern { below_binds(input) } else { pattern }
}
