//! Any SPARQL endpoint as an engine.

use std::any::Any;
use std::time::{Duration, Instant};

use base64::prelude::{BASE64_STANDARD, Engine as _};
use optbench_algebra::Form;
use optbench_api::{
    Context, Discard, Engine, Entry, Error, OptionKind, OptionSpec, Query, Result, Rows, Setup,
    Sink,
};
use optbench_store::Store;
use oxrdf::Term;
use sparesults::QueryResultsFormat;

use crate::Workspace;
use crate::http::{Client, Failure};
use crate::process::{Guardian, Owned, command_of};

const fn text(key: &'static str, summary: &'static str) -> OptionSpec {
    OptionSpec::new(key, OptionKind::Text, "", summary)
}

pub const ENDPOINT: Entry =
    Entry::new("endpoint", "a server that speaks the SPARQL 1.1 Protocol", open).with_options(&[
        text("url", "its address"),
        OptionSpec::new(
            "method",
            OptionKind::Choice(&["get", "post"]),
            "post",
            "how queries are sent",
        ),
        OptionSpec::new(
            "format",
            OptionKind::Choice(&["json", "xml", "tsv"]),
            "json",
            "the results asked for",
        ),
        text("default_graph", "the graph that holds the data"),
        text("user_env", "the environment variable with the user's name"),
        text("password_env", "the one with the password"),
        text("token_env", "the one with a bearer token"),
        text("certificate", "a PEM file with the authority to trust"),
        text("start", "a command that starts the server"),
        text("load", "one that loads the file $OPTBENCH_DATA, if the server lacks it"),
        text("stop", "one that stops the server"),
        OptionSpec::new("folder", OptionKind::Text, ".", "where these run"),
    ]);

/// Caps below this are found by trying. Those above it are round numbers.
const PROBED_ROWS: u64 = 100_001;

pub(crate) struct Endpoint {
    client: Client,
    /// The number of rows at which the server was seen to cut an answer.
    cap: Option<u64>,
    /// Whatever must live as long as the server is used.
    _server: Box<dyn Any>,
}

fn open(setup: &Setup) -> Result<Box<dyn Engine>> {
    let (client, workspace) = (client(setup)?, Workspace::new(setup, "endpoint")?);
    let guardian =
        command_of(setup, "stop")?.map(|stop| Guardian::new(&stop, setup.scratch())).transpose()?;
    let mut server =
        command_of(setup, "start")?.map(|mut start| Owned::spawn_aside(&mut start)).transpose()?;
    if let Some(server) = &mut server {
        setup.context().phase("start", || wait_for(&client, server))?;
    }
    let expected = Store::of(setup.dataset())?.default_graph().triples();
    // `optbench check` changes the data under a running server, so the count alone proves nothing.
    let loaded = workspace.path("loaded");
    if let Some(mut load) = command_of(setup, "load")?
        && !(loaded.exists() && count_triples(&client)? == expected)
    {
        load.env("OPTBENCH_DATA", workspace.export(setup)?);
        let status = setup
            .context()
            .phase("load", || Owned::spawn_aside(&mut load)?.0.wait().map_err(Error::failed))?;
        if !status.success() {
            return Err(Error::Crashed(format!("`load` ended with {status}")));
        }
        workspace.write("loaded", "")?;
    }
    Endpoint::open(setup, client, Box::new((guardian, server, workspace)))
}

fn client(setup: &Setup) -> Result<Client> {
    let url = setup.text("url").ok_or_else(|| Error::Invalid("`endpoint` needs `url=…`".into()))?;
    let read = |file: String| {
        let path = std::path::Path::new(&setup.text("folder").unwrap_or_default()).join(file);
        std::fs::read(&path).map_err(|cause| Error::Invalid(format!("{}: {cause}", path.display())))
    };
    let mut client = Client::new(url, setup.text("certificate").map(read).transpose()?.as_deref())?;
    client.uses_get = setup.value("method") == "get";
    client.format =
        QueryResultsFormat::from_extension(setup.value("format")).unwrap_or(client.format);
    client.dataset.extend(setup.text("default_graph").map(|graph| ("default-graph-uri", graph)));
    let secret = |key| {
        let read = |name: String| {
            std::env::var(&name).map_err(|_| {
                Error::Invalid(format!("the environment variable {name} is not set; export it"))
            })
        };
        setup.text(key).map(read).transpose()
    };
    client.authorization = match (secret("token_env")?, secret("user_env")?) {
        (Some(token), _) => Some(format!("Bearer {token}")),
        (None, Some(user)) => {
            let password = secret("password_env")?.unwrap_or_default();
            Some(format!("Basic {}", BASE64_STANDARD.encode(format!("{user}:{password}"))))
        }
        (None, None) => None,
    };
    Ok(client)
}

/// Waits until the server answers. A `start` command that ends well has left it running.
pub(crate) fn wait_for(client: &Client, server: &mut Owned) -> Result {
    let deadline = Instant::now() + Duration::from_secs(600);
    loop {
        let outcome = client.ask(&empty_query(), &mut Discard);
        match (outcome, server.0.try_wait()) {
            (_, Ok(Some(status))) if !status.success() => {
                return Err(Error::Crashed(format!("the server ended with {status}")));
            }
            (Err(failure), _) if Instant::now() < deadline && is_starting(&failure) => {
                std::thread::sleep(Duration::from_millis(50))
            }
            (outcome, _) => return outcome.map(drop).map_err(Error::from),
        }
    }
}

/// A server that is starting gives no answer, or has no endpoint or no database yet.
fn is_starting(failure: &Failure) -> bool {
    matches!(failure.error, Error::Crashed(_))
        || failure.status.is_some_and(|status| status == 404 || status.is_server_error())
}

impl Endpoint {
    /// Checks that the server holds the data, and finds its cap and its time for doing nothing.
    pub fn open(setup: &Setup, client: Client, server: Box<dyn Any>) -> Result<Box<dyn Engine>> {
        let expected = Store::of(setup.dataset())?.default_graph().triples();
        let triples = count_triples(&client)?;
        if triples != expected {
            return Err(Error::Failed(format!(
                "the server holds {triples} triples, but the data has {expected}; load the same data, or set `default_graph`"
            )));
        }
        let probe = Query::new(format!("SELECT ?p WHERE {{ ?s ?p ?o }} LIMIT {PROBED_ROWS}"), None);
        // A server may also refuse an answer of that size, and will then say so again.
        let rows = client.ask(&probe, &mut Discard).ok().map(|receipt| receipt.rows);
        let cap = rows.filter(|&rows| rows < triples.min(PROBED_ROWS));
        let time = |_| {
            let start = Instant::now();
            client.ask(&empty_query(), &mut Discard).map(|_| start.elapsed())
        };
        let mut times = (0..21).map(time).collect::<Result<Vec<_>, _>>()?;
        times.sort();
        setup.context().add_time("empty_query", times[10]);
        Ok(Box::new(Self { client, cap, _server: server }))
    }
}

impl Engine for Endpoint {
    fn execute(&self, query: &Query, _: &Context, sink: &mut dyn Sink) -> Result {
        let receipt = self.client.ask(query, sink)?;
        let rows = receipt.rows;
        let is_round = rows >= PROBED_ROWS
            && (rows % 1000 == 0 || rows.is_power_of_two() || (rows - 1).is_power_of_two());
        if !(receipt.is_at_cap || self.cap == Some(rows) || is_round) {
            return Ok(());
        }
        // An answer can have just that many rows, so ask.
        let algebra = query.algebra()?;
        let whole = (algebra.form == Form::Select)
            .then(|| number(&self.client, &algebra.counting().0.into()))
            .transpose()?;
        match whole {
            Some(whole) if whole <= rows => Ok(()),
            Some(whole) => Err(Error::Truncated(format!("the server sent {rows} of {whole} rows"))),
            None if algebra.form == Form::Ask => Ok(()),
            None => Err(Error::Truncated(format!(
                "the server stopped at {rows} triples, which looks like its cap"
            ))),
        }
    }
}

fn empty_query() -> Query {
    Query::new("SELECT (COUNT(*) AS ?n) WHERE { <urn:optbench:none> <urn:optbench:none> ?o }", None)
}

fn count_triples(client: &Client) -> Result<u64> {
    number(client, &Query::new("SELECT (COUNT(*) AS ?n) WHERE { ?s ?p ?o }", None))
}

fn number(client: &Client, query: &Query) -> Result<u64> {
    let mut answer = Rows::default();
    client.ask(query, &mut answer)?;
    match answer.rows.first().and_then(|row| row.first()) {
        Some(Some(Term::Literal(count))) => count.value().parse().map_err(Error::failed),
        _ => Err(Error::failed("the server's COUNT(*) gave no number")),
    }
}
