//! Tables and pages, for a terminal, a browser and a paper.

mod blocks;
mod latex;
mod page;
mod plain;
mod sheet;

use std::path::PathBuf;

pub use blocks::{Block, Document, Table};
pub(crate) use page::Page;
pub use plain::escape_markdown;
pub(crate) use sheet::{Entry, Sheet, Undecided};

/// This is the result of [`report`](crate::report).
pub struct Report {
    /// The summary, as tables for a terminal.
    pub text: String,
    pub page: PathBuf,
}
