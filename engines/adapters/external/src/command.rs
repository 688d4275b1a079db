//! Engines that are programs, in any language.

use std::process::Command;

use optbench_api::{
    Context, Engine, Entry, Error, OptionKind, OptionSpec, Query, Result, Setup, Sink,
};
use serde_json::json;

use crate::{Conversation, Turns, Workspace, process};

pub const COMMAND: Entry =
    Entry::new("command", "a program that speaks the engine protocol", |setup| {
        let command = process::command_of(setup, "run")?;
        let command =
            command.ok_or_else(|| Error::Invalid("`command` needs `run=PROGRAM`".into()))?;
        open(setup, |_| Ok(command))
    })
    .external()
    .with_options(&[
        OptionSpec::new(
            "run",
            OptionKind::Command,
            "",
            "the program and its arguments, quoted as for a shell",
        ),
        OptionSpec::new("folder", OptionKind::Folder, ".", "where it runs"),
    ]);

struct Program {
    conversation: Turns,
    _workspace: Workspace,
}

pub(crate) fn open(
    setup: &Setup,
    command: impl FnOnce(&Workspace) -> Result<Command>,
) -> Result<Box<dyn Engine>> {
    setup.shared(|| {
        let workspace = Workspace::new(setup, setup.name())?;
        let scratch = workspace.once("scratch", |_| Ok(()))?;
        let data = json!({ "data": workspace.export(setup)?, "scratch": scratch });
        let conversation = Conversation::start(&mut command(&workspace)?, setup, data)?.into();
        Ok(Program { conversation, _workspace: workspace })
    })
}

impl Engine for Program {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        let request = json!({ "text": query.text(), "base_iri": query.base_iri() });
        self.conversation.query(request, context, sink)
    }
}
