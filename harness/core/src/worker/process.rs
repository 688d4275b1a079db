//! A worker's process, and what can be told of how it ended.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use optbench_reports::bytes;
use optbench_runs::Status;
use optbench_system as system;

use super::foreign_errors::tells_of_exhausted_memory;
use super::messages::Failure;
use crate::memory::OUT_OF_MEMORY;

/// How much of the end of a worker's error stream is kept.
const ERROR_TAIL_BYTES: usize = 600;

pub(super) struct Process {
    child: Child,
    /// The worker ends itself when this closes, which also happens if the harness is killed.
    pub input: ChildStdin,
    pub replies: Receiver<Vec<u8>>,
    error_tail: Option<Receiver<String>>,
}

impl Process {
    /// Whatever it starts is marked with `scratch`.
    pub fn start(scratch: &Path) -> std::io::Result<Self> {
        let mut command = Command::new(system::own_program()?);
        // A backtrace would push a panic's message out of the part that is kept.
        command
            .arg("worker")
            .env("RUST_BACKTRACE", "0")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        system::isolate(&mut command);
        system::mark(&mut command, scratch);
        let mut child = command.spawn()?;
        let (Some(input), Some(output), Some(errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(std::io::Error::other("its pipes are missing"));
        };
        let (sender, replies) = mpsc::sync_channel(1);
        thread::spawn(move || {
            BufReader::new(output)
                .split(b'\n')
                .map_while(Result::ok)
                .try_for_each(|line| sender.send(line))
        });
        let (sender, error_tail) = mpsc::channel();
        thread::spawn(move || sender.send(tail(errors)));
        Ok(Self { child, input, replies, error_tail: Some(error_tail) })
    }

    /// Ends the worker, and completes what is known of its failure.
    pub fn end_after(&mut self, failure: Failure, memory_bytes: u64) -> Failure {
        system::kill(&mut self.child);
        let status = self.child.wait().ok();
        // A server that has left the process group may keep the stream open.
        let words = self
            .error_tail
            .take()
            .and_then(|words| words.recv_timeout(Duration::from_secs(2)).ok())
            .unwrap_or_default();
        if status.and_then(|status| status.code()) == Some(OUT_OF_MEMORY.into())
            || failure.status == Status::Crashed && tells_of_exhausted_memory(&words)
        {
            return Failure {
                status: Status::OutOfMemory,
                message: format!("needed more than {}", bytes(memory_bytes)),
                ..failure
            };
        }
        let ending = status.map_or("the worker ended".to_owned(), |status| status.to_string());
        let cause = if failure.message.is_empty() { ending } else { failure.message };
        Failure {
            message: if words.is_empty() { cause } else { format!("{cause}. {words}") },
            ..failure
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // After `end_after` the process id may already belong to someone else.
        if self.error_tail.is_some() {
            system::kill(&mut self.child);
            let _ = self.child.wait();
        }
    }
}

/// Reads a stream to its end, and returns only that end.
fn tail(mut stream: impl Read) -> String {
    let (mut kept, mut buffer) = (VecDeque::new(), [0; 8192]);
    while let Ok(length @ 1..) = stream.read(&mut buffer) {
        kept.extend(&buffer[..length]);
        kept.drain(..kept.len().saturating_sub(ERROR_TAIL_BYTES));
    }
    String::from_utf8_lossy(kept.make_contiguous()).trim().to_owned()
}
