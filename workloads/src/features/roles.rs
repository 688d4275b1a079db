//! The terms that stand for each role in the queries.

use std::cmp::Reverse;

use foldhash::HashMap;
use optbench_api::Id;
use optbench_store::{Predicate, Store};

pub(super) struct Roles<'a> {
    pub store: &'a Store,
    /// The predicates that a query can name, largest first.
    pub predicates: Vec<Predicate<'a>>,
    /// A role's text, or else what the data would need for it.
    texts: HashMap<&'static str, Result<String, &'static str>>,
}

pub(super) fn size(predicate: &Predicate) -> f64 {
    predicate.forward.values().len() as f64
}

impl<'a> Roles<'a> {
    pub fn new(store: &'a Store) -> Self {
        let mut roles = Self { store, predicates: Vec::new(), texts: HashMap::default() };
        let predicates = store.default_graph().predicates();
        roles.predicates = predicates.filter(|predicate| roles.is_iri(predicate.id)).collect();
        roles
            .predicates
            .sort_by_key(|predicate| (Reverse(predicate.forward.values().len()), predicate.id));
        roles
    }

    pub fn text(&self, term: Id) -> String {
        let mut text = Vec::new();
        self.store.dictionary().write(term, &mut text);
        String::from_utf8_lossy(&text).into_owned()
    }

    /// A store may keep invalid IRIs, which no query can hold.
    pub fn is_iri(&self, term: Id) -> bool {
        self.text(term).parse::<oxrdf::NamedNode>().is_ok()
    }

    /// `need` completes "the data has no".
    pub fn assign<const N: usize>(
        &mut self,
        names: [&'static str; N],
        texts: Option<[String; N]>,
        need: &'static str,
    ) {
        for (index, name) in names.into_iter().enumerate() {
            self.texts.insert(name, texts.as_ref().map(|texts| texts[index].clone()).ok_or(need));
        }
    }

    pub fn cast<const N: usize>(
        &mut self,
        names: [&'static str; N],
        predicates: Option<[Predicate; N]>,
        need: &'static str,
    ) {
        self.assign(
            names,
            predicates.map(|all| all.map(|predicate| self.text(predicate.id))),
            need,
        );
    }

    /// Replaces each `%role%`, or says what the data lacks.
    pub fn fill(&self, query: &str) -> Result<String, &'static str> {
        let piece = |(index, piece): (usize, &str)| match index % 2 {
            0 => Ok(piece.to_owned()),
            _ => self.texts[piece].clone(),
        };
        Ok(query.split('%').enumerate().map(piece).collect::<Result<String, _>>()? + "\n")
    }
}
