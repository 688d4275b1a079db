//! Seeded random queries over tiny graphs, for finding wrong answers.
//!
//! Few terms and few variables make patterns collide often, so the queries are of every
//! kind: well designed or not, with duplicates, and with unbound variables in joins.

mod batch;
mod expression;
mod form;
mod graph;
mod literals;
mod path;
mod query;
mod typed;

pub use batch::batch;
pub use graph::graph;
pub use query::{Fragment, query};

const PREFIX: &str =
    "PREFIX : <http://example.org/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>";
const NODES: [&str; 4] = [":a", ":b", ":c", ":d"];
const PREDICATES: [&str; 3] = [":p", ":q", ":r"];
/// There are few literals, so that they often match. `literals` has the awkward ones.
const LITERALS: [&str; 6] = ["1", "2", "3", "\"x\"", "\"xy\"", "\"x\"@en"];
const GRAPHS: [&str; 2] = [":g", ":h"];

fn pick<'a>(random: &mut fastrand::Rng, items: &[&'a str]) -> &'a str {
    items[random.usize(..items.len())]
}
