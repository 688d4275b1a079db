//! The data of a trial.

use std::path::PathBuf;
use std::rc::Rc;

use anyhow::Result;
use foldhash::HashSet;
use optbench_algebra::{Algebra, Form, Pattern, PropertyPath, Slot};
use optbench_api::Dataset;
use optbench_store::{Loader, Store};
use oxrdf::{Quad, Term};
use oxrdfio::{RdfFormat, RdfParser};

use super::prefixes::Prefixes;

/// A list of this many statements takes about half a gigabyte.
const MOST_LISTED: usize = 2_000_000;
/// Up to this size every engine should be quick on every query.
pub(super) const MOST_IN_SMALL: u64 = 200;

pub enum Graph {
    Listed(Vec<Quad>),
    /// The user's data.
    Stored {
        name: String,
        path: PathBuf,
        statements: u64,
    },
}

impl Graph {
    pub(super) fn of_trig(text: &str) -> Result<Rc<Self>> {
        let quads = RdfParser::from_format(RdfFormat::TriG).for_slice(text);
        let (mut quads, mut seen) = (quads.collect::<Result<Vec<_>, _>>()?, HashSet::default());
        quads.retain(|quad| seen.insert(quad.clone()));
        Ok(Rc::new(Self::Listed(quads)))
    }

    pub fn of_store(name: String, store: &Store) -> Rc<Self> {
        let path = store.path().map(PathBuf::from).unwrap_or_default();
        Rc::new(Self::Stored { name, path, statements: store.quads() })
    }

    pub(super) fn statements(&self) -> u64 {
        match self {
            Self::Listed(quads) => quads.len() as u64,
            Self::Stored { statements, .. } => *statements,
        }
    }

    pub(super) fn is_small(&self) -> bool {
        self.statements() <= MOST_IN_SMALL
    }

    /// Returns `None` if they are too many to list.
    pub(super) fn quads(&self) -> Result<Option<Vec<Quad>>> {
        self.quads_with(None)
    }

    /// The statements whose predicates these queries can match.
    pub(super) fn quads_for(&self, queries: &[&Algebra]) -> Result<Option<Vec<Quad>>> {
        let named: Option<Vec<Vec<Term>>> = queries.iter().copied().map(predicates).collect();
        self.quads_with(named.map(|named| named.concat()).as_deref())
    }

    fn quads_with(&self, predicates: Option<&[Term]>) -> Result<Option<Vec<Quad>>> {
        let mut quads = Vec::new();
        let mut add = |quad: oxrdf::QuadRef| {
            let is_predicate = |term: &Term| term.as_ref() == quad.predicate.into();
            if quads.len() <= MOST_LISTED
                && predicates.is_none_or(|all| all.iter().any(is_predicate))
            {
                quads.push(quad.into_owned());
            }
            Ok(())
        };
        match self {
            Self::Listed(all) => all.iter().try_for_each(|quad| add(quad.as_ref()))?,
            Self::Stored { path, .. } => Store::open(path)?.for_each_quad(&mut add)?,
        }
        Ok((quads.len() <= MOST_LISTED).then_some(quads))
    }
}

pub(super) fn loader_of(quads: &[Quad]) -> Result<Loader> {
    let loader = Loader::unlimited();
    let mut batch = loader.batch();
    for quad in quads {
        batch.add_quad(quad.as_ref());
        batch.flush_if_full()?;
    }
    batch.finish()?;
    Ok(loader)
}

pub(super) fn to_trig(quads: &[Quad]) -> String {
    let line = |Quad { subject, predicate, object, graph_name }: &Quad| {
        if graph_name.is_default_graph() {
            format!("{subject} {predicate} {object} .\n")
        } else {
            format!("{graph_name} {{ {subject} {predicate} {object} }}\n")
        }
    };
    Prefixes::declared_in(&quads.iter().map(line).collect::<String>())
}

/// Returns `None` if the query can match any predicate.
fn predicates(query: &Algebra) -> Option<Vec<Term>> {
    let mut named = Vec::new();
    query.pattern.walk(&mut |pattern| match pattern {
        Pattern::Bgp(bgp) => {
            named.extend(bgp.triples().iter().map(|triple| match &triple.predicate {
                Slot::Term(term) => Some(term.clone()),
                Slot::Var(_) => None,
            }))
        }
        Pattern::Path { path, .. } => add_predicates(path, &mut named),
        _ => {}
    });
    named.into_iter().collect::<Option<_>>().filter(|_| query.form != Form::Describe)
}

fn add_predicates(path: &PropertyPath, named: &mut Vec<Option<Term>>) {
    match path {
        PropertyPath::NamedNode(name) => named.push(Some(name.clone().into())),
        PropertyPath::NegatedPropertySet(_) => named.push(None),
        _ => operands_of_path(path).into_iter().for_each(|inner| add_predicates(inner, named)),
    }
}

pub(super) fn operands_of_path(path: &PropertyPath) -> Vec<&PropertyPath> {
    use PropertyPath::*;
    match path {
        NamedNode(_) | NegatedPropertySet(_) => Vec::new(),
        Reverse(inner) | ZeroOrMore(inner) | OneOrMore(inner) | ZeroOrOne(inner) => vec![inner],
        Sequence(first, second) | Alternative(first, second) => vec![first, second],
    }
}
