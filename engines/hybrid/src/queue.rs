//! What the threads of one group pass to each other: tasks for any, and messages for the leader.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use optbench_api::{Error, Result};
use optbench_eval::Table;

use crate::destination::Message;

/// Enough to bridge the time that a sleeping thread takes to wake.
const MAX_TASKS: usize = 8;
const MAX_MESSAGES: usize = 16;

/// Rows that one thread leaves for any to finish.
pub(crate) struct Task {
    /// The [addresses](crate::group::Element::address) of what is still to be evaluated.
    pub elements: Vec<usize>,
    pub rows: Table,
}

pub(crate) enum Item {
    Task(Task),
    Message(Message),
}

#[derive(Default)]
pub(crate) struct Queue {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    tasks: VecDeque<Task>,
    messages: VecDeque<Message>,
    /// The members that can still add to the queue, because they are not waiting for it.
    working: usize,
    waiting: usize,
    has_leader_left: bool,
}

/// One thread's access. The leader is the query's own thread, which alone has the destination.
pub(crate) struct Member<'a> {
    queue: &'a Queue,
    is_leader: bool,
}

impl Queue {
    pub fn join(&self, is_leader: bool) -> Member<'_> {
        self.state().working += 1;
        Member { queue: self, is_leader }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait<'a>(&self, mut state: MutexGuard<'a, State>) -> MutexGuard<'a, State> {
        state.waiting += 1;
        state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
        state.waiting -= 1;
        state
    }

    fn change<T>(&self, mut state: MutexGuard<State>, change: impl FnOnce(&mut State) -> T) -> T {
        let (outcome, is_awaited) = (change(&mut state), state.waiting > 0);
        drop(state);
        // Notifying is a system call, even if nobody listens.
        if is_awaited {
            self.changed.notify_all();
        }
        outcome
    }
}

impl Member<'_> {
    /// Adds the task, unless there are enough.
    pub fn offer(&self, task: impl FnOnce() -> Task) -> bool {
        let is_wanted = self.queue.state().tasks.len() < MAX_TASKS;
        if is_wanted {
            let task = task();
            self.queue.change(self.queue.state(), |state| state.tasks.push_back(task));
        }
        is_wanted
    }

    /// Waits while the leader is behind, which bounds the memory.
    pub fn send(&self, message: Message) -> Result {
        let mut state = self.queue.state();
        // A leader that counts has no chunks between which it would look at its messages.
        if let (Message::Count(count), Some(Message::Count(total))) =
            (&message, state.messages.back_mut())
        {
            *total = total.saturating_add(*count);
            return Ok(());
        }
        while state.messages.len() >= MAX_MESSAGES && !state.has_leader_left {
            state = self.queue.wait(state);
        }
        if state.has_leader_left {
            return Err(Error::Stopped);
        }
        self.queue.change(state, |state| state.messages.push_back(message));
        Ok(())
    }

    pub fn messages(&self) -> VecDeque<Message> {
        let state = self.queue.state();
        if state.messages.is_empty() {
            return VecDeque::new();
        }
        self.queue.change(state, |state| std::mem::take(&mut state.messages))
    }

    /// Waits for something to do. `None` means that all work is done, or no longer wanted.
    pub fn next(&self) -> Option<Item> {
        let mut state = self.queue.state();
        loop {
            if self.is_leader && !state.messages.is_empty() {
                return self
                    .queue
                    .change(state, |state| state.messages.pop_front().map(Item::Message));
            }
            if state.has_leader_left || state.tasks.is_empty() && state.working == 1 {
                return None;
            }
            if let Some(task) = state.tasks.pop_front() {
                return Some(Item::Task(task));
            }
            state.working -= 1;
            state = self.queue.wait(state);
            state.working += 1;
        }
    }
}

impl Drop for Member<'_> {
    fn drop(&mut self) {
        self.queue.change(self.queue.state(), |state| {
            state.working -= 1;
            state.has_leader_left |= self.is_leader;
        });
    }
}
