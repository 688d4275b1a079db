//! Any engine behind `optbench serve`, so that it pays for HTTP as a server does.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use optbench_api::{Entry, Error, OptionKind, OptionSpec, Result, Setup};
use optbench_store::Store;

use crate::Workspace;
use crate::endpoint::{Client, Endpoint, FORMAT, METHOD, wait_for};
use crate::process::Owned;

/// This engine works only in a program that `optbench::main` runs.
pub const HTTP: Entry =
    Entry::new("http", "any engine, served over HTTP", |setup| setup.shared(|| open(setup)))
        .external()
        .with_options(&[
            OptionSpec::new("host", OptionKind::Engine, "", "the engine to serve"),
            METHOD,
            FORMAT,
        ]);

fn open(setup: &Setup) -> Result<Endpoint> {
    let host = Some(setup.value("host")).filter(|host| !host.is_empty());
    let host = host.ok_or_else(|| Error::Invalid("`http` needs `host=ENGINE`".into()))?;
    let workspace = Workspace::new(setup, "http")?;
    let store = Store::of(setup.dataset())?;
    let data = store.path().map_or_else(|| workspace.export(setup), |path| Ok(path.to_owned()))?;

    setup.context().describe(|profile| profile.files.push(data.clone()));
    let mut command = Command::new(optbench_system::own_program().map_err(Error::failed)?);
    // The harness has a limit of its own on time.
    command.args(["serve", "--port=0", "--timeout=365d", "--keep-bad-iris"]);
    command.arg(format!("--engine={host}")).arg("--data").arg(data);
    command.arg(format!("--threads={}", setup.threads()));
    command.arg(format!("--memory={}B", setup.memory_bytes()));
    command.env("TMPDIR", workspace.once("scratch", |_| Ok(()))?);
    let mut server = Owned::spawn(command.stdin(Stdio::null()).stdout(Stdio::piped()))?;

    let client = setup.context().phase("start", || {
        let line = server.0.stdout.take().and_then(|output| BufReader::new(output).lines().next());
        let url = line.and_then(|line| Some(line.ok()?.rsplit(' ').next()?.to_owned()));
        let mut client =
            Client::new(url.ok_or(Error::Crashed("the server did not start".into()))?, None)?;
        client.choose_form(setup.value("method"), setup.value("format"));
        wait_for(&mut client, &mut server).map(|()| client)
    })?;
    Endpoint::of(setup, client, workspace, server)
}
