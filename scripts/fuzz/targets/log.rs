//! Any line of a log gives a query or none, and any query is translated, and then parses or is refused.

#![no_main]

#[allow(dead_code)]
#[path = "../../../harness/core/src/analyze/dialect.rs"]
mod dialect;
#[path = "../../../harness/core/src/analyze/log_line.rs"]
mod log_line;

use optbench_algebra::{Algebra, split_prologue};

libfuzzer_sys::fuzz_target!(|line: &str| {
    let Some(query) = log_line::query_of(line) else { return };
    split_prologue(&query);
    let (query, _) = dialect::translate(&query);
    if let Ok(algebra) = Algebra::parse(&query, None) {
        let printed = algebra.to_string();
        assert!(Algebra::parse(&printed, None).is_ok(), "{query}\nis printed as\n{printed}");
    }
});
