//! Our end of the engine protocol, which `docs/protocol.md` specifies.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::time::Duration;

use optbench_api::{Error, Result, Setup, Sink};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::process::Owned;

pub(crate) const VERSION: u64 = 1;
const MAX_LINE_BYTES: u64 = 256 << 20;

/// A line that is not a row.
#[derive(Deserialize)]
struct Message {
    #[serde(default)]
    ready: bool,
    index_bytes: Option<f64>,
    columns: Option<Vec<String>>,
    #[serde(default)]
    done: bool,
    unsupported: Option<String>,
    error: Option<String>,
}

/// A running engine that has loaded its data.
pub struct Conversation {
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    process: Owned,
    /// A sink stopped the last answer, whose rest must be skipped.
    is_amid_answer: bool,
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
        let mut this = Self {
            input,
            output: BufReader::with_capacity(1 << 16, output),
            process,
            is_amid_answer: false,
        };
        (data["request"], data["protocol"]) = (json!("load"), json!(VERSION));
        (data["threads"], data["memory_bytes"]) =
            (json!(setup.threads()), json!(setup.memory_bytes()));
        let reply = setup.context().phase("load", || this.ask(&data))?;
        if !reply.ready {
            return Err(Error::Garbled(r#"the reply to `load` must be {"ready": true}"#.into()));
        }
        reply.index_bytes.inspect(|&bytes| setup.context().count("index_bytes", bytes));
        Ok(this)
    }

    /// Sends a `query` request with the fields of `query`, and streams the answer to `sink`.
    pub fn query(&mut self, mut query: Value, sink: &mut dyn Sink) -> Result {
        if self.is_amid_answer {
            self.rows(&mut |_, _| Ok(()))?;
            let _ = self.message();
        }
        self.is_amid_answer = false;
        query["request"] = json!("query");
        let columns = self.ask(&query)?.columns.ok_or_else(|| {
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
        match self.message()?.done {
            true => Ok(()),
            false => Err(Error::Garbled(r#"an answer must end with {"done": true}"#.into())),
        }
    }

    fn ask(&mut self, request: &Value) -> Result<Message> {
        // An engine that has died shows as the end of its output.
        let _ = self.input.write_all(format!("{request}\n").as_bytes());
        self.message()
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
            _ => Err(Error::Crashed(self.ending())),
        }
    }

    /// A process closes its output a moment before its status can be had.
    fn ending(&mut self) -> String {
        let status = (0..100).find_map(|_| {
            std::thread::sleep(Duration::from_millis(10));
            self.process.0.try_wait().ok().flatten()
        });
        status.map_or("the engine closed its output".into(), |status| {
            format!("the engine ended with {status}")
        })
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
