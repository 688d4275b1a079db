//! Engines that live in other processes: any command that speaks the engine protocol, any
//! SPARQL endpoint, and the peers that are built on these two.

mod command;
mod conversation;
mod endpoint;
mod notes;
pub mod peers;
mod process;
mod replies;
mod serve;
mod served;
mod virtuoso;
mod workspace;

pub use command::COMMAND;
pub use conversation::{Conversation, Turns};
pub use endpoint::ENDPOINT;

pub use process::STOP_LOCK;
pub use serve::serve;
pub use served::HTTP;
pub use workspace::Workspace;
