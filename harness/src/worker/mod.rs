//! Each engine runs in a process of its own, which can be killed.

mod arrivals;
mod client;
mod companions;
mod messages;
mod meter;
mod server;

pub use client::{Limits, Worker};
pub use messages::{Failure, Opened, Ran};
pub use server::serve;
