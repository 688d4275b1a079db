//! Seeded random queries and graphs, for finding wrong answers.
//!
//! Few terms and few variables make patterns collide often, so the queries are of every
//! kind: well designed or not, with duplicates, and with unbound variables in joins.

mod batch;
mod drafts;
mod expression;
mod form;
mod graph;
mod language;
mod literals;
mod path;
mod query;
mod trees;
mod typed;
mod vocabulary;

pub use batch::batch;
pub use drafts::has_product;
pub use graph::graph;
pub use language::{Fragment, Language};
pub use query::{Level, query};
pub use vocabulary::Vocabulary;

/// The declarations that every random query and graph starts with.
pub const PREFIX: &str =
    "PREFIX : <http://example.org/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>";
const NODES: [&str; 4] = [":a", ":b", ":c", ":d"];
const PREDICATES: [&str; 3] = [":p", ":q", ":r"];
/// The predicate of plain integers, which can be summed and compared without errors.
const SIZE: &str = ":size";
/// There are few literals, so that they often match. `literals` has the awkward ones.
const LITERALS: [&str; 6] = ["1", "2", "3", "\"x\"", "\"xy\"", "\"x\"@en"];
const GRAPHS: [&str; 2] = [":g", ":h"];

fn pick<'a>(random: &mut fastrand::Rng, items: &[&'a str]) -> &'a str {
    items[random.usize(..items.len())]
}
