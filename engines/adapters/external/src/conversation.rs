//! Our end of the engine protocol, which `docs/protocol.md` specifies.

use std::io::{BufReader, Write};
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::time::Duration;

use optbench_api::{Error, Result, Setup, Sink};
use serde_json::{Value, json};

use crate::process::Owned;
use crate::replies::Replies;

pub(crate) const VERSION: u64 = 1;

/// A running engine that has loaded its data.
pub struct Conversation {
    input: ChildStdin,
    replies: Replies<BufReader<ChildStdout>>,
    process: Owned,
}

impl Conversation {
    /// Starts `command`, and sends it the `load` request with the fields of `data`.
    pub fn start(command: &mut Command, setup: &Setup, mut data: Value) -> Result<Self> {
        let mut process = Owned::spawn(command.stdin(Stdio::piped()).stdout(Stdio::piped()))?;
        let (input, output) = process
            .0
            .stdin
            .take()
            .zip(process.0.stdout.take())
            .ok_or_else(|| Error::failed("the engine has no pipes"))?;
        let replies = Replies::new(BufReader::with_capacity(1 << 16, output));
        let mut this = Self { input, replies, process };
        (data["request"], data["protocol"]) = (json!("load"), json!(VERSION));
        (data["threads"], data["memory_bytes"]) =
            (json!(setup.threads()), json!(setup.memory_bytes()));
        let index_bytes = setup.context().phase("load", || this.ask(&data, Replies::ready))?;
        index_bytes.inspect(|&bytes| setup.context().count("index_bytes", bytes));
        Ok(this)
    }

    /// Sends a `query` request with the fields of `query`, and streams the answer to `sink`.
    pub fn query(&mut self, mut query: Value, sink: &mut dyn Sink) -> Result {
        self.replies.skip_unwanted_rows()?;
        query["request"] = json!("query");
        self.ask(&query, |replies| replies.answer(sink))
    }

    fn ask<T>(
        &mut self,
        request: &Value,
        read: impl FnOnce(&mut Replies<BufReader<ChildStdout>>) -> Result<T>,
    ) -> Result<T> {
        // An engine that has died shows as the end of its output.
        let _ = self.input.write_all(format!("{request}\n").as_bytes());
        read(&mut self.replies).map_err(|error| match error {
            Error::Crashed(cause) => Error::Crashed(self.ending().unwrap_or(cause)),
            other => other,
        })
    }

    /// A process closes its output a moment before its status can be had.
    fn ending(&mut self) -> Option<String> {
        let status = (0..100).find_map(|_| {
            std::thread::sleep(Duration::from_millis(10));
            self.process.0.try_wait().ok().flatten()
        });
        status.map(|status| format!("the engine ended with {status}"))
    }
}
