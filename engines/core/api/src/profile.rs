//! What an engine tells about itself while it opens.

use std::path::PathBuf;

/// Filled in through [`Context::describe`](crate::Context::describe), also by nested engines.
#[derive(Clone, Debug, Default)]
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
    /// The [families](crate::Entry::family) whose code evaluates its queries, where its entry cannot
    /// tell, as for a server.
    pub families: Vec<String>,
    /// Whether its answers have only six significant digits of each float and double.
    pub cuts_doubles: bool,
    /// Whether a time limit of its own can end an answer early without any error.
    pub may_stop_silently: bool,
    /// Whether a query goes on when the engine's process is killed, as on a server that others run.
    pub outlives_its_client: bool,
}
