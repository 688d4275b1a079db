//! What the threads of one group pass to each other: tasks for any, and messages for the leader.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use optbench_api::{Error, Result};
use optbench_eval::Table;

use super::destination::Message;

/// Enough to bridge the time that a sleeping thread takes to wake.
const MAX_TASKS: usize = 8;
const MAX_MESSAGES: usize = 16;

/// Rows that one thread leaves for any to finish.
pub(super) struct Task {
    /// The addresses of the elements that are still to be evaluated. A task outlives the borrows of
    /// the thread that made it, so it cannot hold references.
    pub elements: Vec<usize>,
    pub rows: Table,
}

pub(super) enum Item {
    Task(Task),
    Message(Message),
}

#[derive(Default)]
pub(super) struct Queue {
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

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// The query's own thread, which alone has the destination.
    Leader,
    Helper,
}

/// One thread's access to the queue.
pub(super) struct Member<'a> {
    queue: &'a Queue,
    role: Role,
}

impl Queue {
    pub fn join(&self, role: Role) -> Member<'_> {
        self.state().working += 1;
        Member { queue: self, role }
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
        if !state.has_leader_left
            && let (Message::Count(count), Some(Message::Count(total))) =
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
            if self.role == Role::Leader && !state.messages.is_empty() {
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
            state.has_leader_left |= self.role == Role::Leader;
        });
    }
}

#[cfg(test)]
impl Member<'_> {
    /// `None` while the helper can go on. Once it is blocked, whether it has sent any rows.
    pub fn blocked_helper_has_sent_rows(&self) -> Option<bool> {
        let state = self.queue.state();
        let is_stuck = state.tasks.is_empty() || state.messages.len() >= MAX_MESSAGES;
        let has_rows =
            |message: &Message| !matches!(message, Message::Count(0) | Message::Failed(_));
        let has_failed = matches!(state.messages.back(), Some(Message::Failed(_)));
        (state.waiting > 0 && is_stuck || has_failed).then(|| state.messages.iter().any(has_rows))
    }
}
