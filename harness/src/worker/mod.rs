//! Each engine runs in a process of its own, which can be killed.

mod arrivals;
mod client;
mod companions;
mod protocol;
mod server;
mod sinks;

pub use client::{Limits, Worker};
pub use protocol::{Failure, QueryText, Ran};
pub use server::serve;
pub use sinks::{TsvWriter, write_error};
