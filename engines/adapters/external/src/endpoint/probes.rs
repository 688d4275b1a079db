//! What is asked of a server before it is measured.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use optbench_api::{Discard, Error, Query, Result, Rows, Setup};
use optbench_store::Store;
use oxrdf::vocab::xsd;
use oxrdf::{Term, TermRef};

use super::client::{Client, Failure};
use super::kinds::VIRTUOSO;
use crate::Workspace;

/// A cap on rows below this is found by probing. Larger caps are round numbers.
pub(super) const PROBED_ROWS: u64 = 100_001;
const LONGEST_DELAY: Duration = Duration::from_secs(60);
/// Holds the cap, if there is one, of a server that has passed.
const FINDINGS: &str = "examined";
/// It exists if the server's default graph is a union.
const UNION: &str = "union";
const FOREIGN_GRAPHS: &str = "foreign-graphs";

/// Checks that the server holds the data, or else as many triples as the user has `stated`, and
/// times an empty query. Returns the number of rows at which it cuts an answer.
pub(super) fn examine(
    setup: &Setup,
    client: &mut Client,
    workspace: &Workspace,
    stated: Option<u64>,
) -> Result<Option<u64>> {
    let store = Store::of(setup.dataset())?;
    let expected = store.default_graph().triples();
    describe(setup, client);
    if client.kind.is(&VIRTUOSO) {
        if client.graphs.default.is_none() {
            client.graphs.default = graph_of_size(client, stated.unwrap_or(expected))?;
        }
        if !client.graphs.can_be_listed(client.uses_get) {
            client.graphs.foreign = foreign_graphs(client, workspace)?;
        }
    }
    // Probes would warm a server that was restarted for a cold run.
    if setup.starts_cold()
        && let Ok(cap) = std::fs::read_to_string(workspace.path(FINDINGS))
    {
        client.graphs.default_is_union = workspace.path(UNION).exists();
        return Ok(cap.parse().ok());
    }
    let triples = count_triples(client)?;
    if !holds_data(setup, triples, stated)? {
        return Err(Error::Failed(format!(
            "the server holds {triples} triples, but the data has {expected}; load the same data, \
             set `default_graph`, or accept this count with `triples: {triples}`"
        )));
    }
    if triples < expected {
        setup.context().count("missing_triples", (expected - triples) as f64);
    }
    let probe = Query::new(format!("SELECT ?p WHERE {{ ?s ?p ?o }} LIMIT {PROBED_ROWS}"), None);
    // A server may also refuse an answer of that size, and will then say so again.
    let rows = client.kind.may_cap.then(|| patiently(|| client.ask(&probe, &mut Discard)).ok());
    let cap =
        rows.flatten().map(|receipt| receipt.rows).filter(|&rows| rows < triples.min(PROBED_ROWS));
    setup.context().add_time("empty_query", time_empty_query(client)?);
    workspace.write(FINDINGS, &cap.map(|cap| cap.to_string()).unwrap_or_default())?;
    if is_union(&store, triples) {
        client.graphs.default_is_union = true;
        workspace.write(UNION, "")?;
    }
    Ok(cap)
}

fn describe(setup: &Setup, client: &Client) {
    setup.context().describe(|profile| {
        profile.families.extend(client.families.iter().cloned());
        profile.cuts_doubles |= client.kind.cuts_doubles;
        profile.may_stop_silently |= client.kind.may_stop_silently;
    });
}

/// Whether a default graph of this size is the union of the data's graphs. Those may share triples.
fn is_union(store: &Store, triples: u64) -> bool {
    store.default_graph().triples() < triples && triples <= store.quads()
}

/// The server's graphs that are not the data's named ones. They are kept for a cold restart.
fn foreign_graphs(client: &Client, workspace: &Workspace) -> Result<Vec<String>> {
    if let Ok(known) = std::fs::read_to_string(workspace.path(FOREIGN_GRAPHS)) {
        return Ok(known.lines().map(str::to_owned).collect());
    }
    let mut unscoped = client.clone();
    unscoped.graphs = Default::default();
    // With DISTINCT in its place, Virtuoso 7.2.5 takes minutes on a few thousand graphs.
    let all =
        table(&unscoped, &Query::new("SELECT ?g { GRAPH ?g { ?s ?p ?o } } GROUP BY ?g", None))?;
    let named: HashSet<&String> = client.graphs.named.iter().collect();
    let foreign = |cell: Option<Term>| match cell? {
        Term::NamedNode(name) => Some(name.into_string()).filter(|name| !named.contains(name)),
        _ => None,
    };
    let graphs: Vec<String> = all.rows.into_iter().flatten().filter_map(foreign).collect();
    workspace.write(FOREIGN_GRAPHS, &graphs.join("\n"))?;
    Ok(graphs)
}

/// Many servers merge literals of equal value, such as `1` and `01`, and so count fewer triples.
pub(super) fn holds_data(setup: &Setup, triples: u64, stated: Option<u64>) -> Result<bool> {
    let store = Store::of(setup.dataset())?;
    let expected = store.default_graph().triples();
    Ok(triples == stated.unwrap_or(expected)
        || is_union(&store, triples)
        || triples < expected && expected - triples <= mergeable_triples(setup)?)
}

/// Counts the triples with a typed literal, other than the first for each subject and predicate.
fn mergeable_triples(setup: &Setup) -> Result<u64> {
    let (mut seen, mut further) = (HashSet::new(), 0);
    setup.dataset().for_each_quad(&mut |quad| {
        let is_typed = matches!(quad.object, TermRef::Literal(literal) if literal.language().is_none() && literal.datatype() != xsd::STRING);
        if is_typed && quad.graph_name.is_default_graph() {
            let key = std::hash::BuildHasher::hash_one(seen.hasher(), (quad.subject, quad.predicate));
            further += u64::from(!seen.insert(key));
        }
        Ok(())
    })?;
    Ok(further)
}

/// Virtuoso's default graph is the union of all graphs, its own among them. This finds the one
/// whose size is nearest to the data's, if the union is not nearer.
fn graph_of_size(client: &Client, triples: u64) -> Result<Option<String>> {
    let text = "SELECT ?g (COUNT(*) AS ?n) WHERE { GRAPH ?g { ?s ?p ?o } } GROUP BY ?g";
    let union = count_triples(client)?;
    if union <= triples {
        return Ok(None);
    }
    let graph = |row: &Vec<Option<Term>>| match &row[..] {
        [Some(Term::NamedNode(name)), Some(Term::Literal(size))] => {
            Some((size.value().parse::<u64>().ok()?.abs_diff(triples), name.as_str().to_owned()))
        }
        _ => None,
    };
    let nearest = table(client, &Query::new(text, None))?.rows.iter().filter_map(graph).min();
    Ok(nearest.filter(|(distance, _)| *distance < union - triples).map(|(_, name)| name))
}

fn time_empty_query(client: &Client) -> Result<Duration> {
    let text = "SELECT (COUNT(*) AS ?n) WHERE { <urn:optbench:none> <urn:optbench:none> ?o }";
    let time = || {
        let start = Instant::now();
        client.ask(&Query::new(text, None), &mut Discard).map(|_| start.elapsed())
    };
    let mut times = (0..21).map(|_| patiently(time)).collect::<Result<Vec<_>, _>>()?;
    times.sort();
    Ok(times[10])
}

/// Waits when the server asks for that, a few times at most.
pub(super) fn patiently<T>(mut ask: impl FnMut() -> Result<T, Failure>) -> Result<T, Failure> {
    for _ in 0..3 {
        match ask() {
            Err(Failure { error: Error::Busy(delay, _), .. }) if delay <= LONGEST_DELAY => {
                std::thread::sleep(delay);
            }
            outcome => return outcome,
        }
    }
    ask()
}

pub(super) fn count_triples(client: &Client) -> Result<u64> {
    number(client, &Query::new("SELECT (COUNT(*) AS ?n) WHERE { ?s ?p ?o }", None))
}

fn table(client: &Client, query: &Query) -> Result<Rows> {
    let mut answer = Rows::default();
    patiently(|| client.ask(query, &mut answer))?;
    Ok(answer)
}

pub(super) fn number(client: &Client, query: &Query) -> Result<u64> {
    match table(client, query)?.rows.first().and_then(|row| row.first()) {
        Some(Some(Term::Literal(count))) => count.value().parse().map_err(Error::failed),
        _ => Err(Error::failed("the server's COUNT(*) gave no number")),
    }
}
