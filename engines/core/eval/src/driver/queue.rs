//! What the threads of one pipeline pass to each other: tasks for any, and messages for the leader.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use optbench_api::{Error, Result};

use crate::Table;

/// This many queued tasks bridge the time that a sleeping thread takes to wake.
const MAX_TASKS: usize = 8;
const MAX_MESSAGES: usize = 16;

/// Partly evaluated rows that any thread may finish.
pub(crate) struct Task {
    /// The numbers of the group's elements that are still to be evaluated.
    pub elements: Vec<usize>,
    pub rows: Table,
}

/// What a helper sends to the leader.
pub(crate) enum Message {
    Rows(Table),
    Lines { text: Vec<u8>, rows: usize },
    Failed(Error),
}

pub(super) enum Item {
    Task(Task),
    Message(Message),
}

#[derive(Default)]
pub(super) struct Queue {
    state: Mutex<State>,
    changed: Condvar,
    /// This flag changes only while the state is locked.
    has_leader_left: AtomicBool,
}

#[derive(Default)]
struct State {
    tasks: VecDeque<Task>,
    messages: VecDeque<Message>,
    /// The number of members that are not waiting for work, and so can still add to the queue.
    working: usize,
    waiting: usize,
    members_gone: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// The query's own thread, which alone has the end of the pipeline.
    Leader,
    Helper,
}

/// One thread's access to the queue.
pub(super) struct Member<'a> {
    queue: &'a Queue,
    pub role: Role,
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
    pub fn has_leader_left(&self) -> bool {
        self.queue.has_leader_left.load(Ordering::Relaxed)
    }

    /// Waits until a helper is blocked or has finished, so that it gets as much of the work as it
    /// can take.
    pub fn wait_for_helper(&self) {
        loop {
            let state = self.queue.state();
            let is_stuck = state.tasks.is_empty() || state.messages.len() >= MAX_MESSAGES;
            if state.waiting > 0 && is_stuck || state.members_gone > 0 {
                return;
            }
            drop(state);
            std::thread::yield_now();
        }
    }

    /// Adds the task unless the queue is full, and returns whether it did.
    pub fn offer(&self, task: impl FnOnce() -> Task) -> bool {
        let is_wanted = self.queue.state().tasks.len() < MAX_TASKS;
        if is_wanted {
            let task = task();
            self.queue.change(self.queue.state(), |state| state.tasks.push_back(task));
        }
        is_wanted
    }

    /// Sends a message to the leader. It waits while the queue is full, which bounds the memory.
    pub fn send(&self, message: Message) -> Result {
        let mut state = self.queue.state();
        while state.messages.len() >= MAX_MESSAGES && !self.has_leader_left() {
            state = self.queue.wait(state);
        }
        if self.has_leader_left() {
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
            if self.has_leader_left() || state.tasks.is_empty() && state.working == 1 {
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
            state.members_gone += 1;
            self.queue.has_leader_left.fetch_or(self.role == Role::Leader, Ordering::Relaxed);
        });
    }
}
