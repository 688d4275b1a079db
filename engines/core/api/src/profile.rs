//! What an engine tells about itself while it opens.

use std::path::PathBuf;

/// Facts about an open engine. It and its nested engines add them by
/// [`Context::describe`](crate::Context::describe).
#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// The names and versions of systems whose version is known only at run time.
    pub versions: Vec<(String, String)>,
    /// The files and folders that hold the engine's data, beside those that it maps. A cold run
    /// drops them from the page cache.
    pub files: Vec<PathBuf>,
    /// The reason why the engine cannot start cold, such as "it holds the data in memory".
    pub always_warm: Option<&'static str>,
    /// Whether a run should ask the engine for its plans. Native engines are always asked.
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
