//! What a source sees of the other threads.
//!
//! One value can lead to most of the rows, so a thread that is held up by a morsel may leave chunks
//! of it to the others, as tasks.

use std::cell::Cell;
use std::time::{Duration, Instant};

use optbench_api::{Error, Result};

use super::queue::{Item, Member, Role, Task};
use super::target::{Outlet, Rest};
use crate::Executor;

pub(crate) struct Crew<'a>(Option<Team<'a>>);

struct Team<'a> {
    member: &'a Member<'a>,
    /// This is called whenever there is work that another thread could do.
    call_helpers: &'a dyn Fn(),
    /// How long a thread works on one morsel or task before it offers parts of it to others.
    time_alone: Duration,
    busy_since: Cell<Instant>,
    has_finished: Cell<bool>,
    can_finish_rows: bool,
    /// The number of morsels and tasks that this thread has begun.
    morsels: Cell<usize>,
}

impl Team<'_> {
    fn begin(&self) {
        self.busy_since.set(Instant::now());
        self.morsels.update(|morsels| morsels + 1);
    }
}

impl<'a> Crew<'a> {
    /// Returns the number of morsels and tasks that this thread has begun.
    pub(super) fn morsels(&self) -> usize {
        self.0.as_ref().map_or(0, |team| team.morsels.get())
    }

    pub(super) fn alone() -> Self {
        Self(None)
    }

    pub(super) fn of(
        member: &'a Member<'a>,
        call_helpers: &'a dyn Fn(),
        time_alone: Duration,
        rest: Rest,
    ) -> Self {
        let can_finish_rows = !matches!(rest.effective(), Rest::Rows);
        let (busy_since, has_finished) = (Instant::now().into(), false.into());
        Self(Some(Team {
            member,
            call_helpers,
            time_alone,
            busy_since,
            has_finished,
            can_finish_rows,
            morsels: 0.into(),
        }))
    }

    pub fn is_alone(&self) -> bool {
        self.0.is_none()
    }

    /// Whether this is the query's own thread.
    pub fn is_leader(&self) -> bool {
        self.0.as_ref().is_none_or(|team| team.member.role == Role::Leader)
    }

    /// Whether the pipeline has further work for finished rows, so that handing them to another
    /// thread can pay.
    pub fn can_finish_rows(&self) -> bool {
        self.0.as_ref().is_some_and(|team| team.can_finish_rows)
    }

    /// Notes the start of a morsel, and calls the helpers if more follow. Fails if the rows are no
    /// longer wanted.
    pub fn begin_morsel(&self, executor: &Executor, more_follow: bool) -> Result {
        executor.context().check()?;
        let Some(team) = &self.0 else { return Ok(()) };
        if team.member.has_leader_left() {
            return Err(Error::Stopped);
        }
        team.begin();
        if more_follow {
            (team.call_helpers)();
        }
        Ok(())
    }

    /// Offers a task, if this thread is held up and the others have no morsels left. Returns whether
    /// the task was taken.
    pub fn offer(&self, are_morsels_left: bool, task: impl FnOnce() -> Task) -> bool {
        let Some(team) = &self.0 else { return false };
        (team.call_helpers)();
        !are_morsels_left
            && team.busy_since.get().elapsed() >= team.time_alone
            && team.member.offer(task)
    }

    /// Waits for a task, and meanwhile delivers what the helpers send. `None` means that all work is done.
    pub fn next_task(&self, outlet: &mut dyn Outlet) -> Result<Option<Task>> {
        let Some(team) = self.0.as_ref().filter(|team| !team.has_finished.get()) else {
            return Ok(None);
        };
        loop {
            outlet.flush()?;
            match team.member.next() {
                Some(Item::Task(task)) => {
                    team.begin();
                    return Ok(Some(task));
                }
                Some(Item::Message(message)) => outlet.deliver(message)?,
                None => {
                    team.has_finished.set(true);
                    return Ok(None);
                }
            }
        }
    }
}
