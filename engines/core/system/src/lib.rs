//! All that depends on the operating system. Without Linux's
//! `/proc`, no process is found and nothing is measured.

mod control;
mod load;
mod memory;
mod page_cache;

pub use control::{
    Descendants, end_own_group, find_in_path, isolate, kill, kill_marked, mark, mark_as_own,
    own_program, raise_limit_on_open_files, set_own_mark,
};
pub use load::{cpu_time, other_running_threads};
pub use memory::{Resident, mapped_bytes, reset_resident_peak};
pub use page_cache::{evict, free_bytes, mapped_files, release_mapped_pages};
