//! Seeded random queries over tiny graphs, for finding wrong answers.
//!
//! Few terms and few variables make patterns collide often, so the queries are of every
//! kind: well designed or not, with duplicates, and with unbound variables in joins. They
//! avoid the forms on which the reference departs from the standard.

mod batch;
mod expression;
mod graph;
mod query;

pub use batch::batch;
pub use graph::graph;
pub use query::{Fragment, query};

const PREFIX: &str = "PREFIX : <http://example.org/>";
const NODES: [&str; 4] = [":a", ":b", ":c", ":d"];
const PREDICATES: [&str; 3] = [":p", ":q", ":r"];
/// All canonical, and of different values.
const LITERALS: [&str; 6] = ["1", "2", "3", "\"x\"", "\"xy\"", "\"x\"@en"];
const GRAPHS: [&str; 2] = [":g", ":h"];

fn pick<'a>(random: &mut fastrand::Rng, items: &[&'a str]) -> &'a str {
    items[random.usize(..items.len())]
}
