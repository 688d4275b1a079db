//! Our end of the engine protocol, which `docs/protocol.md` specifies.

use std::io::{BufReader, Write};
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use optbench_api::{Context, Error, Result, Setup, Sink};
use serde_json::{Value, json};

use crate::notes::Notes;
use crate::process::Owned;
use crate::replies::{Message, Replies};

/// A running engine that has loaded its data.
pub struct Conversation {
    input: ChildStdin,
    replies: Replies<BufReader<ChildStdout>>,
    process: Owned,
    /// Whether the engine has said that it knows the optional fields.
    has_plans: bool,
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
        let mut this = Self { input, replies, process, has_plans: false };
        setup.context().describe(|profile| {
            profile.always_warm = Some("it loads the data anew at each start");
        });
        data["request"] = json!("load");
        data["protocol"] = json!(1);
        data["threads"] = json!(setup.threads());
        data["memory_bytes"] = json!(setup.memory_bytes());
        data["newest_protocol"] = json!(2);
        let context = setup.context();
        let ready = context.phase("load", || this.ask(&data, Replies::ready))?;
        if let Some(bytes) = ready.index_bytes {
            context.count("index_bytes", bytes);
        }
        this.has_plans = ready.offers_plans();
        let notes = this.notes(ready)?;
        context.describe(|profile| profile.has_plans = this.has_plans);
        notes.record(context);
        Ok(this)
    }

    fn query(&mut self, mut query: Value, context: &Context, sink: &mut dyn Sink) -> Result {
        self.replies.skip_unwanted_rows()?;
        query["request"] = json!("query");
        query["explain"] = json!(context.is_explaining());
        match self.ask(&query, |replies| replies.answer(sink)) {
            // The plan comes last, and `explain` alone wants no rows.
            Err(Error::Stopped) if context.is_explaining() => {
                let done = self.replies.skip_unwanted_rows()?.unwrap_or_default();
                self.notes(done)?.record(context);
                Err(Error::Stopped)
            }
            outcome => self.notes(outcome?).map(|notes| notes.record(context)),
        }
    }

    /// An engine that does not know the optional fields may use their names for something else.
    fn notes(&self, message: Message) -> Result<Notes> {
        message
            .notes()
            .or_else(|error| if self.has_plans { Err(error) } else { Ok(Notes::default()) })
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

/// A conversation that several clients share. The protocol has room for one query at a time.
pub struct Turns(Mutex<Conversation>);

impl From<Conversation> for Turns {
    fn from(conversation: Conversation) -> Self {
        Self(conversation.into())
    }
}

impl Turns {
    /// Sends a `query` request with the fields of `query`, and streams the answer to `sink`. What
    /// the engine tells beside its rows goes into `context`.
    pub fn query(&self, query: Value, context: &Context, sink: &mut dyn Sink) -> Result {
        let mut conversation = self.0.try_lock().unwrap_or_else(|_| {
            context
                .fallback("the clients took turns, since the engine answers one query at a time");
            self.0.lock().unwrap_or_else(PoisonError::into_inner)
        });
        conversation.query(query, context, sink)
    }
}
