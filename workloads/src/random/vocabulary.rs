//! Random queries for real data: terms from one neighbourhood of it replace those of the random graphs.

use fastrand::Rng;
use foldhash::HashMap;
use optbench_algebra::tokens;
use optbench_api::Id;
use optbench_store::{Graph, Store};
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, Term};

use super::literals::Kind;
use super::{GRAPHS, SIZE};

/// What replaces each token of a random query.
pub struct Vocabulary(HashMap<&'static str, String>);

/// A predicate of a node, and one node at its other end.
struct Edge {
    predicate: Term,
    end: Term,
}

impl Vocabulary {
    /// Draws a triple, and takes its neighbours' predicates, nodes and values. They are likely to join.
    pub fn draw(store: &Store, random: &mut Rng) -> Self {
        let mut vocabulary = Self(HashMap::default());
        let names: Vec<Id> = store.graph_names().collect();
        let chosen = GRAPHS.map(|_| random.choice(&names).copied());
        for (token, name) in GRAPHS.into_iter().zip(chosen) {
            vocabulary.set(token, name.and_then(|name| store.dictionary().term(name)));
        }
        let graph = match chosen[0] {
            Some(name) if store.default_graph().triples() == 0 || random.bool() => {
                store.named_graph(name)
            }
            _ => store.default_graph(),
        };
        let Some(first) = random.choice(graph.predicates()) else { return vocabulary };
        let subject = first.forward.keys()[random.usize(..first.forward.keys().len())];
        let objects = first.forward.neighbours(subject);
        let object = objects[random.usize(..objects.len())];
        for (token, id) in [(":a", subject), (":p", first.id), (":b", object)] {
            vocabulary.set(token, store.dictionary().term(id));
        }
        let mut edges = Vec::new();
        for node in [subject, object] {
            add_edges(store, graph, node, random, &mut edges);
        }
        random.shuffle(&mut edges);
        // Links come first, since they can be joined at both ends.
        edges.sort_by_key(|edge| edge.end.is_literal());
        for (edge, [predicate, node]) in edges.iter().cycle().zip([[":q", ":c"], [":r", ":d"]]) {
            vocabulary.set(predicate, Some(edge.predicate.clone()));
            vocabulary.set(node, Some(edge.end.clone()));
        }
        for kind in [Kind::Number, Kind::String, Kind::Time] {
            let edge = edges.iter().find(|edge| kind_of(&edge.end) == Some(kind));
            vocabulary
                .set(kind.predicate(), edge.or(edges.last()).map(|edge| edge.predicate.clone()));
            if let Some(Edge { end: Term::Literal(value), .. }) = edge {
                vocabulary.set_values(kind, value);
            }
        }
        let numbers = vocabulary.0.get(Kind::Number.predicate()).cloned();
        vocabulary.0.extend(numbers.map(|predicate| (SIZE, predicate)));
        vocabulary
    }

    /// A query cannot name a blank node of the data.
    fn set(&mut self, token: &'static str, term: Option<Term>) {
        self.0.extend(
            term.filter(|term| !term.is_blank_node()).map(|term| (token, term.to_string())),
        );
    }

    /// Some of the generator's constants become this value, so that comparisons with it can go either way.
    fn set_values(&mut self, kind: Kind, value: &Literal) {
        let start: String = value.value().chars().take(2).collect();
        let (whole, start) = (Literal::from(value.value()), Literal::from(start));
        let replacements: &[(&str, &Literal)] = match kind {
            Kind::Number => &[("7", value), ("2.50", value), ("0.5", value), ("0.1", value)],
            Kind::String => {
                &[("'x'", &start), ("\"x\"", &start), ("'xy'", &whole), ("\"xy\"", &whole)]
            }
            Kind::Time => &[("'2001-01-01T00:00:00Z'", &whole)],
        };
        for &(token, literal) in replacements {
            self.set(token, Some(literal.clone().into()));
        }
    }

    pub fn apply(&self, query: &str) -> String {
        let (mut text, mut copied) = (String::new(), 0);
        for (offset, token) in tokens(query) {
            if let Some(term) = self.0.get(token) {
                text.extend([&query[copied..offset], term]);
                copied = offset + token.len();
            }
        }
        text + &query[copied..]
    }
}

fn add_edges(store: &Store, graph: Graph, node: Id, random: &mut Rng, edges: &mut Vec<Edge>) {
    let outgoing = graph
        .candidate_predicates([Some(node), None, None])
        .map(|predicate| (predicate.id, predicate.forward));
    let incoming = graph
        .candidate_predicates([None, None, Some(node)])
        .map(|predicate| (predicate.id, predicate.backward));
    for (predicate, away) in outgoing.chain(incoming) {
        if let Some(&end) = random.choice(away.neighbours(node))
            && let [Some(predicate), Some(end)] =
                [predicate, end].map(|id| store.dictionary().term(id))
        {
            edges.push(Edge { predicate, end });
        }
    }
}

fn kind_of(term: &Term) -> Option<Kind> {
    let Term::Literal(literal) = term else { return None };
    match literal.datatype() {
        xsd::STRING | rdf::LANG_STRING => Some(Kind::String),
        xsd::DATE_TIME => Some(Kind::Time),
        _ => literal.value().parse::<f64>().is_ok().then_some(Kind::Number),
    }
}
