//! Makes a server's data set the one that optbench's store has, or declines the query.
//!
//! A request that names its default graph has no named graphs unless it lists those too (SPARQL 1.1
//! Protocol, section 2.1.4). Virtuoso has the opposite fault: GRAPH then ranges over its own graphs.

use optbench_algebra::{Pattern, Slot, tokens};
use optbench_api::{Error, Query, Result};
use optbench_store::Store;
use oxrdf::{NamedNode, Term};

use super::request::Outline;

/// Virtuoso runs out of stack on a few thousand, and other servers limit the size of a form.
const MOST_LISTED: usize = 500;
/// Servers limit an address to a few kilobytes.
const MOST_LISTED_IN_ADDRESS: usize = 20;

#[derive(Clone, Default)]
pub(crate) struct Graphs {
    /// The server's graph that holds the data's default graph.
    pub default: Option<String>,
    /// The data's graphs that a request can name.
    pub(super) named: Vec<String>,
    has_unnameable: bool,
    /// The graphs that Virtuoso holds besides the data's. They are looked up only if the data has
    /// too many graphs to list.
    pub(super) foreign: Vec<String>,
    /// Whether the server's default graph also holds the triples of the named graphs.
    pub(super) default_is_union: bool,
}

/// What a request needs for its query to see the right graphs.
#[derive(Default)]
pub(super) struct Scope {
    pub named: Vec<String>,
    /// The text to send in place of the query's, if it had to be changed.
    pub text: Option<String>,
}

impl Graphs {
    pub fn of(store: &Store, default: Option<String>) -> Self {
        let iri = |name| match store.dictionary().term(name)? {
            Term::NamedNode(iri) => {
                NamedNode::new(iri.into_string()).ok().map(NamedNode::into_string)
            }
            _ => None,
        };
        let named: Vec<String> = store.graph_names().filter_map(iri).collect();
        let has_unnameable = named.len() < store.graph_names().count();
        Self { default, named, has_unnameable, ..Self::default() }
    }

    pub(super) fn can_be_listed(&self, uses_get: bool) -> bool {
        !self.has_unnameable
            && self.named.len() <= if uses_get { MOST_LISTED_IN_ADDRESS } else { MOST_LISTED }
    }

    pub(super) fn scope(&self, query: &Query, outline: &Outline, uses_get: bool) -> Result<Scope> {
        if outline.has_from {
            return Ok(Scope::default());
        }
        if self.default_is_union && query.algebra()?.reads_default_graph() {
            return Err(Error::Unsupported(
                "the server's default graph is the union of all graphs, and the data's is not; \
                 name the graphs with FROM or GRAPH, or turn that union off"
                    .into(),
            ));
        }
        if !outline.has_graph || self.default.is_none() {
            return Ok(Scope::default());
        }
        if self.can_be_listed(uses_get) {
            return Ok(Scope { named: self.named.clone(), text: None });
        }
        let (mut constants, mut has_variable) = (Vec::new(), false);
        query.algebra()?.pattern.walk(&mut |pattern| match pattern {
            Pattern::Graph { name: Slot::Term(Term::NamedNode(name)), .. } => {
                constants.push(name.as_str());
            }
            Pattern::Graph { .. } => has_variable = true,
            _ => {}
        });
        if !has_variable {
            let named = self.named.iter().filter(|name| constants.contains(&name.as_str()));
            Ok(Scope { named: named.cloned().collect(), text: None })
        } else if constants.is_empty() && !self.foreign.is_empty() {
            Ok(Scope { named: Vec::new(), text: Some(excluding(query.text(), &self.foreign)) })
        } else {
            Err(Error::Unsupported(
                "a request that names its default graph must list the named graphs, and the data's \
                 are too many or have no IRIs; serve the data without `default_graph`"
                    .into(),
            ))
        }
    }
}

/// Writes each `GRAPH ?g { … }` as `{ GRAPH ?g { … } FILTER(?g NOT IN (…)) }`. Virtuoso's own
/// `named-graph-exclude` would empty the default graph too.
fn excluding(text: &str, graphs: &[String]) -> String {
    let graphs = graphs.iter().map(|name| format!("<{name}>")).collect::<Vec<_>>().join(", ");
    let (mut changed, mut copied_until) = (String::new(), 0);
    // For each open brace, the variable of its GRAPH.
    let (mut open, mut earlier) = (Vec::new(), ["", ""]);
    for (offset, token) in tokens(text) {
        let is_graph = |token: &str| token.eq_ignore_ascii_case("graph");
        if is_graph(token) {
            changed.extend([&text[copied_until..offset], "{ "]);
            copied_until = offset;
        } else if token == "{" {
            open.push(is_graph(earlier[0]).then_some(earlier[1]));
        } else if token == "}"
            && let Some(Some(variable)) = open.pop()
        {
            changed += &format!(
                "{} FILTER({variable} NOT IN ({graphs})) }}",
                &text[copied_until..=offset]
            );
            copied_until = offset + 1;
        }
        earlier = [earlier[1], token];
    }
    changed + &text[copied_until..]
}

#[test]
fn each_graph_pattern_gets_a_filter_of_its_own() {
    assert_eq!(
        excluding("ASK { graph ?g { { ?s ?p '}' } GRAPH $h {} } }", &["e:a".into()]),
        "ASK { { graph ?g { { ?s ?p '}' } { GRAPH $h {} FILTER($h NOT IN (<e:a>)) } } FILTER(?g NOT IN (<e:a>)) } }"
    );
}
