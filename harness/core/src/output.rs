//! Results go to standard output.

use std::io::{ErrorKind, Write};

use anyhow::Result;

/// A reader that has gone away is no error.
pub fn print(text: &str) -> Result<()> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => Err(cause.into()),
        _ => Ok(()),
    }
}
