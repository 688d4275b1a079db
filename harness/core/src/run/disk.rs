//! Tells a full scratch disk from an engine's own failure.

use anyhow::{Result, ensure};
use optbench_external::system;
use optbench_reports::Status;

use crate::worker::Failure;

/// With less room than this, a failure is put down to the disk.
const LEAST_FREE_BYTES: u64 = 1 << 20;

/// Fails if it was the disk that made an engine fail. A process tells that only in words, and may
/// have freed the room again by removing its files.
pub(super) fn ensure_room(engine: &str, failure: &Failure) -> Result<()> {
    let is_remote = failure.message.contains("HTTP ");
    let has_said_so = ["No space left on device", "Disk quota exceeded"]
        .iter()
        .any(|words| failure.message.contains(words));
    let folder = std::env::temp_dir();
    let is_full = system::free_bytes(&folder).is_some_and(|free| free < LEAST_FREE_BYTES);
    let may_be_the_disk =
        matches!(failure.status, Status::Error | Status::Crashed | Status::Timeout);
    ensure!(
        !(may_be_the_disk && (is_full || has_said_so && !is_remote)),
        "{}: the scratch disk is full; free some space or set TMPDIR to another folder, and the same \
         command with --out resumes the run. {engine} said: {}",
        folder.display(),
        failure.message
    );
    Ok(())
}
