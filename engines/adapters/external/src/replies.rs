//! Reads what an engine prints in the protocol of `docs/protocol.md`.

use std::io::{BufRead, Read};

use optbench_api::{Error, Result, Sink};
use serde::Deserialize;

use crate::notes::Notes;

const MAX_LINE_BYTES: u64 = 256 << 20;

/// A line that is not a row.
#[derive(Default, Deserialize)]
pub(crate) struct Message {
    #[serde(default)]
    ready: bool,
    pub index_bytes: Option<f64>,
    columns: Option<Vec<String>>,
    #[serde(default)]
    done: bool,
    unsupported: Option<String>,
    error: Option<String>,
    /// The optional fields, and any that only the engine knows.
    #[serde(flatten)]
    others: serde_json::Map<String, serde_json::Value>,
}

impl Message {
    pub fn offers_plans(&self) -> bool {
        self.others.contains_key("protocol") && self.others["protocol"] != 1
    }

    pub fn notes(self) -> Result<Notes> {
        serde_json::from_value(self.others.into()).map_err(|cause| {
            Error::Failed(format!(
                "the engine's phases, counters or plan are malformed: {cause}; see the protocol's manual"
            ))
        })
    }
}

pub(crate) struct Replies<R> {
    output: R,
    /// A sink stopped the last answer, whose rest must be skipped.
    is_amid_answer: bool,
}

impl<R: BufRead> Replies<R> {
    pub fn new(output: R) -> Self {
        Self { output, is_amid_answer: false }
    }

    /// Reads the reply to `load`.
    pub fn ready(&mut self) -> Result<Message> {
        match self.message()? {
            message if message.ready => Ok(message),
            _ => Err(Error::Garbled(r#"the reply to `load` must be {"ready": true}"#.into())),
        }
    }

    /// Skips rows, and returns the message that follows them.
    pub fn skip_unwanted_rows(&mut self) -> Result<Option<Message>> {
        if !std::mem::take(&mut self.is_amid_answer) {
            return Ok(None);
        }
        self.rows(&mut |_, _| Ok(()))?;
        Ok(self.message().ok())
    }

    /// Streams the reply to `query`, and returns its last message.
    pub fn answer(&mut self, sink: &mut dyn Sink) -> Result<Message> {
        let columns = self.message()?.columns.ok_or_else(|| {
            Error::Garbled(r#"an answer must start with {"columns": […]}"#.into())
        })?;
        self.is_amid_answer = true;
        sink.start(&columns.iter().map(|name| name.trim_start_matches('?')).collect::<Vec<_>>())?;
        self.rows(&mut |text, rows| {
            sink.lines(text, rows, columns.len()).map_err(|error| match error {
                Error::Failed(cause) => Error::Garbled(cause),
                other => other,
            })
        })?;
        self.is_amid_answer = false;
        match self.message()? {
            message if message.done => Ok(message),
            _ => Err(Error::Garbled(r#"an answer must end with {"done": true}"#.into())),
        }
    }

    /// Passes on whole lines, as many at once as have arrived, up to the next message.
    fn rows(&mut self, deliver: &mut dyn FnMut(&[u8], usize) -> Result) -> Result {
        loop {
            let buffer = self.output.fill_buf().map_err(Error::failed)?;
            if buffer.first().is_none_or(|&byte| byte == b'{') {
                return Ok(());
            }
            let end =
                memchr::memmem::find(buffer, b"\n{").or_else(|| memchr::memrchr(b'\n', buffer));
            match end {
                Some(end) => {
                    let text = &buffer[..=end];
                    let outcome = deliver(text, memchr::memchr_iter(b'\n', text).count());
                    self.output.consume(end + 1);
                    outcome?;
                }
                None => deliver(&self.line()?, 1)?,
            }
        }
    }

    fn line(&mut self) -> Result<Vec<u8>> {
        let mut line = Vec::new();
        (&mut self.output)
            .take(MAX_LINE_BYTES)
            .read_until(b'\n', &mut line)
            .map_err(Error::failed)?;
        match line.last() {
            Some(b'\n') => Ok(line),
            _ if line.len() as u64 == MAX_LINE_BYTES => {
                Err(Error::Garbled("the engine printed a line of over 256 MiB".into()))
            }
            _ => Err(Error::Crashed("the engine closed its output".into())),
        }
    }

    fn message(&mut self) -> Result<Message> {
        let line = self.line()?;
        let parsed = serde_json::from_slice(&line).ok().filter(|_| line.starts_with(b"{"));
        match parsed {
            Some(Message { unsupported: Some(reason), .. }) => Err(Error::Unsupported(reason)),
            Some(Message { error: Some(cause), .. }) => Err(Error::Failed(cause)),
            Some(message) => Ok(message),
            None => Err(Error::Garbled(format!(
                "the engine printed `{}` where a message belongs; print anything else to standard error",
                String::from_utf8_lossy(&line[..line.len().min(200)]).trim_end()
            ))),
        }
    }
}
