//! Failures that another process reports only in words. No other code reads a failure's wording.

/// Whether the text holds the system's message for a full disk or an exhausted quota.
pub fn tells_of_full_disk(text: &str) -> bool {
    ["No space left on device", "Disk quota exceeded"].iter().any(|words| text.contains(words))
}

/// Whether the text holds Rust's or Python's message for a failed allocation.
pub(super) fn tells_of_exhausted_memory(text: &str) -> bool {
    ["memory allocation of", "MemoryError"].iter().any(|words| text.contains(words))
}
