//! A group as the source of a pipeline. Each thread plans for itself, and keeps its own memos.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};

use optbench_algebra::Var;
use optbench_api::{Chunk, Result};

use super::counter::{Counter, weigh};
use super::decision::Decision;
use super::group::{Element, Group};
use super::group_env::GroupEnv;
use super::planner::{CountPlanner, Goal, Planner};
use super::stage::{ShareWork, Stage};
use super::start::{Source, Start};
use crate::driver::{self, Crew, Outlet, Target, Task};
use crate::profile::{Heading, NodeProfile, StepProfile};
use crate::{Executor, Node, Output, Request, Table};

/// Weighted morsels are small, because their work cannot be shared as tasks and a few values may
/// account for all of it.
const WEIGHTED_MORSEL: usize = 4;

pub(crate) fn run(
    executor: &Executor,
    node: &Node,
    group: &Group,
    planner: &dyn Planner,
    request: &Request,
    target: Target,
) -> Result {
    let profile = executor.profile.map(|profile| profile.node(node));
    let env = &GroupEnv::new(executor, group, request, profile.is_some())?;
    let (elements, total) = (group.to_elements(), AtomicU64::new(0));
    let (form, domain) = match (planner.counting(env), &request.vars[..]) {
        (Some(counting), []) if request.wanted_rows.is_none() => {
            (Form::Count(counting, &total), None)
        }
        (Some(counting), &[key])
            if target.takes_weights()
                && let Some(domain) = counting.weighted_start(env, &elements, key) =>
        {
            (Form::Weighted(counting), Some(domain))
        }
        _ => (Form::Rows, None),
    };
    let goal = if let Form::Count(..) = form { Goal::Count } else { Goal::Rows };
    let starts = &Start::all(elements, &|elements| match &domain {
        Some(domain) => Decision { choice: Source::Domain(domain.choice), rule: domain.rule },
        None => env.decide(|| planner.source(env, elements, goal)),
    });
    let work = GroupWork { group, planner, request, starts, form, profile };
    let source = &|executor: &Executor, crew: &Crew, outlet: &mut dyn Outlet| {
        work.run(executor, crew, outlet)
    };
    if goal == Goal::Rows {
        return driver::run(executor, request, target, source);
    }
    let mut no_rows: Output = &mut |_| Ok(());
    driver::run(executor, request, Target::of(&mut no_rows), source)?;
    target.send_count(executor, total.load(Ordering::Relaxed))
}

/// The form in which a group's rows are produced.
#[derive(Clone, Copy)]
enum Form<'a> {
    Rows,
    /// Each value of the start is sent once, with the number of its rows as its weight.
    Weighted(&'a dyn CountPlanner),
    /// Only the total number of rows is computed.
    Count(&'a dyn CountPlanner, &'a AtomicU64),
}

/// The state that all threads share while they evaluate a group.
struct GroupWork<'a> {
    group: &'a Group<'a>,
    planner: &'a dyn Planner,
    request: &'a Request,
    starts: &'a [Start<'a>],
    form: Form<'a>,
    profile: Option<&'a NodeProfile>,
}

impl GroupWork<'_> {
    /// Takes morsels while there are any, and then the tasks that other threads have left.
    fn run(&self, executor: &Executor, crew: &Crew, outlet: &mut dyn Outlet) -> Result {
        let env = &GroupEnv::new(executor, self.group, self.request, self.profile.is_some())?;
        let share_work: ShareWork =
            &|elements, vars, chunk| self.offer(crew, elements, vars, chunk);
        let mut profiles = Vec::new();
        let outcome = self.take_morsels(env, crew, share_work, outlet, &mut profiles);
        let outcome =
            outcome.and_then(|()| self.take_tasks(env, crew, share_work, outlet, &mut profiles));
        if let Some(profile) = self.profile {
            profile.add_pipelines(profiles);
        }
        outcome
    }

    fn take_morsels<'a>(
        &'a self,
        env: &'a GroupEnv<'a>,
        crew: &Crew,
        share_work: ShareWork<'a>,
        outlet: &mut dyn Outlet,
        profiles: &mut Vec<StepProfile>,
    ) -> Result {
        let least_size = match self.form {
            Form::Weighted(_) if !crew.is_alone() => WEIGHTED_MORSEL,
            _ if crew.is_alone() && self.request.wanted_rows.is_none() => Start::LARGE_MORSEL,
            _ => Start::SMALL_MORSEL,
        };
        let most_size = env.executor.thresholds().chunk_rows;
        for start in self.starts {
            let mut pipeline = match self.form {
                Form::Rows => {
                    Pipeline::Rows(Stage::after_start(env, self.planner, start).sharing(share_work))
                }
                Form::Weighted(counting) | Form::Count(counting, _) => {
                    Pipeline::Counts(Counter::after_start(env, (self.planner, counting), start))
                }
            };
            let outcome = std::iter::from_fn(|| start.next_morsel(least_size, most_size))
                .try_for_each(|morsel| {
                    crew.begin_morsel(env.executor, !start.is_exhausted())?;
                    self.push(&mut pipeline, &morsel, &start.vars, share_work, outlet)
                });
            if env.is_profiled {
                profiles.push(start.profile(
                    &env.executor.query().variables,
                    crew.is_leader(),
                    pipeline.profile(),
                ));
            }
            outcome?;
        }
        Ok(())
    }

    fn take_tasks<'a>(
        &'a self,
        env: &'a GroupEnv<'a>,
        crew: &Crew,
        share_work: ShareWork<'a>,
        outlet: &mut dyn Outlet,
        profiles: &mut Vec<StepProfile>,
    ) -> Result {
        // Tasks from the same stage share a pipeline, with its plan and its memos.
        let mut pipelines = HashMap::new();
        while let Some(Task { elements, rows }) = crew.next_task(outlet)? {
            let pipeline = pipelines.entry((elements, rows.vars().to_vec())).or_insert_with_key(
                |(numbers, vars)| {
                    let elements =
                        numbers.iter().map(|&number| self.group.element(number)).collect();
                    match self.form {
                        Form::Rows => Pipeline::Rows(
                            Stage::new(env, self.planner, elements, vars.clone())
                                .sharing(share_work),
                        ),
                        Form::Weighted(counting) | Form::Count(counting, _) => Pipeline::Counts(
                            Counter::new(env, (self.planner, counting), elements, &vars[..].into()),
                        ),
                    }
                },
            );
            rows.chunks().try_for_each(|chunk| {
                self.push(pipeline, &chunk, rows.vars(), share_work, outlet)
            })?;
        }
        if env.is_profiled {
            let steps = pipelines.values().map(Pipeline::profile).filter(|steps| !steps.is_empty());
            profiles.extend(
                steps.map(|steps| {
                    StepProfile::new(Heading::Label("Shared among the threads"), steps)
                }),
            );
        }
        Ok(())
    }

    fn push(
        &self,
        pipeline: &mut Pipeline,
        chunk: &Chunk,
        vars: &[Var],
        share_work: ShareWork,
        outlet: &mut dyn Outlet,
    ) -> Result {
        match (pipeline, self.form) {
            (Pipeline::Rows(stage), _) => stage.push(chunk, &mut |rows| outlet.rows(rows)),
            (Pipeline::Counts(counter), Form::Count(_, total)) => {
                let count = counter.total(chunk, vars, share_work)?;
                total.update(Ordering::Relaxed, Ordering::Relaxed, |total| {
                    total.saturating_add(count)
                });
                Ok(())
            }
            (Pipeline::Counts(counter), _) => {
                weigh(counter, chunk, vars, &mut |values, weights| {
                    outlet.weighted_rows(values, weights)
                })
            }
        }
    }

    fn offer(&self, crew: &Crew, elements: &[&Element], vars: &[Var], chunk: &Chunk) -> bool {
        if crew.is_alone() || elements.is_empty() && !crew.can_finish_rows() {
            return false;
        }
        let are_morsels_left = !self.starts.last().is_some_and(Start::is_exhausted);
        crew.offer(are_morsels_left, || Task {
            elements: elements.iter().map(|element| element.number).collect(),
            rows: Table::of(vars, chunk),
        })
    }
}

/// What a thread pushes its morsels or tasks into.
enum Pipeline<'a> {
    Rows(Stage<'a>),
    Counts(Counter<'a>),
}

impl Pipeline<'_> {
    fn profile(&self) -> Vec<StepProfile> {
        match self {
            Self::Rows(stage) => stage.profile(),
            Self::Counts(counter) => counter.profile().into_iter().collect(),
        }
    }
}
