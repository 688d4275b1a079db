//! What the tests of all engines share: fixtures, golden files, the manual's examples, known
//! traps, and graphs that are large enough to cross chunk boundaries.
//!
//! Data and queries may use the prefixes `:` and `xsd:`, and answers are shown with them.

mod cancellation;
mod fixture;
mod golden;
mod large;
mod page;
mod random;
mod traps;

pub use cancellation::assert_stops_when_cancelled;
pub use fixture::{Fixture, Outcome, PROLOGUE};
pub use golden::assert_golden;
pub use large::{LARGE_QUERIES, assert_right_on_a_large_graph, large_graph};
pub use page::{assert_page, assert_pictures};
pub use random::assert_right_on_random_queries;
pub use traps::assert_avoids_traps;
