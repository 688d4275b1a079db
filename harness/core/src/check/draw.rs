//! Draws the trials of random queries. Each depends only on its number, the language and the data.

use std::rc::Rc;

use anyhow::Result;
use fastrand::Rng;
use optbench_algebra::Algebra;
use optbench_workloads::random::{Language, Vocabulary, has_product};

use super::graph::Graph;
use super::relation::Relation;
use super::rig::Rig;
use super::trial::{Oracle, Prepared, Trial};

/// Drafts are evaluated until one has rows, but no more than this many.
const MOST_EVALUATIONS: usize = 12;
/// On the user's data `hybrid` counts up to this many drafts, since few of them match.
const MOST_COUNTS: usize = 60;
const MOST_MATCHES: u64 = 10_000;
pub(super) const NOTHING_MATCHES: &str = "no draft had a modest number of matches in the data";

/// Engines also go wrong on empty answers, so one query in ten is taken as it comes.
fn needs_rows(number: u64) -> bool {
    Rng::with_seed(!number).u8(..10) > 0
}

/// The inner error says why there is no trial.
type Drawn = Result<Result<Prepared, String>>;

pub(super) fn query(number: u64, graph: &Rc<Graph>, language: &Language, rig: &mut Rig) -> Drawn {
    let is_feasible = |text: &String| {
        graph.is_small() || Algebra::parse(text, None).is_ok_and(|query| !has_product(&query))
    };
    let batches = language.queries(number).filter(is_feasible).map(|text| vec![text]);
    first_with_rows(number, batches, graph, rig)
}

pub(super) fn batch(number: u64, graph: &Rc<Graph>, language: &Language, rig: &mut Rig) -> Drawn {
    first_with_rows(number, language.batches(number), graph, rig)
}

fn first_with_rows(
    number: u64,
    drafts: impl Iterator<Item = Vec<String>>,
    graph: &Rc<Graph>,
    rig: &mut Rig,
) -> Drawn {
    let mut best = Err("the chosen fragments gave no query".to_owned());
    for queries in drafts.take(MOST_EVALUATIONS) {
        match (Trial { graph: graph.clone(), queries, oracle: Oracle::Reference }).prepare(rig)? {
            Ok(prepared) if prepared.has_rows() || !needs_rows(number) => return Ok(Ok(prepared)),
            Err(_) if best.is_ok() => {}
            other => best = other,
        }
    }
    Ok(best)
}

/// A query with the terms of the loaded data, and the rows of its WHERE clause.
pub(super) struct Matching {
    pub text: String,
    pub query: Algebra,
    pub matches: u64,
}

/// The first draft that has a modest number of matches in the loaded data, and that `suits`.
pub(super) fn matching<T>(
    number: u64,
    language: &Language,
    rig: &mut Rig,
    mut suits: impl FnMut(Matching, &mut Rig) -> Result<Option<T>>,
) -> Result<Option<T>> {
    let (store, mut random) = (rig.store()?, Rng::with_seed(number));
    let drafts = language.queries(number).filter_map(|draft| {
        let text = Vocabulary::draw(&store, &mut random).apply(&draft);
        let query = Algebra::parse(&text, None).ok().filter(|query| !has_product(query))?;
        Some((text, query))
    });
    for (text, query) in drafts.take(MOST_COUNTS) {
        if let Some(matches @ ..=MOST_MATCHES) = rig.count_matches(&query)
            && (matches > 0 || !needs_rows(number))
            && let Some(suited) = suits(Matching { text, query, matches }, rig)?
        {
            return Ok(Some(suited));
        }
    }
    Ok(None)
}

/// A query for the user's data. Where the reference is too slow, another form of it is the oracle.
pub(super) fn query_on_data(
    number: u64,
    graph: &Rc<Graph>,
    language: &Language,
    rig: &mut Rig,
) -> Drawn {
    rig.load(graph)?;
    let prepared = matching(number, language, rig, |Matching { text, query, .. }, rig| {
        let trial = Trial { graph: graph.clone(), queries: vec![text], oracle: Oracle::Reference };
        if let Ok(prepared) = trial.clone().prepare(rig)? {
            return Ok(Some(prepared));
        }
        let Some(relation) = Relation::draw(&query, number, language) else { return Ok(None) };
        Ok(Trial { oracle: Oracle::Relation(relation), ..trial }.prepare(rig)?.ok())
    })?;
    Ok(prepared.ok_or_else(|| NOTHING_MATCHES.to_owned()))
}
