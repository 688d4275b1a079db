//! Each engine runs in a process of its own, which can be killed.

mod arrivals;
mod child_processes;
mod client;
mod client_pool;
mod foreign_errors;
mod messages;
mod meter;
mod process;
mod server;
mod transcript;

pub use client::Worker;
pub use foreign_errors::tells_of_full_disk;
pub use messages::{
    Delivery, Execution, Explained, Failure, Limits, Opened, Ran, Round, ends_the_engine,
};
pub use server::serve;
pub use transcript::TextDigest;
