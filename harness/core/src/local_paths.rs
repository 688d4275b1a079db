//! Takes this machine's paths out of a text that others will read.

use std::path::Path;
use std::sync::LazyLock;

use regex::{Captures, Regex};

/// Every machine has these.
const SYSTEM_FOLDERS: [&str; 3] = ["dev", "proc", "sys"];

/// What comes before an absolute path, and the path.
static PATH: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(^|[\s"'`=(,<\[]|file://)((?:/[\w.@%+~-]+){2,})"#).expect("it is a constant")
});

/// Whether it is absolute, and starts in a folder that this machine has.
pub fn is_local_path(text: &str) -> bool {
    let Some((top, _)) = text.strip_prefix('/').and_then(|rest| rest.split_once('/')) else {
        return false;
    };
    !top.is_empty() && !SYSTEM_FOLDERS.contains(&top) && Path::new("/").join(top).is_dir()
}

/// Keeps the last name of each, which says what it was.
pub fn without_local_paths(text: &str) -> String {
    let shorten = |found: &Captures| match found[2].rsplit_once('/') {
        Some((_, name)) if is_local_path(&found[2]) && &found[1] == "file://" => {
            format!("file:///{name}")
        }
        Some((_, name)) if is_local_path(&found[2]) => format!("{}…/{name}", &found[1]),
        _ => found[0].to_owned(),
    };
    if text.contains('/') { PATH.replace_all(text, shorten).into_owned() } else { text.to_owned() }
}
