//! Runs the user's commands that index, start, load, reset and stop a server.

use std::process::Command;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use optbench_api::{Error, Result, Setup};

use super::client::{Client, Failure};
use super::{options, probes};
use crate::Workspace;
use crate::process::{Owned, StopGuard, command_of};

const LONGEST_START: Duration = Duration::from_secs(600);

/// Stops the server when it is dropped.
pub(super) struct Running {
    _stop_guard: Option<StopGuard>,
    _process: Option<Owned>,
}

/// Starts the server if there is a command for that, and greets it.
pub(super) fn start(setup: &Setup, client: &mut Client, workspace: &Workspace) -> Result<Running> {
    let stop_guard = command_of(setup, "stop")?
        .map(|stop| StopGuard::new(&stop, setup.scratch()))
        .transpose()?;
    // The guard has waited for the last server to stop, which may have had the database open.
    if let Some(mut index) = command_of(setup, "index")? {
        client.holds_export = true;
        if !workspace.path("indexed").exists() {
            index.env("OPTBENCH_DATA", workspace.export(setup)?);
            setup.context().phase("load", || run("index", &mut index))?;
            workspace.write("indexed", "")?;
        }
    }
    let mut process =
        command_of(setup, "start")?.map(|mut start| Owned::spawn_aside(&mut start)).transpose()?;
    match &mut process {
        Some(process) => setup.context().phase("start", || wait_for(client, process))?,
        None => probes::patiently(|| client.greet())?,
    }
    setup.context().describe(|profile| profile.outlives_its_client |= process.is_none());
    setup.context().describe(|profile| match options::path(setup, "files") {
        Some(files) if process.is_some() => profile.files.push(files),
        _ => profile.always_warm = Some("an endpoint needs `start` and `files` for that"),
    });
    Ok(Running { _stop_guard: stop_guard, _process: process })
}

/// Waits until the server answers. A `start` command that ends well has left it running.
pub(crate) fn wait_for(client: &mut Client, server: &mut Owned) -> Result {
    let deadline = Instant::now() + LONGEST_START;
    loop {
        match (client.greet(), server.0.try_wait()) {
            (_, Ok(Some(status))) if !status.success() => {
                return Err(Error::Crashed(format!("the server ended with {status}")));
            }
            (Err(failure), _) if Instant::now() < deadline && is_starting(&failure) => {
                std::thread::sleep(Duration::from_millis(50))
            }
            (outcome, _) => return Ok(outcome?),
        }
    }
}

/// A server that is starting gives no answer, or has no endpoint or no database yet.
fn is_starting(failure: &Failure) -> bool {
    matches!(failure.error, Error::Crashed(_) | Error::Busy(..))
        || failure.status.is_some_and(|status| status == 404 || status.is_server_error())
}

pub(super) fn load(setup: &Setup, client: &mut Client, workspace: &Workspace) -> Result {
    let Some(mut load) = command_of(setup, "load")? else { return Ok(()) };
    client.holds_export = true;
    // `optbench check` changes the data under a running server, so the count alone proves nothing.
    if workspace.path("loaded").exists() {
        // A server with `files` keeps its data, and counting would warm it.
        let stated = setup.text("triples").map(|_| setup.count("triples") as u64);
        if setup.starts_cold() || probes::holds_data(setup, probes::count_triples(client)?, stated)?
        {
            return Ok(());
        }
    }
    load.env("OPTBENCH_DATA", workspace.export(setup)?);
    setup.context().phase("load", || run("load", &mut load))?;
    workspace.write("loaded", "").map(drop)
}

/// The user's `reset` takes the place of what the server's kind has.
pub(super) fn arrange_resets(setup: &Setup, client: &Client) -> Result {
    if let Some(reset) = command_of(setup, "reset")? {
        let reset = Mutex::new(reset);
        setup.before_each_sample(move || {
            run("reset", &mut reset.lock().unwrap_or_else(PoisonError::into_inner))
        });
    } else if client.kind.clear_cache.is_some() {
        let client = client.clone();
        setup.before_each_sample(move || client.clear_cache());
    }
    Ok(())
}

fn run(key: &str, command: &mut Command) -> Result {
    match Owned::spawn_aside(command)?.0.wait().map_err(Error::failed)? {
        status if status.success() => Ok(()),
        status => Err(Error::Crashed(format!("`{key}` ended with {status}"))),
    }
}
