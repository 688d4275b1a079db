//! Engines that are programs, in any language.

use std::cell::RefCell;
use std::process::Command;

use optbench_api::{
    Context, Engine, Entry, Error, OptionKind, OptionSpec, Query, Result, Setup, Sink,
};
use serde_json::json;

use crate::{Conversation, Workspace, peers, process};

pub const COMMAND: Entry =
    Entry::new("command", "a program that speaks the engine protocol", |setup| {
        let command = process::command_of(setup, "run")?;
        let command =
            command.ok_or_else(|| Error::Invalid("`command` needs `run=PROGRAM`".into()))?;
        open(setup, Workspace::new(setup, "command")?, command)
    })
    .with_options(&[
        OptionSpec::new(
            "run",
            OptionKind::Text,
            "",
            "the program and its arguments, quoted as for a shell",
        ),
        OptionSpec::new("folder", OptionKind::Text, ".", "where it runs"),
    ]);

pub const SOPHIA: Entry = Entry::new("sophia", "Sophia 0.10 in memory", |setup| {
    open(setup, Workspace::new(setup, "sophia")?, Command::new(peers::sophia()))
})
// It parses with spargebra, as the reference does, but evaluates on its own.
.installed_if(|| peers::sophia().exists());

pub const JENA: Entry = Entry::new("jena", "Apache Jena's ARQ in memory", |setup| {
    let mut java = Command::new("java");
    java.arg(format!("-Xmx{}m", setup.memory_bytes() / 10 * 8 / (1 << 20)));
    java.args([
        "-XX:+UseParallelGC",
        "-XX:+ExitOnOutOfMemoryError",
        "-XX:+DisplayVMOutputToStderr",
        "-Xss64m",
        "-cp",
    ]);
    java.arg(format!("{0}:{0}/jars/*", peers::jena().display())).arg("JenaWorker");
    open(setup, Workspace::new(setup, "jena")?, java)
})
.installed_if(|| peers::jena().join("JenaWorker.class").exists());

struct Program {
    conversation: RefCell<Conversation>,
    _workspace: Workspace,
}

fn open(setup: &Setup, workspace: Workspace, mut command: Command) -> Result<Box<dyn Engine>> {
    let scratch = workspace.once("scratch", |_| Ok(()))?;
    let data = json!({ "data": workspace.export(setup)?, "scratch": scratch });
    let conversation = Conversation::start(&mut command, setup, data)?.into();
    Ok(Box::new(Program { conversation, _workspace: workspace }))
}

impl Engine for Program {
    fn execute(&self, query: &Query, _: &Context, sink: &mut dyn Sink) -> Result {
        let request = json!({ "text": query.text(), "base_iri": query.base_iri() });
        self.conversation.borrow_mut().query(request, sink)
    }
}
