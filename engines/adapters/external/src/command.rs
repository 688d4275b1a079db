//! Engines that are programs, in any language.

use std::cell::RefCell;
use std::process::Command;

use optbench_api::{
    Context, Engine, Entry, Error, OptionKind, OptionSpec, Query, Result, Setup, Sink,
};
use serde_json::json;

use crate::{Conversation, Workspace, process};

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

struct Program {
    conversation: RefCell<Conversation>,
    _workspace: Workspace,
}

pub(crate) fn open(
    setup: &Setup,
    workspace: Workspace,
    mut command: Command,
) -> Result<Box<dyn Engine>> {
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
