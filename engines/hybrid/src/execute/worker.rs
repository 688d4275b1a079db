//! One thread's part in a group: morsels while there are any, and then other threads' tasks.
//!
//! Each thread plans for itself and keeps its own memos. One value can lead to most of the rows,
//! so a thread that is held up by a morsel leaves chunks of it to the others, as tasks.

use std::cell::Cell;
use std::collections::HashMap;
use std::time::{Duration, Instant};

use optbench_algebra::{Pattern, Var};
use optbench_api::{Chunk, Result};
use optbench_eval::lookup::{Element, Elements, Group, GroupEnv, ShareWork, Stage, Start};
use optbench_eval::{Binds, Gather, Request, Table};

use super::counter::{Counter, weigh};
use super::destination::{Format, Message};
use super::queue::{Item, Member, Task};
use crate::plan::RulePlanner;

/// A weighted value cannot be shared as tasks, and a few of them can stand for all the work.
const WEIGHTED_MORSEL: usize = 4;

/// What all threads have in common.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub group: &'a Group<'a>,
    pub starts: &'a [Start<'a>],
    pub planner: &'a RulePlanner,
    pub format: Format,
    /// The BINDs on top of the group, which each thread computes for its own rows.
    pub binds: Option<&'a Pattern>,
    /// What is wanted after those.
    pub request: &'a Request,
    pub target: Option<Gather<'a>>,
}

/// Takes a worker's results. The leader's writes to the destination, and a helper's to the leader.
pub(super) trait Outlet {
    fn chunk(&mut self, chunk: &Chunk) -> Result;

    fn weighted(&mut self, values: &Chunk, weights: &[u64]) -> Result;

    fn message(&mut self, message: Message) -> Result;

    /// Comes before the worker waits for a task.
    fn flush(&mut self) -> Result;
}

pub(super) struct Worker<'a> {
    pub job: Job<'a>,
    pub env: &'a GroupEnv<'a>,
    pub binds: Option<&'a Binds<'a>>,
    pub member: &'a Member<'a>,
    /// For how long it works on one morsel or task before it shares that.
    pub time_alone: Duration,
    /// Called whenever there is work that another thread could do.
    pub call_helpers: &'a dyn Fn(),
}

impl<'a> Worker<'a> {
    pub fn run(&self, outlet: &mut dyn Outlet) -> Result {
        let busy_since = Cell::new(Instant::now());
        let share_work: ShareWork =
            &|elements, vars, chunk| self.offer(elements, vars, chunk, busy_since.get());

        let is_weighted = self.job.format == Format::Weighted;
        let morsel_size = if is_weighted { WEIGHTED_MORSEL } else { Start::SMALL_MORSEL };
        for start in self.job.starts {
            let mut pipeline = Pipeline::after_start(self, start, share_work);
            while let Some(morsel) = start.next_morsel(morsel_size) {
                self.env.executor.context().check()?;
                busy_since.set(Instant::now());
                if !start.is_exhausted() {
                    (self.call_helpers)();
                }
                pipeline.push(&morsel, &start.vars, outlet)?;
            }
            pipeline.report_count(outlet)?;
        }

        // Tasks from the same stage share a pipeline, with its plan and its memos.
        let mut pipelines = HashMap::new();
        loop {
            outlet.flush()?;
            match self.member.next() {
                Some(Item::Task(Task { elements, rows })) => {
                    let pipeline = pipelines.entry((elements, rows.vars().to_vec()));
                    let pipeline = pipeline.or_insert_with_key(|(elements, vars)| {
                        Pipeline::new(self, elements_at(self.job.group, elements), vars, share_work)
                    });
                    busy_since.set(Instant::now());
                    rows.chunks()
                        .try_for_each(|chunk| pipeline.push(&chunk, rows.vars(), outlet))?;
                    pipeline.report_count(outlet)?;
                }
                Some(Item::Message(message)) => outlet.message(message)?,
                None => return Ok(()),
            }
        }
    }

    /// Makes a task of a chunk, if this thread is held up and the others have no morsels left.
    fn offer(
        &self,
        elements: &[&Element],
        vars: &[Var],
        chunk: &Chunk,
        busy_since: Instant,
    ) -> bool {
        // Finished rows are no work, unless they are to be extended, decoded or consumed.
        let is_finished =
            matches!(self.job.format, Format::Rows | Format::Count) && self.binds.is_none();
        if elements.is_empty() && is_finished {
            return false;
        }
        (self.call_helpers)();
        let task = || Task {
            elements: elements.iter().map(|element| address(element)).collect(),
            rows: table_of(vars, chunk),
        };
        self.job.starts.last().is_some_and(Start::is_exhausted)
            && busy_since.elapsed() >= self.time_alone
            && self.member.offer(task)
    }
}

/// What a worker pushes its morsels or tasks into.
enum Pipeline<'a> {
    Rows(Stage<'a>, Option<&'a Binds<'a>>),
    Weights(Counter<'a>),
    Count { counter: Counter<'a>, share_work: ShareWork<'a>, total: u64 },
}

impl<'a> Pipeline<'a> {
    fn after_start(worker: &Worker<'a>, start: &Start<'a>, share_work: ShareWork<'a>) -> Self {
        let (env, planner) = (worker.env, worker.job.planner);
        let counter = || Counter::after_start(env, &planner.techniques, start);
        match worker.job.format {
            Format::Count => Self::Count { counter: counter(), share_work, total: 0 },
            Format::Weighted => Self::Weights(counter()),
            _ => Self::Rows(
                Stage::after_start(env, planner, start).sharing(share_work),
                worker.binds,
            ),
        }
    }

    fn new(
        worker: &Worker<'a>,
        elements: Elements<'a>,
        vars: &[Var],
        share_work: ShareWork<'a>,
    ) -> Self {
        let (env, planner) = (worker.env, worker.job.planner);
        if worker.job.format == Format::Count {
            let counter = Counter::new(env, &planner.techniques, elements, &vars.into());
            Self::Count { counter, share_work, total: 0 }
        } else {
            Self::Rows(
                Stage::new(env, planner, elements, vars.to_vec()).sharing(share_work),
                worker.binds,
            )
        }
    }

    fn push(&mut self, chunk: &Chunk, vars: &[Var], outlet: &mut dyn Outlet) -> Result {
        match self {
            Self::Rows(stage, None) => stage.push(chunk, &mut |rows| outlet.chunk(rows)),
            Self::Rows(stage, Some(binds)) => {
                stage.push(chunk, &mut |rows| binds.apply(rows, &mut |rows| outlet.chunk(rows)))
            }
            Self::Weights(counter) => {
                weigh(counter, chunk, vars, &mut |values, weights| outlet.weighted(values, weights))
            }
            Self::Count { counter, share_work, total } => {
                *total = total.saturating_add(counter.total(chunk, vars, *share_work)?);
                Ok(())
            }
        }
    }

    fn report_count(&mut self, outlet: &mut dyn Outlet) -> Result {
        let Self::Count { total, .. } = self else { return Ok(()) };
        outlet.message(Message::Count(std::mem::take(total)))
    }
}

pub(super) fn table_of(vars: &[Var], chunk: &Chunk) -> Table {
    let mut table = Table::new(vars);
    table.append(chunk);
    table
}

fn address(element: &Element) -> usize {
    std::ptr::from_ref(element).addr()
}

/// The group's elements with these addresses, which may be in the branches of a UNION.
fn elements_at<'a>(group: &'a Group<'a>, addresses: &[usize]) -> Elements<'a> {
    let (mut all, mut groups) = (HashMap::new(), vec![group]);
    while let Some(group) = groups.pop() {
        all.extend(group.elements.iter().map(|element| (address(element), element)));
        groups.extend(group.elements.iter().filter_map(Element::branches).flatten());
    }
    addresses.iter().map(|address| all[address]).collect()
}
