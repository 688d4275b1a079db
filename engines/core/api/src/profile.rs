//! What an engine tells about itself while it opens.

use std::path::PathBuf;

/// Filled in through [`Context::describe`](crate::Context::describe), also by nested engines.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Profile {
    /// Systems with their versions, where only the running system can tell.
    pub versions: Vec<(String, String)>,
    /// Files and folders that hold its data, beside those that it maps. A cold run drops them from
    /// the page cache.
    pub files: Vec<PathBuf>,
    /// Why it cannot start cold, such as "it holds the data in memory".
    pub always_warm: Option<&'static str>,
    /// Whether a run should ask it for its plans. It always asks the native engines.
    pub has_plans: bool,
    /// Whether it has called [`Setup::before_each_sample`](crate::Setup::before_each_sample).
    pub has_reset: bool,
}
