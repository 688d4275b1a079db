//! Tells a full scratch disk from an engine's own failure.

use anyhow::{Result, ensure};
use optbench_api::OptionKind;
use optbench_runs::{Stage, Status};
use optbench_system as system;

use crate::suite::{GivenOption, NamedEngine};
use crate::worker::{Failure, tells_of_full_disk};

/// With less room than this, a failure is put down to the disk.
const LEAST_FREE_BYTES: u64 = 1 << 20;

/// Fails if it was the disk that made an engine fail. A process tells that only in words, and may
/// have freed the room again by removing its files.
pub(super) fn ensure_room(engine: &NamedEngine, failure: &Failure) -> Result<()> {
    let has_said_so = tells_of_full_disk(&failure.message) && !is_from_server(engine, failure);
    let folder = std::env::temp_dir();
    let is_full = system::free_bytes(&folder).is_some_and(|free| free < LEAST_FREE_BYTES);
    let may_be_the_disk =
        matches!(failure.status, Status::Error | Status::Crashed | Status::Timeout);
    ensure!(
        !(may_be_the_disk && (is_full || has_said_so)),
        "{}: the scratch disk is full; free some space or set TMPDIR to another folder, and the same \
         command with --out resumes the run. {} said: {}",
        folder.display(),
        engine.name,
        failure.message
    );
    Ok(())
}

/// Whether the failure is a server's reply, and so speaks of that server's disk.
fn is_from_server(engine: &NamedEngine, failure: &Failure) -> bool {
    let uses = |name| engine.entries().any(|entry| entry.name == name);
    let is_endpoint = uses(optbench_external::ENDPOINT.name);
    let options = engine.given_options();
    let is_command = |option: &GivenOption| matches!(option.kind, OptionKind::Command);
    match (failure.status, failure.stage) {
        (Status::Crashed, _) => false,
        // To start or load a server, files are written here.
        (_, Stage::Opening) => is_endpoint && !options.iter().any(is_command),
        _ => is_endpoint || uses(optbench_external::HTTP.name) || uses("virtuoso"),
    }
}
